import { ClankerError, undecided } from '../../base/errors.ts';
import { type Json, own } from '../../base/json.ts';
import { shellQuote } from '../../base/text.ts';
import { changesView } from '../../check/review/changes.ts';
import { changesAsText } from '../../check/review/changes-text.ts';
import { bindPlain } from '../../plan/bind.ts';
import type { Call } from '../../providers/cloud.ts';
import { previewStep } from '../diff/step-preview.ts';
import { restoreLoop } from '../identity/resume.ts';
import type { RunContext } from '../options.ts';
import { Recovery } from '../recovery/recovery.ts';
import { canExpand, collectIterations } from '../schedule/loops.ts';
import { missingKey, shownLookup, shownValues, type Task } from '../schedule/tasks.ts';
import { originOfTask } from './change-records.ts';
import { confirmDeleteLists } from './delete-lists.ts';
import { ask, throwIfAborted } from './job.ts';
import { requireProduced, viewOf } from './produce.ts';
import { record } from './record.ts';
import { resolveSecrets } from './resolve-secrets.ts';
import { requireFreeFiles, saveFiles } from './save.ts';
import { enforcePolicy } from './send.ts';
import { dropStaleTargets, type StaleRead } from './stale-targets.ts';

/** Runs a step, or each iteration of it that has not ended. */
export async function runStep(task: Task, staleReads: StaleRead[], running: RunContext): Promise<void> {
  if (task.command.effect === 'destroy') {
    if (canExpand(task)) restoreLoop(task, running.journal.state, running);
    await dropStaleTargets(task, staleReads, running);
    await confirmDeleteLists(staleReads, running);
  }
  if (!task.step.forEach) return runTask(task, running);
  for (const iteration of restoreLoop(task, running.journal.state, running).filter(({ finished }) => !finished)) {
    throwIfAborted(running.halt.signal);
    await runTask(iteration, running);
  }
  collectIterations(task);
}

/** What is approved is also what the step may replace, should the resource change while the question waits. */
async function confirmStep(task: Task, call: Call, running: RunContext): Promise<void> {
  const previews = await previewStep(task, call, running);
  const view = changesAsText(changesView(previews.map(({ shown }) => shown)), (_, text) => text);
  if (!(await ask(`${view}\nRun step ${task.ref.step}: ${call.args.map(shellQuote).join(' ')}?`, running)))
    throw undecided(
      'policy/declined',
      `${task.ref.title} was not approved`,
      '--confirm always asks on a terminal before every change',
    );
  const read = previews.filter(({ preview }) => preview.action !== 'unknown');
  task.approved = Object.fromEntries(
    read.map(({ shown, replaced }) => [shown.resource, replaced().map(({ hash }) => hash)]),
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
  if (running.confirm === 'always' && !isRead) await confirmStep(task, call, running);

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
