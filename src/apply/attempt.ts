import { ClankerError } from '../base/errors.ts';
import { canonical, type Json } from '../base/json.ts';
import type { Failure, Reply } from '../clouds/cloud.ts';
import type { Verdict } from '../clouds/steward.ts';
import type { Step } from '../plan/schema.ts';
import type { Done, Evidence } from '../runs/entries.ts';
import type { Slot } from '../runs/state.ts';
import { deedFor, deedOf } from './deeds.ts';
import { heed, type Job, note, type Outcome, slotOf } from './job.ts';
import { produce, unproduced } from './produce.ts';
import { readerFor, send, steadily } from './send.ts';
import { inDoubt, release, verdictOn } from './settle.ts';
import { inputsOf } from './tasks.ts';
import { readUntil } from './until.ts';

/** Sends a job's command once, unless an earlier sending turns out to have done the work. */
export async function attempt(job: Job): Promise<Outcome> {
  const slot = job.call.command.effect === 'read' ? undefined : slotOf(job);
  if (slot?.state === 'accepted') return finish(job, slot.output ?? {}, 'ran');
  const verdict = slot && (slot.state === 'doubt' || slot.doubted) ? await judge(job, slot) : undefined;
  if (verdict?.is === 'done') return finish(job, verdict.output, 'settled');
  const reply = await dispatch(job, verdict && slot, verdict?.is === 'repeatable' ? verdict.instead : undefined);
  heed(reply.ok ? undefined : job.running.abort);
  if (reply.ok) return finish(job, reply.output, 'ran');
  return fail(job, (await job.call.explain?.(reply.failure, readerFor(job.running))) ?? reply.failure);
}

/** Before a failure is given up on or mended, any doubt about it is settled. */
export async function dispel(job: Job, outcome: Outcome): Promise<Outcome> {
  const slot = slotOf(job);
  if (outcome.ok || slot?.state !== 'doubt') return outcome;
  const verdict = await judge(job, slot);
  if (verdict.is === 'done') return finish(job, verdict.output, 'settled');
  // A request that timed out may still be on its way.
  release(slot, outcome.failure.kind === 'timeout' ? { is: 'absent', mayLag: true } : verdict, job.running);
  return outcome;
}

async function judge(job: Job, slot: Slot): Promise<Verdict> {
  const { task, call, running } = job;
  const verdict = await verdictOn(slot, running.steward, running);
  if (verdict.is === 'unknown' && slot.state === 'doubt') throw inDoubt(slot, verdict.why, running);
  if (verdict.is !== 'done') return verdict;
  const trial = { ...task, values: {}, secret: [] };
  produce(trial, call, verdict.output, running.secrets);
  if (verdict.discard && unproduced(trial).length > 0) return discard(job, verdict.discard);
  note(job, 1, 'a look-up shows that it took effect, so it is not sent again');
  return verdict;
}

/** The lost reply held a secret that cannot be read again, so what the step made is of no use to anyone. */
async function discard(job: Job, steps: Step[]): Promise<Verdict> {
  const { running } = job;
  for (const step of steps) {
    const call = running.session.prepare(step, running.base);
    note(job, 1, `its reply was lost, and a secret with it, so what it made is replaced: ${call.args.join(' ')}`);
    const reply = await steadily(
      () => send(call, { ...running, bounds: { ...running.bounds, destroyer: true } }),
      running,
    );
    if (!reply.ok && reply.failure.kind !== 'missing')
      throw new ClankerError('failed', `step/${reply.failure.kind}`, reply.failure.message);
  }
  return { is: 'absent', mayLag: false };
}

async function dispatch(job: Job, doubted: Slot | undefined, instead: Evidence['instead']): Promise<Reply> {
  const { task, slot, call, running } = job;
  const { journal, steward } = running;
  const { title, subject, effect, region } = call.command;
  const deed = deedFor(task.ref.step, call);
  const { request } = deed;
  const isSame = doubted?.intent.title === title && canonical(doubted.intent.request) === canonical(request);
  // What was seen before the first sending stands: by now the step's own work may be there.
  const gathered: Evidence = isSame
    ? { ...doubted.intent.evidence, again: true, instead }
    : effect === 'read'
      ? {}
      : await steward.foresee(deed, `${journal.state.header.id}-${slot}`);
  const evidence = job.isUnmarked ? { ...gathered, marker: undefined } : gathered;
  heed(running.abort);
  const step = {
    number: task.ref.step,
    step: task.step,
    inputs: inputsOf(task),
    helps: task.helps,
    turn: task.turn?.key,
  };
  journal.append({ type: 'intent', slot, ...step, title, subject, effect, region, ran: call.args, request, evidence });
  if (effect === 'read') return task.step.until ? readUntil(job, task.step.until) : send(call, running);
  const clash = steward.clash?.({ ...deed, evidence });
  if (clash) return { ok: false, failure: clash };
  await journal.pen.flush();
  return send(call, running, { onSpawn: journal.pen.watch }, evidence);
}

/** Waits out any work that goes on after the cloud has taken the command. */
export async function finish(job: Job, output: Json, how: Done['how']): Promise<Outcome> {
  const { call, slot, running } = job;
  const observe = call.command.effect === 'read' ? undefined : running.steward.observe;
  if ((call.finish || (observe && how === 'ran')) && how !== 'adopted' && slotOf(job)?.state !== 'accepted')
    running.journal.append({ type: 'accepted', slot, output }, { output: call.conceal(output) });
  const late = await call.finish?.(output, readerFor(running), { signal: running.abort, timeoutMs: running.timeoutMs });
  if (late) return fail(job, late);
  const sent = slotOf(job);
  return { ok: true, how, output, call, seen: sent && (await observe?.({ ...deedOf(sent), output })) };
}

function fail({ call, slot, running }: Job, failure: Failure): Outcome {
  const { code, message } = failure;
  running.journal.append({
    type: 'failed',
    slot,
    code,
    message,
    certain: failure.certain || call.command.effect === 'read',
  });
  return { ok: false, failure };
}
