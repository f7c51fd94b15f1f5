import { ClankerError, messageOf, systemCode } from '../../base/errors.ts';
import { type Result, say } from '../../base/events.ts';
import { packageVersion } from '../../base/files.ts';
import { once } from '../../base/memo.ts';
import { thisProcess, userName } from '../../base/process.ts';
import { clip, count } from '../../base/text.ts';
import { keysOf, varsOf } from '../identity/match-run.ts';
import type { RunContext } from '../options.ts';
import { failedResult } from '../result.ts';
import { learnStoredSecrets } from '../step/resolve-secrets.ts';
import { runStep } from '../step/run-step.ts';
import { findStaleReads } from '../step/stale-targets.ts';
import { parallelItems } from './parallel.ts';
import { Progress } from './progress.ts';
import { schedule } from './scheduler.ts';
import type { Task } from './tasks.ts';

const DONE: Omit<Result, 'run' | 'outputs'> = { type: 'result', status: 'done' };
// Each apply writes the outline again.
const MOST_IN_OUTLINE = 500;

/** Runs the unfinished tasks, until one fails or a stop is asked for. */
export async function execute(running: RunContext): Promise<Omit<Result, 'run' | 'outputs'>> {
  const { journal, host, tasks } = running;
  const pending = tasks.filter((task) => !task.finished && !task.isLeftOut);
  const left = tasks.filter((task) => !task.finished && task.isLeftOut).length || undefined;
  if (pending.length === 0 && /^(done|partial)$/.test(journal.state.status ?? ''))
    return { type: 'result', status: 'done', ran: 0, left };
  if (journal.state.applies.length > 0) await learnStoredSecrets(running);
  journal.append({
    type: 'apply',
    vars: varsOf(running.inputs, running.secrets),
    user: `${userName()}@${thisProcess().host}`,
    version: packageVersion(),
    steps: tasks.length,
    planKey: keysOf(running.checked.plan).planKey,
    summary: running.checked.plan.summary && clip(running.secrets.redact(running.checked.plan.summary), 500),
    outline: tasks.length <= MOST_IN_OUTLINE ? tasks.map(outlineOf) : undefined,
  });
  for (const record of journal.state.slots.values()) if (record.done?.isUnread) running.readBacks.start(record, true);
  const { parallel, cloud, base } = running;
  const steps = tasks.map(({ step }) => step);
  const isSkipped = (index: number): boolean => Boolean(tasks[index]?.finished || tasks[index]?.isLeftOut);
  const items = parallel > 1 ? await parallelItems(steps, cloud, base, isSkipped) : steps.map(() => ({ needs: [] }));
  const progress = new Progress(tasks, items, parallel > 1 ? host : { ...host, queued: undefined });
  running.stopping?.addEventListener('abort', () => running.halt.abort());
  const staleReads = once(() => findStaleReads(running));
  const failures: { error: unknown; step: number }[] = [];
  // Each step of a rollback lists all that it depends on, so a failure need not hold up the others.
  const isOrderComplete = running.checked.plan.undoes?.slots !== undefined;
  const heldUp = new Set<string | undefined>();
  await schedule(items, parallel, async (index) => {
    const task = tasks[index];
    progress.started(index);
    try {
      if (task?.finished || task?.isLeftOut) host.notify({ type: 'step-skipped', ...task.ref });
      else if (running.stopping?.aborted)
        throw new ClankerError('interrupted', 'run/interrupted', 'stopped before this step, as asked');
      else if (task?.step.after?.some((id) => heldUp.has(id))) heldUp.add(task.step.id);
      else if (task) await runStep(task, await staleReads(), running);
    } catch (error) {
      const goesOn = isOrderComplete && concernsOneStep(error) && !running.stopping?.aborted;
      // What stops the run is reported first.
      failures.splice(goesOn || running.halt.signal.aborted ? failures.length : 0, 0, { error, step: index + 1 });
      heldUp.add(task?.step.id);
      if (!goesOn) running.halt.abort();
    }
    progress.ended(index);
    return !running.halt.signal.aborted || failures.length === 0;
  });
  await running.readBacks.finish();
  if (parallel === 1 && failures.length === 0) await progress.suggestParallel(running);
  const [result = DONE, ...others] = failures.map(({ error, step }) => failedResult(midRun(error, running), step));
  for (const { error, status } of others)
    if (status !== 'interrupted') say(host, 'warning', `step ${error?.step} stopped too: ${error?.message}`);
  const waiting = heldUp.size - failures.length;
  if (isOrderComplete && waiting > 0)
    say(host, 'warning', `${count(waiting, 'step')} did not run, since each depends on one that stopped`);
  try {
    journal.append({
      type: 'end',
      status: result.status === 'done' && left ? 'partial' : result.status,
      error: result.error,
    });
  } catch (error) {
    // Every step's outcome is written or already reported; a run with no end reads as stopped.
    if (!(error instanceof ClankerError)) throw error;
  }
  return { ...result, left, ran: pending.filter((task) => task.finished).length };
}

function outlineOf(task: Task): { title: string; slots?: number[] } {
  const slots = [task, ...(task.iterations ?? [])].flatMap(({ slot }) => slot ?? []);
  return { title: task.ref.title, ...(slots.length > 0 && { slots }) };
}

const concernsOneStep = (error: unknown): boolean =>
  error instanceof ClankerError &&
  /^(failed|undecided|rejected)$/.test(error.status) &&
  error.code !== 'policy/declined';

function midRun(error: unknown, { abort }: RunContext): ClankerError {
  if (abort?.aborted)
    return new ClankerError('interrupted', 'run/interrupted', 'stopped in the middle of this step, as asked');
  if (systemCode(error) !== undefined && !(error instanceof ClankerError))
    return new ClankerError('notReady', 'system/error', messageOf(error));
  if (!(error instanceof ClankerError)) throw error;
  // Exit 2 promises that nothing ran.
  if (error.status !== 'rejected') return error;
  return new ClankerError(
    error.code === 'policy/destroy' ? 'undecided' : 'failed',
    error.code,
    error.message,
    error.hint,
  );
}
