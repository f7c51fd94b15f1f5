import type { Result } from '../base/events.ts';
import { PlanWalker } from './diff/diff-tasks.ts';
import { earlierRun, tasksAfter } from './identity/progress.ts';
import { restoreLoop } from './identity/resume.ts';
import { refuseSuperseded } from './identity/superseded.ts';
import type { PreparedApply } from './options.ts';
import { canExpand, iterationsOf } from './schedule/loops.ts';
import { progress, shownArgs, type Task } from './schedule/tasks.ts';
import { produce, unproduced } from './step/produce.ts';
import { retryingReaderFor, send, withRetry } from './step/send.ts';

/** Lists what an apply would run, and its diff. Reads that feed loops are sent, so that the list names what it would act on. */
export async function dryRun(context: PreparedApply): Promise<Result> {
  const { store, session, host } = context;
  const state = await earlierRun(context);
  const id = state?.header.id;
  const tasks = tasksAfter(state, context);
  if (state) {
    const resources = session.resources(retryingReaderFor(context), state.header.deployId);
    await refuseSuperseded(state, tasks, { store, resources, host });
  }
  host.notify({ type: 'run', run: id ?? null, ...progress(tasks), target: session.target });
  const feeding = new Set(
    tasks.filter(({ step, isLeftOut }) => step.forEach && !isLeftOut).flatMap(({ sources }) => sources),
  );
  for (const task of feeding) for (const source of task.sources) feeding.add(source);
  for (const task of tasks) {
    const iterations = canExpand(task) ? (state ? restoreLoop(task, state, context) : iterationsOf(task)) : [task];
    for (const iteration of iterations) {
      const { finished, isLeftOut, ref } = iteration;
      host.notify(
        finished || isLeftOut
          ? { type: 'step-skipped', ...ref }
          : { type: 'step-planned', ...ref, args: shownArgs(iteration) },
      );
    }
    if (feeding.has(task)) await peek(task, context);
  }
  const { changes, findings } = await new PlanWalker(context).walk(tasksAfter(state, context), id);
  host.notify({ type: 'diff', changes });
  for (const finding of findings) host.notify({ type: 'finding', ...finding });
  return { type: 'result', status: 'done', run: id ?? null, outputs: {}, ran: 0, dryRun: true };
}

async function peek(task: Task, context: PreparedApply): Promise<void> {
  const { step, command, sources, finished } = task;
  if (
    finished ||
    step.forEach ||
    command.effect !== 'read' ||
    command.files.length > 0 ||
    sources.some((source) => !source.finished)
  )
    return;
  const call = context.session.prepare(step, task.scope);
  const reply = await withRetry(() => send(call, context), context);
  if (reply.ok) produce(task, call, reply.output, context.secrets);
  task.finished = reply.ok && unproduced(task).length === 0;
}
