import { differences } from '../../apply/identity/match-run.ts';
import { otherRunsChanges } from '../../apply/identity/other-runs.ts';
import { progressDigest } from '../../apply/identity/rollback-tracking.ts';
import { identityOf } from '../../apply/identity/step-identity.ts';
import { reconcileStep } from '../../apply/recovery/reconcile.ts';
import { changeOf } from '../../apply/step/change-records.ts';
import { retryingReaderFor } from '../../apply/step/send.ts';
import { recordsAfter } from '../../apply/versions/commit.ts';
import { rejected, undecided } from '../../base/errors.ts';
import { say } from '../../base/events.ts';
import { canonical } from '../../base/json.ts';
import { memo } from '../../base/memo.ts';
import type { Secrets } from '../../base/secrets.ts';
import { sha256 } from '../../base/text.ts';
import type { AppInfo } from '../../plan/app.ts';
import { literal, namesNeededBy, placeholdersIn } from '../../plan/placeholders.ts';
import type { Plan, Updates } from '../../plan/schema.ts';
import type { Node } from '../../resources/graph.ts';
import { isDefined } from '../../resources/ownership.ts';
import { catchUnknown } from '../../resources/unknown.ts';
import { movedIn } from '../../resources/update/follow.ts';
import { openStepsOf, type RunState, type StepRecord } from '../../runs/state.ts';
import { isUnfinishedUpdate, versionNumberOf } from '../../runs/versions.ts';
import { type RunAccess, requireSameTarget } from '../load.ts';
import { SealedValues } from '../sealed-values.ts';
import { Draft } from './draft.ts';
import { type Earlier, Pairing } from './pairing.ts';
import { StepPlanner } from './planner.ts';
import type { StepPlanning } from './planning.ts';
import { Removals } from './removals.ts';
import { Symbols } from './symbols.ts';
import { boundText, type WantedSteps } from './wanted.ts';

/** The version that an update is to lead to, and how it may get there. */
export interface Goal extends Pick<StepPlanning, 'mode' | 'mayReplace' | 'undoesSince'> {
  steps(symbols: Symbols): WantedSteps;
  /** The identities of its steps, and those that an earlier release gave them. */
  identities: ReadonlySet<string>;
  renamed?: ReadonlyMap<string, string>;
  about: Pick<Updates, 'source' | 'planKey' | 'question' | 'vars' | 'stepCount' | 'restores' | 'app'>;
  summary: string;
  outputs?: Plan['outputs'];
  notes?: Plan['notes'];
  force: boolean;
  backup: boolean;
  propose?(draft: Draft): StepPlanning['propose'];
}

async function recordsOf({ run, store, sending }: RunAccess): Promise<StepRecord[]> {
  const { id } = run.header;
  if (run.undo)
    throw rejected('runs/undone', `run ${id} has been rolled back, in whole or in part`, 'apply the plan with --fresh');
  if (isUnfinishedUpdate(run)) return recordsAfter(run, { ...sending, store }, false);
  const resources = sending.session.resources(retryingReaderFor(sending), run.header.deployId);
  for (const open of openStepsOf(run))
    if ((await reconcileStep(open, resources, sending)).is !== 'absent')
      throw undecided(
        'step/in-doubt',
        `step ${open.intent.number} (${open.intent.title}) of run ${id} was sent, and has no outcome yet`,
        `apply the plan as it was until that step is settled, or use: clanker runs resolve ${id}`,
      );
  // A step that runs at every apply has a record for each time, of which the last counts.
  const done = [...run.slots.values()].filter((record) => record.done);
  const last = new Map(
    done
      .filter(({ intent }) => intent.step.always)
      .map((record) => [canonical([record.intent.step.args, record.intent.turn]), record]),
  );
  return done.filter(
    (record) =>
      !record.intent.step.always ||
      record.intent.effect === 'create' ||
      last.get(canonical([record.intent.step.args, record.intent.turn])) === record,
  );
}

/** Whether the next version has other values, or is of another app, though it may need no step. */
function isDescribedOtherwise({ vars = {}, header }: RunState, about: Goal['about']): boolean {
  if (!about.app?.name) return canonical(about.vars ?? {}) !== canonical(vars);
  const kept = ({ name, flags = {}, corrected = [] }: AppInfo = {}): string => canonical([name, flags, corrected]);
  return kept(about.app) !== kept(header.app);
}

/** The plan that takes a run's newest version to another. `access.run` is that version, or an update of it that stopped. */
export async function planUpdate(
  access: RunAccess,
  goal: Goal,
  secrets: Secrets,
): Promise<{ plan: Plan; left: string[] }> {
  requireSameTarget(access);
  const { run, store, cloud, sending } = access;
  const { session } = sending;
  const digest = progressDigest(run);
  const records = await recordsOf(access);
  // Someone who meant a second copy, such as production beside staging, must see that this changes the first.
  for (const name of goal.mode === 'edit' && !goal.about.app?.name ? differences(run.vars, goal.about.vars) : [])
    say(
      sending.host,
      'warning',
      `<${name}> changes from ${run.vars?.[name]?.shown} to ${goal.about.vars?.[name]?.shown} in run ${run.header.id}; for a second copy, use "clanker apply"`,
    );
  const reader = retryingReaderFor(sending);
  // Each read is made once, so that all decisions rest on the same answer.
  const answers = memo((args) => reader(JSON.parse(args)));
  const resources = session.resources((args) => answers(JSON.stringify(args)), run.header.deployId);
  const changes = records.filter(({ intent }) => intent.effect !== 'read').map(changeOf);
  const nodes = new Map(
    resources.link(changes, await otherRunsChanges(run, store)).map((node) => [node.change.slot, node]),
  );
  const earlier = records.map((record): Earlier => {
    const identity = identityOf(record.intent.step, cloud);
    return { record, identity: goal.renamed?.get(identity) ?? identity, node: nodes.get(record.intent.slot) };
  });

  const symbols = new Symbols(new SealedValues(await store.backend.keys()));
  const draft = new Draft(symbols, session, goal.about.app?.name !== undefined);
  const wanted = goal.steps(symbols);
  const pairing = new Pairing(
    earlier.filter(({ record }) => record.intent.helps === undefined),
    wanted,
    goal.identities,
  );
  const removals = new Removals(draft, {
    ...{ runId: run.header.id, force: goal.force, backup: goal.backup, undone: new Set<number>() },
    problemIn: (step) => cloud.describe(step).problems.find(({ severity }) => severity === 'error')?.message,
    hideSecret: (value) => symbols.sealed.nameFor(value),
  });
  const planner = new StepPlanner({
    ...{ ...goal, session, symbols, secrets, resources, draft, pairing, removals, propose: goal.propose?.(draft) },
    retired: earlier.filter(({ record: { intent } }) => intent.helps !== undefined && intent.step.perVersion),
    producesSecret: (step) => cloud.producesSecret(step),
  });
  await wanted.walk((one) => planner.handle(one));

  // What such a step made stays for as long as its version can be returned to.
  const dropped = pairing.left.filter(({ record }) => !record.intent.step.perVersion);
  for (const { node } of dropped) if (node) removals.later(node);
  draft.isEdited ||=
    dropped.length > 0 ||
    isUnfinishedUpdate(run) ||
    run.version?.isPartial === true ||
    isDescribedOtherwise(run, goal.about);
  const isLeaving = (node: Node | undefined): boolean => node !== undefined && removals.isLeaving(node);
  for (const {
    record: { intent },
    node,
  } of earlier)
    if (node && intent.helps !== undefined && (isLeaving(nodes.get(intent.helps)) || isLeaving(node.owner)))
      removals.later(node);
  const leavingFrom = new Set([...nodes.values()].filter(isLeaving).flatMap(({ owner, parent }) => [owner, parent]));
  await removals.finish(new Set(planner.writer.carried.keys()));
  // A write to a setting gives its resource a new revision too.
  for (const [node, record] of planner.writer.carried)
    if (
      !record.keeps &&
      isDefined(node) &&
      !node.resource.isSetting &&
      (planner.writer.touched.hasAny(node.resource) || leavingFrom.has(node))
    )
      record.keeps = await catchUnknown(
        async () => (await resources.locate(node)).flatMap((found) => movedIn(node, found)),
        () => undefined,
      );

  const [first] = draft.obstacles;
  if (first)
    throw undecided(
      first.code,
      draft.obstacles.map(({ message }) => message).join('\n'),
      [...new Set(draft.obstacles.flatMap(({ hint }) => hint ?? []))].join('\n') || undefined,
    );
  for (const warning of draft.warnings) say(sending.host, 'warning', warning);
  return { plan: planOf(draft, wanted, { run, digest, goal, noOpStep: cloud.noOpStep }), left: draft.left };
}

function planOf(
  draft: Draft,
  wanted: WantedSteps,
  { run, digest, goal, noOpStep }: { run: RunState; digest: string; goal: Goal; noOpStep: Plan['commands'][number] },
): Plan {
  const { steps, records, removes, loses, symbols } = draft;
  const { id, target } = run.header;
  const outputs = Object.entries(goal.outputs ?? {}).flatMap(([name, text]) => {
    const bound = boundText(text, wanted.valueFor, symbols);
    return bound === undefined ? [] : [[name, bound] as const];
  });
  const isEmpty = steps.length === 0 && !draft.isEdited;
  const ownNotes = isEmpty ? [] : (goal.notes ?? []).flatMap((text) => boundText(text, wanted.valueFor, symbols) ?? []);
  const texts = [...outputs.map(([, text]) => text), ...ownNotes];
  const used = new Set([...steps.flatMap(namesNeededBy), ...texts.flatMap((text) => placeholdersIn(text))]);
  const vars = Object.entries(symbols.vars).filter(([name]) => used.has(name));
  const notes = [...draft.notes, ...draft.left.map((text) => literal(`Not done: ${text}`)), ...ownNotes];
  return {
    version: 1,
    id: `update-${id}-${sha256(canonical([digest, steps, records])).slice(0, 8)}`,
    createdAt: new Date().toISOString(),
    provider: target.cloud,
    target: { account: target.account, region: target.region },
    question: goal.about.question,
    summary: isEmpty
      ? `Nothing to change in run ${id}`
      : `${goal.summary}, as ${goal.about.app?.name ? 'release' : 'version'} ${versionNumberOf(run.header) + 1}`,
    ...(vars.length > 0 && { vars: Object.fromEntries(vars) }),
    commands: steps.length > 0 ? steps : [{ ...noOpStep, reason: 'Nothing in the account has to change' }],
    ...(outputs.length > 0 && { outputs: Object.fromEntries(outputs) }),
    ...(notes.length > 0 && { notes }),
    ...(isEmpty
      ? { unchanged: { run: id, digest } }
      : { updates: { run: id, digest, ...goal.about, removes, records, ...(loses.length > 0 && { loses }) } }),
  };
}
