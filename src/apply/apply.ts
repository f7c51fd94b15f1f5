import { rejected } from '../base/errors.ts';
import type { Finding, Result } from '../base/events.ts';
import { count } from '../base/text.ts';
import { check, errorsIn, hideSecretsOf } from '../check/check.ts';
import { bindPlain } from '../plan/bind.ts';
import type { Plan } from '../plan/schema.ts';
import type { Journal } from '../runs/journal.ts';
import { withLog } from '../runs/log.ts';
import { consentToDestroy, consentToTarget } from './consent.ts';
import { deniedLosses } from './diff/denied-losses.ts';
import { dryRun } from './dry-run.ts';
import { refuseChangedContents, requireDigest } from './identity/contents.ts';
import { findRun, keysOf, stepsDigest, storedApp, varsOf } from './identity/match-run.ts';
import { droppedIterations, pair, refuseDroppedSteps, restore } from './identity/resume.ts';
import { refusePartlyRolledBack, trackingRollback } from './identity/rollback-tracking.ts';
import { refuseSuperseded } from './identity/superseded.ts';
import { baseValues, gatherInputs } from './inputs.ts';
import type { ApplyOptions, PreparedApply } from './options.ts';
import { preflight, requireFiles } from './preflight.ts';
import { reconcileDroppedSteps } from './recovery/reconcile.ts';
import { madeBy, outputsOf } from './result.ts';
import { execute } from './schedule/execute.ts';
import { chosenIn, includeNeeded } from './schedule/select-steps.ts';
import { progress, shownLookup, type Task, tasksOf } from './schedule/tasks.ts';
import { changeOf, changesIn } from './step/change-records.ts';
import { ReadBacks } from './step/read-backs.ts';
import { requireFreeFiles, saveFiles } from './step/save.ts';
import { retryingReaderFor } from './step/send.ts';
import { confirmUnchanged, refuseWhileUpdating, trackingUpdate } from './versions/tracking.ts';

/** Checks a plan and runs what is left of it. Throws if it cannot start; a failure after that is in the result. */
export async function applyPlan(original: Plan, applying: ApplyOptions): Promise<Result> {
  const { cloud, host, policies, secrets } = applying;
  const given = Object.keys({ ...applying.vars, ...applying.secretVars });
  const checked = check(original, {
    cloud,
    policies,
    given,
    vars: applying.vars,
    destroyer: Boolean(applying.destroyer || original.destroyer),
  });
  hideSecretsOf(checked, secrets);
  for (const fix of checked.fixes) host.notify({ type: 'finding', ...fix });
  const chosen = chosenIn(checked.plan, applying);
  report(
    checked.findings.filter(({ code, step }) => code !== 'policy/destroy' || chosen[(step ?? 0) - 1]),
    applying,
  );
  const reviewedFiles = applying.digest === undefined ? undefined : requireDigest(applying.digest, original, checked);
  const inputs = await gatherInputs(checked.plan, applying);
  const destroyer = await consentToDestroy(checked, chosen, applying);
  const session = await applying.connect(checked.plan.target?.region);
  session.require?.(checked.plan.commands.filter((_, i) => chosen[i]));
  await consentToTarget(checked.plan, session.target, applying);
  const store = await applying.openStore();
  const prepared = {
    ...applying,
    store,
    checked,
    chosen,
    inputs,
    reviewedFiles,
    session,
    runPolicy: { policies, destroyer, region: session.target.region, account: session.target.account },
  };
  report(preflight(prepared), applying);
  report(await deniedLosses(prepared), applying);
  if (applying.dryRun) return dryRun(prepared);
  const { updates, unchanged } = checked.plan;
  if (unchanged && checked.commands.every(({ effect }) => effect === 'read'))
    return asUpdate(await confirmUnchanged(unchanged, prepared));
  if (updates)
    return asUpdate(await trackingUpdate({ ...checked.plan, updates }, prepared, (journal) => run(prepared, journal)));
  return trackingRollback(checked.plan, prepared, async (begin) =>
    store.holding(await runFor(prepared), secrets, (journal) => run(prepared, journal, begin)),
  );
}

/** A create that is sent again to change its resource has made nothing. */
const asUpdate = (result: Result): Result => ({
  ...result,
  update: true,
  made: result.made?.filter(({ adopted }) => !adopted),
});

function report(findings: Finding[], { host }: ApplyOptions): void {
  for (const finding of findings) host.notify({ type: 'finding', ...finding });
  const errors = errorsIn(findings).length;
  if (errors > 0) throw rejected('plan/rejected', `the plan has ${count(errors, 'error')}, so nothing ran`);
}

/** The run that the plan continues, or a new one. */
function runFor(context: PreparedApply): Promise<string> {
  const { checked, inputs, store, session, secrets } = context;
  const vars = varsOf(inputs, secrets);
  const { plan } = checked;
  return store.backend.exclusively(async () => {
    const known = context.fresh ? undefined : await findRun(checked, vars, context);
    const question = plan.question && secrets.redact(plan.question);
    return (
      known ??
      store.create({
        ...{ ...keysOf(plan), digest: stepsDigest(checked.commands), target: session.target },
        ...{ question, vars, app: storedApp(plan.app, secrets) },
      })
    );
  });
}

async function run(
  context: PreparedApply,
  journal: Journal,
  begin?: (id: string, tasks: Task[]) => Promise<void>,
): Promise<Result> {
  const { checked, chosen, inputs, store, session, secrets } = context;
  const { plan } = checked;
  const { target } = session;
  const { state } = journal;
  const { id, deployId } = state.header;
  const log = store.path(id, 'debug.log');
  refusePartlyRolledBack(state);
  refuseWhileUpdating(state);
  const logged = { ...context, host: withLog(context.host, log, secrets) };
  const resources = session.resources(retryingReaderFor(logged), deployId);
  for (const slot of changesIn(state)) if (slot.done) resources.learn(changeOf(slot));
  const base = baseValues(inputs, target, deployId);
  const { tasks, finalScope } = tasksOf(checked, base, chosen);
  const readBacks = new ReadBacks({ journal, resources, inputs, secrets });
  const running = { ...logged, journal, resources, readBacks, tasks, base, halt: new AbortController() };
  const lost = pair(tasks, state, running);
  await reconcileDroppedSteps(lost, running);
  refuseDroppedSteps(lost, state);
  restore(tasks, state, running);
  refuseDroppedSteps(droppedIterations(tasks), state);
  refuseChangedContents(tasks, state, running);
  includeNeeded(tasks);
  await refuseSuperseded(state, tasks, running);
  requireFiles(tasks);
  for (const task of tasks.flatMap((one) => one.iterations ?? one).filter(({ isLeftOut }) => !isLeftOut)) {
    if (!task.finished) requireFreeFiles(task);
    // A file that was saved and is gone has been moved on purpose.
    else if (state.status !== 'done' || !state.slots.get(task.slot ?? 0)?.intent.step.save)
      saveFiles(task, running.host);
  }
  running.host.notify({ type: 'run', run: id, ...progress(tasks), target });
  await begin?.(id, tasks);
  const result = await execute(running);
  const notes =
    result.status === 'done' ? plan.notes?.map((note) => bindPlain(note, shownLookup(finalScope))) : undefined;
  return { ...result, run: id, outputs: outputsOf(plan, finalScope), made: madeBy(running), notes, log };
}
