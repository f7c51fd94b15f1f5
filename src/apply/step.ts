import { ClankerError, undecided } from '../base/errors.ts';
import type { Json } from '../base/json.ts';
import { shellQuote } from '../base/text.ts';
import type { Call, Failure } from '../clouds/cloud.ts';
import type { Running } from './options.ts';
import { produce, requireProduced, unproduced, viewOf } from './produce.ts';
import { admit, readerFor, send } from './send.ts';
import { inputsOf, shownValues, type Task } from './tasks.ts';

/** Takes one step from wherever the journal left it to its end. */
export async function runTask(task: Task, running: Running): Promise<void> {
  const { journal, host, session } = running;
  const call = session.prepare(task.step, task.scope);
  const isRead = call.command.effect === 'read';
  const slot = isRead ? undefined : journal.state.slots.get(task.slot ?? 0);
  if (slot?.state === 'done') return requireProduced(task, call, slot.output ?? {});
  if (slot?.state === 'doubt') throw inDoubt(task.ref.step, task.ref.title, running);
  const sending = {
    ...running,
    bounds: { ...running.bounds, destroyer: running.bounds.destroyer || task.maker !== undefined },
  };
  admit(call.command, sending);
  if (
    running.confirm === 'always' &&
    !isRead &&
    !(await host.confirm(`Run step ${task.ref.step}: ${call.args.map(shellQuote).join(' ')}?`))
  ) {
    throw undecided(
      'policy/declined',
      `${task.ref.title} was not approved`,
      '--confirm always asks on a terminal before every change',
    );
  }
  const began = performance.now();
  const ms = (): number => Math.round(performance.now() - began);
  host.notify({ type: 'step-started', ...task.ref, args: call.args });
  task.slot ??= journal.state.nextSlot;
  const { slot: id } = task;
  const fail = (failure: Failure): never => {
    journal.append({
      type: 'failed',
      slot: id,
      code: failure.code,
      message: failure.message,
      certain: failure.certain || isRead,
    });
    host.notify({ type: 'step-failed', ...task.ref, ms: ms(), message: failure.message });
    throw new ClankerError('failed', `step/${failure.kind}`, failure.message, failure.hint);
  };
  let output: Json = slot?.output ?? {};
  if (slot?.state !== 'accepted') {
    const { title, subject, effect } = call.command;
    journal.append({
      type: 'intent',
      slot: id,
      number: task.ref.step,
      step: task.step,
      title,
      subject,
      effect,
      inputs: inputsOf(task),
      ran: call.args,
    });
    const reply = await send(call, sending, { onSpawn: isRead ? undefined : journal.lock.watch });
    if (!reply.ok) return fail((await call.explain?.(reply.failure, readerFor(running))) ?? reply.failure);
    output = reply.output;
    if (call.finish) journal.append({ type: 'accepted', slot: id, output }, { output: call.conceal(output) });
  }
  const late = await call.finish?.(output, readerFor(running), { signal: running.abort, timeoutMs: running.timeoutMs });
  if (late) fail(late);
  record(task, id, call, output, running);
  const isAnswer = isRead && task.step.produces === undefined && !/ wait /.test(task.ref.title);
  host.notify({
    type: 'step-done',
    ...task.ref,
    ms: ms(),
    values: shownValues(task),
    ...(isAnswer && { output: viewOf(call, call.conceal(output)) }),
  });
  requireProduced(task, call, output);
  task.finished = true;
}

function record(task: Task, slot: number, call: Call, output: Json, { journal, secrets }: Running): void {
  produce(task, call, output, secrets);
  // A read can be made again, so its reply is kept only while a path into it needs mending.
  const keeps = call.command.effect !== 'read' || unproduced(task).length > 0;
  journal.append(
    {
      type: 'done',
      slot,
      how: 'ran',
      produces: task.step.produces ?? {},
      values: task.values,
      secret: task.secret,
      ...(keeps && { output }),
    },
    { values: shownValues(task), ...(keeps && { output: call.conceal(output) }) },
  );
}

export function inDoubt(step: number, title: string, { journal }: Running): ClankerError {
  const resolve = `clanker runs resolve ${journal.state.header.id}`;
  return undecided(
    'step/in-doubt',
    `step ${step} (${title}) was sent, and whether it took effect is not known`,
    `look in the account, then run "${resolve} --done" or "${resolve} --not-done"`,
  );
}
