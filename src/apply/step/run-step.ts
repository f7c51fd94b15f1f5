import { ClankerError, undecided } from '../../base/errors.ts';
import { type Json, own } from '../../base/json.ts';
import { count, shellQuote } from '../../base/text.ts';
import { bindPlain } from '../../plan/bind.ts';
import { restoreLoop } from '../identity/resume.ts';
import type { RunContext } from '../options.ts';
import { Recovery } from '../recovery/recovery.ts';
import { canExpand, collectIterations } from '../schedule/loops.ts';
import { missingKey, shownArgs, shownLookup, shownValues, type Task } from '../schedule/tasks.ts';
import { originOfTask } from './change-records.ts';
import { ask, throwIfAborted } from './job.ts';
import { requireProduced, viewOf } from './produce.ts';
import { record } from './record.ts';
import { resolveSecrets } from './resolve-secrets.ts';
import { requireFreeFiles, saveFiles } from './save.ts';
import { enforcePolicy } from './send.ts';
import { dropStaleTargets, type StaleRead, warnOfForgottenTargets } from './stale-targets.ts';

/** Runs a step, or each iteration of it that has not ended. */
export async function runStep(task: Task, staleReads: StaleRead[], running: RunContext): Promise<void> {
  if (task.command.effect === 'destroy') {
    if (canExpand(task)) restoreLoop(task, running.journal.state, running);
    await dropStaleTargets(task, staleReads, running);
    await showTargets(staleReads, running);
  }
  if (!task.step.forEach) return runTask(task, running);
  for (const iteration of restoreLoop(task, running.journal.state, running).filter(({ finished }) => !finished)) {
    throwIfAborted(running.halt.signal);
    await runTask(iteration, running);
  }
  collectIterations(task);
}

const shown = new WeakSet<Task>();

/** Before anything is destroyed, lists all that the plan's loops are known by then to destroy. */
async function showTargets(staleReads: StaleRead[], running: RunContext): Promise<void> {
  let total = 0;
  for (const task of running.tasks) {
    if (task.command.effect !== 'destroy' || task.finished || task.isLeftOut || shown.has(task) || !canExpand(task))
      continue;
    shown.add(task);
    const all = restoreLoop(task, running.journal.state, running);
    await dropStaleTargets(task, staleReads, running);
    warnOfForgottenTargets(task, running.host);
    const iterations = all.filter(({ finished }) => !finished);
    running.host.notify({ type: 'targets', ...task.ref, commands: iterations.map(shownArgs) });
    total += iterations.length;
  }
  // Whoever agreed on the terminal, and not with the flag, has not seen this list yet.
  if (total > 0 && !running.destroyer && !(await ask(`Run ${count(total, 'command')} as listed?`, running)))
    throw undecided(
      'policy/destroy',
      'what the plan found to destroy was not approved',
      'if it is meant, pass --destroyer',
    );
}

/** Takes one step from wherever the journal left it to its end. */
async function runTask(task: Task, outer: RunContext): Promise<void> {
  const { journal, host, session, runPolicy } = outer;
  await resolveSecrets(task, outer);
  const fault = missingKey(task);
  if (fault) throw fault;
  const call = session.prepare(task.step, task.scope);
  const isRead = call.command.effect === 'read';
  const earlier = isRead ? undefined : journal.state.slots.get(task.slot ?? 0);
  if (earlier?.done) return requireProduced(task, call, earlier.output ?? {}, earlier.done.how);

  const running = {
    ...outer,
    runPolicy: { ...runPolicy, destroyer: runPolicy.destroyer || originOfTask(task.maker, outer) === 'created' },
  };
  enforcePolicy(call.command, running);
  requireFreeFiles(task);
  const question = `Run step ${task.ref.step}: ${call.args.map(shellQuote).join(' ')}?`;
  if (running.confirm === 'always' && !isRead && !(await ask(question, running)))
    throw undecided(
      'policy/declined',
      `${task.ref.title} was not approved`,
      '--confirm always asks on a terminal before every change',
    );

  const began = performance.now();
  const ms = (): number => Math.round(performance.now() - began);
  host.notify({ type: 'step-started', ...task.ref, args: call.args });
  task.slot ??= journal.state.claimSlot();
  const job = { task, slot: task.slot, args: task.step.args, call, running, planPolicy: runPolicy };
  const success = await new Recovery(job).run().catch((error: unknown) => {
    if (error instanceof ClankerError && error.status !== 'interrupted')
      host.notify({ type: 'step-failed', ...task.ref, ms: ms(), message: error.message });
    throw error;
  });
  record(task, task.slot, success, running);
  if (!isRead) await journal.writer.flush();
  const { how, output, call: sent } = success;
  const isAnswer =
    isRead &&
    !task.step.produces &&
    !task.step.until &&
    task.step.print === undefined &&
    !/ wait |^sleep$/.test(task.ref.title);
  const body = task.step.produces ? undefined : sent.body?.();
  const answer = body ? { output: body } : isAnswer && { output: viewOf(sent, sent.conceal(output)) };
  host.notify({ type: 'step-done', ...task.ref, how, ms: ms(), values: shownValues(task), ...answer });
  requireProduced(task, sent, output, how);
  saveFiles(task, host);
  task.finished = true;
  const lookup = (name: string): Json | undefined => own(shownValues(task), name) ?? shownLookup(task.scope)(name);
  if (task.step.print !== undefined)
    host.notify({ type: 'print', ...task.ref, text: bindPlain(task.step.print, lookup) });
}
