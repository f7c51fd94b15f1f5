import { undecided } from '../../base/errors.ts';
import { own } from '../../base/json.ts';
import { clip, count } from '../../base/text.ts';
import { unmaskedChange } from '../diff/step-preview.ts';
import { restoreLoop } from '../identity/resume.ts';
import type { RunContext } from '../options.ts';
import { canExpand } from '../schedule/loops.ts';
import { inputsOf, shownArgs, type Task } from '../schedule/tasks.ts';
import { ask } from './job.ts';
import { reviewedFor } from './losses.ts';
import { dropStaleTargets, readsBehind, type StaleRead, warnOfForgottenTargets } from './stale-targets.ts';

const shown = new WeakSet<Task>();

/** Whether it is known by now what a step destroys, where the plan does not spell that out. */
function hasList(task: Task, running: RunContext): boolean {
  if (task.step.forEach) return canExpand(task);
  const isFromReads = readsBehind(task).length > 0 && task.sources.every(({ finished }) => finished);
  return isFromReads && (Object.values(inputsOf(task)).some(Array.isArray) || reviewedFor(task, running) !== undefined);
}

/** The resources that some iterations destroy, and that the review's list lacks. */
function unreviewedIn(
  iterations: Task[],
  reviewed: Record<string, string[]>,
  { session, resources, secrets }: RunContext,
): string[] {
  return iterations
    .flatMap((one) => resources.labelsOf(unmaskedChange(one, session.prepare(one.step, one.scope))))
    .map((label) => secrets.redact(label))
    .filter((label) => own(reviewed, label) === undefined);
}

/** Before anything is destroyed, lists all that the plan's reads and loops are known by then to destroy. */
export async function confirmDeleteLists(staleReads: StaleRead[], running: RunContext): Promise<void> {
  const { host, destroyer, confirm } = running;
  let [total, isUnseen] = [0, false];
  const added: string[] = [];
  for (const task of running.tasks) {
    if (
      task.command.effect !== 'destroy' ||
      task.finished ||
      task.isLeftOut ||
      shown.has(task) ||
      !hasList(task, running)
    )
      continue;
    shown.add(task);
    const all = task.step.forEach ? restoreLoop(task, running.journal.state, running) : [task];
    if (task.step.forEach) await dropStaleTargets(task, staleReads, running);
    warnOfForgottenTargets(task, host);
    const iterations = all.filter(({ finished }) => !finished);
    host.notify({ type: 'targets', ...task.ref, commands: iterations.map(shownArgs) });
    total += task.step.forEach || host.isInteractive ? iterations.length : 0;
    if (readsBehind(task).length === 0) continue;
    const reviewed = reviewedFor(task, running);
    if (reviewed) added.push(...unreviewedIn(iterations, reviewed, running));
    else isUnseen ||= iterations.length > 0;
  }
  const run = `Run ${count(total, 'command')} as listed?`;
  const change = `the list of what to destroy has gained ${clip(added.join(', '), 600)} since the review`;
  if (added.length > 0 && !(await ask(`${change}. ${run}`, running)))
    throw undecided(
      'step/changed',
      `nothing more was destroyed: ${change}`,
      'see it with clanker diff, and make the plan again',
    );
  // Whoever agreed on the terminal, and not with the flag, has not seen this list yet either.
  const asks = !destroyer || (isUnseen && host.isInteractive && confirm !== 'never');
  if (added.length === 0 && total > 0 && asks && !(await ask(run, running)))
    throw undecided(
      'policy/destroy',
      'what the plan found to destroy was not approved',
      destroyer ? undefined : 'if it is meant, pass --destroyer',
    );
}
