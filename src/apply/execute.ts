import { userInfo } from 'node:os';
import { ClankerError, messageOf, systemCode } from '../base/errors.ts';
import type { Result } from '../base/events.ts';
import { packageVersion } from '../base/files.ts';
import { identify } from '../base/process.ts';
import type { Running } from './options.ts';
import { failedResult } from './result.ts';
import { runTask } from './step.ts';

/** Runs the unfinished tasks in order, until one fails or a stop is asked for. */
export async function execute(running: Running): Promise<Omit<Result, 'run' | 'outputs'>> {
  const { journal, host, tasks } = running;
  const pending = tasks.filter((task) => !task.finished);
  if (pending.length === 0 && journal.state.status === 'done') return { type: 'result', status: 'done', ran: 0 };
  journal.append({
    type: 'apply',
    user: `${userName()}@${identify(process.pid).host}`,
    version: packageVersion(),
    steps: tasks.length,
  });
  let result: Omit<Result, 'run' | 'outputs'> = { type: 'result', status: 'done' };
  for (const task of tasks) {
    try {
      if (task.finished) host.notify({ type: 'step-skipped', ...task.ref });
      else if (running.stopping?.aborted)
        throw new ClankerError('interrupted', 'run/interrupted', 'stopped before this step, as asked');
      else await runTask(task, running);
    } catch (error) {
      result = failedResult(midRun(error, running), task.ref.step);
      break;
    }
  }
  try {
    journal.append({ type: 'end', status: result.status });
  } catch (error) {
    // Every step's outcome is written or already reported; a run with no end reads as stopped.
    if (!(error instanceof ClankerError)) throw error;
  }
  return { ...result, ran: pending.filter((task) => task.finished).length };
}

function midRun(error: unknown, { abort }: Running): ClankerError {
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

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run as a user id that has no name.
    return String(process.getuid?.() ?? 'unknown');
  }
}
