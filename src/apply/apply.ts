import { ClankerError, rejected } from '../base/errors.ts';
import type { Finding, Result } from '../base/events.ts';
import { count } from '../base/text.ts';
import { type Checked, check, errorsIn } from '../check/check.ts';
import { violations } from '../check/gate.ts';
import { bindPlain, bindText } from '../plan/bind.ts';
import { namesUsedBy } from '../plan/placeholders.ts';
import type { Plan } from '../plan/schema.ts';
import { withLog } from '../runs/log.ts';
import { newDeployId } from '../runs/store.ts';
import { consentToDestroy, consentToTarget } from './consent.ts';
import { changesIn, deedOf } from './deeds.ts';
import { execute } from './execute.ts';
import { baseValues, gatherInputs, type Inputs } from './inputs.ts';
import type { Applying, Sending } from './options.ts';
import { digestOf, findRun, planKeyOf } from './recognise.ts';
import { madeBy, outputsOf } from './result.ts';
import { pair, refuseLost, restore } from './resume.ts';
import { steadyReaderFor } from './send.ts';
import { settleLost } from './settle.ts';
import { shownLookup, type Task, tasksOf } from './tasks.ts';
import { refuseHalfUndone, whileUndoing } from './undoing.ts';

/** Checks a plan and runs what is left of it. Throws if it cannot start; a failure after that is in the result. */
export async function applyPlan(original: Plan, applying: Applying): Promise<Result> {
  const { cloud, host, policies, secrets } = applying;
  const given = Object.keys({ ...applying.vars, ...applying.secretVars });
  const checked = check(original, {
    cloud,
    policies,
    given,
    destroyer: Boolean(applying.destroyer || original.destroyer),
  });
  for (const secret of checked.commands.flatMap((command) => command.secrets)) secrets.add(secret);
  for (const fix of checked.fixes) host.notify({ type: 'finding', ...fix });
  report(checked.findings, applying);
  const inputs = gatherInputs(checked.plan, applying);
  const destroyer = await consentToDestroy(checked, applying);
  const session = await applying.connect(checked.plan.target?.region);
  await consentToTarget(checked.plan, session.target, applying);
  const sending = { ...applying, session, bounds: { policies, destroyer, region: session.target.region } };
  report(preflight(checked, inputs, sending), applying);
  if (applying.dryRun) return dryRun(checked, inputs, sending);
  return whileUndoing(checked.plan, sending, (begin) => run(checked, inputs, sending, begin));
}

function report(findings: Finding[], { host }: Applying): void {
  for (const finding of findings) host.notify({ type: 'finding', ...finding });
  const errors = errorsIn(findings).length;
  if (errors > 0) throw rejected('plan/rejected', `the plan has ${count(errors, 'error')}, so nothing ran`);
}

/** The gate again, now that the region and the user's values are known, so that it still refuses before step 1. */
function preflight(checked: Checked, inputs: Inputs, { session, bounds }: Sending): Finding[] {
  const { tasks } = tasksOf(checked, baseValues(inputs, session.target, newDeployId()));
  return tasks.flatMap(({ step, scope, command, ref, maker }): Finding[] => {
    const names = namesUsedBy(step);
    const canBind =
      names.every((name) => scope.lookup(name) !== undefined) && names.some((name) => name !== 'DEPLOY_ID');
    try {
      const bound = canBind ? session.prepare(step, scope).command : command;
      const issues = [
        ...violations(bound, { ...bounds, destroyer: bounds.destroyer || maker !== undefined }),
        ...bound.problems,
      ];
      return errorsIn(issues.map((issue) => ({ step: ref.step, ...issue })));
    } catch (error) {
      if (!(error instanceof ClankerError)) throw error;
      return [
        { step: ref.step, severity: 'error', code: error.code, message: error.message, hint: error.hint ?? null },
      ];
    }
  });
}

function dryRun(checked: Checked, inputs: Inputs, context: Applying & Sending): Result {
  const { store, session, host, cloud } = context;
  const id = context.fresh ? undefined : findRun(checked, session.target, store, cloud);
  const state = id === undefined ? undefined : store.read(id, true);
  const { tasks } = tasksOf(checked, baseValues(inputs, session.target, state?.header.deployId ?? '<DEPLOY_ID>'));
  if (state) {
    refuseHalfUndone(state);
    refuseLost(
      pair(tasks, state, context).filter((slot) => slot.state !== 'doubt'),
      state,
    );
    restore(tasks, state, context);
  }
  host.notify({ type: 'run', run: id ?? null, ...progress(tasks), target: session.target });
  for (const { finished, ref, step, scope } of tasks) {
    const args = step.args.map((text) => bindText(text, shownLookup(scope)));
    host.notify(finished ? { type: 'step-skipped', ...ref } : { type: 'step-planned', ...ref, args });
  }
  return { type: 'result', status: 'done', run: id ?? null, outputs: {}, ran: 0, dryRun: true };
}

async function run(
  checked: Checked,
  inputs: Inputs,
  context: Applying & Sending,
  begin: (id: string) => void,
): Promise<Result> {
  const { store, session, secrets, cloud } = context;
  const { plan } = checked;
  const { target } = session;
  const journal = await store.exclusively(() => {
    const known = context.fresh ? undefined : findRun(checked, target, store, cloud);
    const question = plan.question && secrets.redact(plan.question);
    return store.hold(
      known ?? store.create({ planKey: planKeyOf(plan), digest: digestOf(checked.commands), question, target }),
      secrets,
    );
  });
  try {
    const { state } = journal;
    const { id, deployId } = state.header;
    const log = store.path(id, 'debug.log');
    refuseHalfUndone(state);
    const logged = { ...context, host: withLog(context.host, log, secrets) };
    const steward = session.steward(steadyReaderFor(logged), deployId);
    for (const slot of changesIn(state)) if (slot.done) steward.learn(deedOf(slot));
    const base = baseValues(inputs, target, deployId);
    const { tasks, finalScope } = tasksOf(checked, base);
    const running = { ...logged, journal, steward, tasks, base };
    const lost = pair(tasks, state, running);
    await settleLost(lost, running);
    refuseLost(lost, state);
    restore(tasks, state, running);
    running.host.notify({ type: 'run', run: id, ...progress(tasks), target });
    begin(id);
    const result = await execute(running);
    const notes =
      result.status === 'done' ? plan.notes?.map((note) => bindPlain(note, shownLookup(finalScope))) : undefined;
    return { ...result, run: id, outputs: outputsOf(plan, finalScope), made: madeBy(running), notes, log };
  } finally {
    journal.close();
  }
}

const progress = (tasks: Task[]): { steps: number; finished: number } => ({
  steps: tasks.length,
  finished: tasks.filter((task) => task.finished).length,
});
