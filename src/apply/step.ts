import { ClankerError, undecided } from '../base/errors.ts';
import { shellQuote } from '../base/text.ts';
import { didMake } from './deeds.ts';
import { Climb } from './heal/ladder.ts';
import type { Running } from './options.ts';
import { requireProduced, viewOf } from './produce.ts';
import { record } from './record.ts';
import { admit } from './send.ts';
import { shownValues, type Task } from './tasks.ts';

/** Takes one step from wherever the journal left it to its end. */
export async function runTask(task: Task, outer: Running): Promise<void> {
  const { journal, host, session, bounds } = outer;
  const call = session.prepare(task.step, task.scope);
  const isRead = call.command.effect === 'read';
  const earlier = isRead ? undefined : journal.state.slots.get(task.slot ?? 0);
  if (earlier?.done) return requireProduced(task, call, earlier.output ?? {}, earlier.done.how);

  const running = { ...outer, bounds: { ...bounds, destroyer: bounds.destroyer || didMake(task.maker, outer) } };
  admit(call.command, running);
  const question = `Run step ${task.ref.step}: ${call.args.map(shellQuote).join(' ')}?`;
  if (running.confirm === 'always' && !isRead && !(await host.confirm(question)))
    throw undecided(
      'policy/declined',
      `${task.ref.title} was not approved`,
      '--confirm always asks on a terminal before every change',
    );

  const began = performance.now();
  const ms = (): number => Math.round(performance.now() - began);
  host.notify({ type: 'step-started', ...task.ref, args: call.args });
  task.slot ??= journal.state.claimSlot();
  const job = { task, slot: task.slot, args: task.step.args, call, running, outerBounds: bounds };
  const success = await new Climb(job).run().catch((error: unknown) => {
    if (error instanceof ClankerError && error.status !== 'interrupted')
      host.notify({ type: 'step-failed', ...task.ref, ms: ms(), message: error.message });
    throw error;
  });
  record(task, task.slot, success, running);
  const { how, output, call: sent } = success;
  const isAnswer = isRead && task.step.produces === undefined && !task.step.until && !/ wait /.test(task.ref.title);
  const answer = isAnswer && { output: viewOf(sent, sent.conceal(output)) };
  host.notify({ type: 'step-done', ...task.ref, how, ms: ms(), values: shownValues(task), ...answer });
  requireProduced(task, sent, output, how);
  task.finished = true;
}
