import { distance } from 'fastest-levenshtein';
import { rejected } from '../../base/errors.ts';
import { say } from '../../base/events.ts';
import { canonical, type Json, mapValues, own } from '../../base/json.ts';
import { HIDDEN, type Secrets } from '../../base/secrets.ts';
import { clip, sha256, words } from '../../base/text.ts';
import type { Checked } from '../../check/check.ts';
import { StoredAppInfo } from '../../plan/app.ts';
import { asText } from '../../plan/bind.ts';
import type { Plan } from '../../plan/schema.ts';
import type { Cloud } from '../../providers/cloud.ts';
import type { Header } from '../../runs/entries.ts';
import { mayHaveChanged, planned, type RunState } from '../../runs/state.ts';
import { versionsAfter } from '../../runs/versions.ts';
import type { Inputs } from '../inputs.ts';
import type { PreparedApply } from '../options.ts';
import { identityOf } from './step-identity.ts';

type Keys = Pick<Header, 'planKey' | 'createdKey'>;

/** What a plan's runs are found by. */
export function keysOf({ id, createdAt, question }: Pick<Plan, 'id' | 'createdAt' | 'question'>): Keys {
  if (id !== undefined) return { planKey: `id:${sha256(id)}` };
  // Go prints an unset time like this, and every plan that has it would be the same plan.
  if (!createdAt || createdAt.startsWith('0001-') || !question) return {};
  return { planKey: `made:${sha256(`${createdAt}\n${question}`)}`, createdKey: `at:${sha256(createdAt)}` };
}

const hashOf = (value: Json): string => sha256(canonical(value)).slice(0, 16);

export const varsOf = ({ chosen = {} }: Inputs, secrets: Secrets): Header['vars'] =>
  mapValues(chosen, ({ value, isDefault }) => ({
    hash: hashOf(value),
    shown: clip(secrets.redact(asText(value)), 60),
    isDefault,
  }));

/** What a journal keeps of the app that a plan deploys. */
export const storedApp = (app: Plan['app'], secrets: Secrets): Header['app'] =>
  app && StoredAppInfo.parse(secrets.redactJson(JSON.parse(JSON.stringify({ ...app, warnings: undefined }))));

/** Adding a variable or altering a default is an edit of the plan, and does not make another run. */
export const differences = (was: Header['vars'] = {}, now: Header['vars'] = {}): string[] =>
  Object.entries(was).flatMap(([name, { hash, isDefault }]) => {
    const other = own(now, name);
    // A value from a .env file was once cut at its first #. Such a run is the same run, and must not be made again.
    const isCut = other?.shown.includes('#') && hashOf(other.shown.replace(/\s*#.*/s, '')) === hash;
    return other && other.hash !== hash && !isCut && !(isDefault && other.isDefault) ? name : [];
  });

type Search = Pick<PreparedApply, 'session' | 'store' | 'cloud' | 'host'>;

/** The id of the run that applying a plan continues, if there is one. */
export async function findRun(checked: Checked, vars: Header['vars'], search: Search): Promise<string | undefined> {
  const { session, store, cloud, host } = search;
  if (checked.plan.updates) return (await store.headers({ ...keysOf(checked.plan), target: session.target }))[0]?.id;
  if (checked.commands.every(({ effect }) => effect === 'read')) return undefined;
  const key = keysOf(checked.plan).planKey;
  const scored = [];
  let other: string | undefined;
  for (const header of await store.headers({ planKey: key, target: session.target })) {
    const { newest: run } = await versionsAfter(await store.read(header.id), store);
    const { id } = run.header;
    const names = differences(run.vars, vars);
    const app = checked.plan.app?.name;
    const isSameApp = names.length === 0 && !run.header.updates && run.header.digest === stepsDigest(checked.commands);
    if (app !== undefined && run.undo?.state !== 'done' && !isSameApp && (names.length > 0 || run.status === 'done'))
      throw rejected(
        'app/exists',
        `this plan makes the app ${app}, which run ${id} has made already`,
        `to change it, plan again with: clanker deploy --name ${app}`,
      );
    if (names.length > 0) other ??= `run ${id} of this plan had another value for ${names.join(' and ')}`;
    else if (key !== undefined) return run.undo?.state === 'done' ? undefined : id;
    else scored.push({ run, score: matchScore(await store.read(id, true), checked, cloud) });
  }
  if (key !== undefined) {
    const renamed = await findUnderFormerKey(checked, vars, search);
    if (!renamed && other)
      say(host, 'warning', `${other}, so this is a run of its own; to change that run instead, use "clanker update"`);
    return renamed;
  }
  const likely = scored.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score);
  const found = likely.find(({ run }) => !isOtherRequest(run, checked))?.run;
  if (!found && likely[0]) warnOfSharedSteps(likely[0].run, host);
  return found?.header.id;
}

function warnOfSharedSteps({ header }: RunState, host: Search['host']): void {
  const asked = header.question ? ` ("${clip(header.question, 60)}")` : '';
  say(
    host,
    'warning',
    `run ${header.id}${asked} has some of these steps, but seems to belong to another plan, so those steps will run again`,
  );
}

/** The run that a plan began before it was given an id, or before its question was corrected. */
async function findUnderFormerKey(checked: Checked, vars: Header['vars'], search: Search): Promise<string | undefined> {
  const { session, store, cloud, host } = search;
  const { plan, commands } = checked;
  const key = keysOf(plan).planKey;
  const without = keysOf({ ...plan, id: undefined });
  const formerKeys = plan.id === undefined ? [without.createdKey] : [without.planKey, without.createdKey];
  let similar: RunState | undefined;
  for (const planKey of new Set(formerKeys)) {
    for (const header of await store.headers({ planKey, target: session.target })) {
      const { newest: run } = await versionsAfter(await store.read(header.id), store);
      const { id } = run.header;
      if (run.undo?.state === 'done' || differences(run.vars, vars).length > 0) continue;
      const appliedAs = run.header.updates ? [run.header.createdKey] : run.applies.map((apply) => apply.planKey);
      if (appliedAs.includes(key)) return id;
      const isOfAnotherId = plan.id !== undefined && appliedAs.some((used) => used?.startsWith('id:'));
      if (isOfAnotherId || isOtherRequest(run, checked)) continue;
      const score = matchScore(await store.read(id, true), checked, cloud);
      // With no creation time to go by, a finished run must have just these steps, or the same question.
      const hasEvidence =
        planKey !== undefined ||
        run.status !== 'done' ||
        header.digest === stepsDigest(commands) ||
        (plan.question !== undefined && header.question !== undefined);
      if (score >= 1 && hasEvidence) {
        say(
          host,
          'info',
          `Run ${id} seems to belong to this plan, under an earlier id or question; --fresh starts another.`,
        );
        return id;
      }
      if (score > 0.2) similar ??= run;
    }
  }
  if (similar) warnOfSharedSteps(similar, host);
  return undefined;
}

/** Whether a question was only extended, or had its spelling corrected. */
function isSameQuestion(was: string, now: string): boolean {
  const [before, after] = [words(was), words(now)];
  const isRespelt = (word: string, other = ''): boolean =>
    word === other || (word.length > 4 && !/\d/.test(word + other) && distance(word, other) <= 2);
  return now.includes(was) || (before.length === after.length && before.every((word, i) => isRespelt(word, after[i])));
}

/** Whether a run was made for another request. A reworded question is no sign of that if the steps are the same. */
function isOtherRequest(run: RunState, { plan, commands }: Checked): boolean {
  const { header, status } = run;
  const [was, now] = [header.question, plan.question].map((text) => text && clip(text, 500).toLowerCase());
  if (!was || !now || was.includes(HIDDEN.toLowerCase()) || isSameQuestion(was, now)) return false;
  const isBeingFixed =
    status !== 'done' &&
    run.stepCount === commands.length &&
    (header.createdKey !== undefined ||
      planned(run).every(({ intent }) => commands[intent.number - 1]?.title === intent.title));
  return header.digest !== stepsDigest(commands) && !isBeingFixed;
}

/**
 * How surely a run is of a plan that has no name. All of its changes being in the plan proves it. Some of them may
 * be an edit of a finished step, which must be refused, or another plan that shares a step, which must not be.
 */
function matchScore(run: RunState, { plan, commands, former }: Checked, cloud: Cloud): number {
  if (run.undo?.state === 'done') return 0;
  const identities = new Set([
    ...commands.map(({ identity }) => identity),
    ...former.renamed.keys(),
    ...former.dropped,
  ]);
  const slots = planned(run);
  const isInPlan = (slot: (typeof slots)[number]): boolean => identities.has(identityOf(slot.intent.step, cloud));
  const marks = slots.filter(mayHaveChanged);
  const shared = marks.filter(isInPlan).length;
  const isOpen = run.status !== 'done';
  const sameLength = run.stepCount === commands.length;
  const sameQuestion = plan.question !== undefined && plan.question === run.header.question;
  if (marks.length === 0)
    return isOpen && (slots.some(isInPlan) || (slots.length === 0 && run.header.digest === stepsDigest(commands)))
      ? 0.1
      : 0;
  if (shared === marks.length) return 1 + shared;
  const share = shared / marks.length;
  const stoppedAtSameStep = isOpen && slots.some((slot) => slot.state === 'failed' && isInPlan(slot));
  return share > 0.5 || stoppedAtSameStep || (shared > 0 && (sameQuestion || sameLength)) ? 0.2 + share : 0;
}

export const stepsDigest = (commands: Checked['commands']): string =>
  sha256(commands.map(({ identity }) => identity).join('\n'));
