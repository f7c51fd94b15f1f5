import { ClankerError } from '../../base/errors.ts';
import type { Json, JsonObject } from '../../base/json.ts';
import type { Step } from '../../plan/schema.ts';
import type { Failure, Reply } from '../../providers/cloud.ts';
import { nameOf } from '../../resources/change.ts';
import type { Reconciliation } from '../../resources/resource.ts';
import type { Done, Evidence } from '../../runs/entries.ts';
import type { StepRecord } from '../../runs/state.ts';
import { rootOf } from '../../runs/versions.ts';
import { contentsOf, requireReviewedFiles } from '../identity/contents.ts';
import { inDoubt, reconcileStep, release } from '../recovery/reconcile.ts';
import { inputsOf } from '../schedule/tasks.ts';
import { changeOf, plannedChange } from './change-records.ts';
import { gatherEvidence } from './evidence.ts';
import { type Job, type Outcome, recordOf, reportRecovery, throwIfAborted } from './job.ts';
import { type PreparedChange, prepareChange } from './prepare-change.ts';
import { produce, unproduced } from './produce.ts';
import { readerFor, send, withRetry } from './send.ts';
import { concealState, requireExpected, storedSecretsOf, withKnownSecrets } from './states.ts';
import { readUntil } from './until.ts';

/** Sends a job's command once, unless an earlier sending turns out to have done the work. */
export async function attempt(job: Job): Promise<Outcome> {
  const slot = job.call.command.effect === 'read' ? undefined : recordOf(job);
  if (slot?.state === 'accepted') return finish(job, slot.output ?? {}, 'ran', true);
  const reconciled = slot && (slot.state === 'doubt' || slot.doubted) ? await reconcileJob(job, slot) : undefined;
  if (reconciled?.is === 'done') return finish(job, reconciled.output, 'settled', !job.wasSent);
  const doubted = reconciled && slot;
  await requireExpected(job.task, nameOf(plannedChange(job.task.ref.step, job.call)), job.running.resources);
  const prepared = await prepareChange(job, doubted !== undefined);
  if (prepared.done !== undefined) {
    reportRecovery(job, 1, 'a look-up shows that it took effect, so it is not sent again');
    return finish(job, prepared.done, 'settled', true);
  }
  const reply = await dispatch(
    job,
    prepared,
    doubted,
    reconciled?.is === 'repeatable' ? reconciled.instead : undefined,
  );
  throwIfAborted(reply.ok ? undefined : job.running.abort);
  if (reply.ok) return finish(job, reply.output, 'ran');
  return fail(job, (await job.call.explain?.(reply.failure, readerFor(job.running))) ?? reply.failure);
}

/** Before a failure is given up on or fixed, it is reconciled if its outcome is in doubt. */
export async function reconcileFailure(job: Job, outcome: Outcome): Promise<Outcome> {
  const slot = recordOf(job);
  if (outcome.ok || slot?.state !== 'doubt') return outcome;
  const reconciled = await reconcileJob(job, slot);
  if (reconciled.is === 'done') return finish(job, reconciled.output, 'settled');
  // A request that timed out may still be on its way.
  release(slot, outcome.failure.kind === 'timeout' ? { is: 'absent', mayLag: true } : reconciled, job.running);
  return outcome;
}

async function reconcileJob(job: Job, slot: StepRecord): Promise<Reconciliation> {
  const { task, call, running } = job;
  const reconciled = await reconcileStep(slot, running.resources, running);
  if (reconciled.is === 'unknown' && slot.state === 'doubt') throw inDoubt(slot, reconciled.why, running);
  if (reconciled.is !== 'done') return reconciled;
  const trial = { ...task, values: {}, secret: [] };
  produce(trial, call, reconciled.output, running.secrets);
  if (reconciled.discard && unproduced(trial).length > 0) return discard(job, reconciled.discard);
  reportRecovery(job, 1, 'a look-up shows that it took effect, so it is not sent again');
  return reconciled;
}

/** The lost reply held a secret that cannot be read again, so what the step made is of no use to anyone. */
async function discard(job: Job, steps: Step[]): Promise<Reconciliation> {
  const { running } = job;
  for (const step of steps) {
    const call = running.session.prepare(step, running.base);
    reportRecovery(
      job,
      1,
      `its reply was lost, and a secret with it, so what it made is replaced: ${call.args.join(' ')}`,
    );
    const reply = await withRetry(
      () => send(call, { ...running, runPolicy: { ...running.runPolicy, destroyer: true } }),
      running,
    );
    if (!reply.ok && reply.failure.kind !== 'missing')
      throw new ClankerError('failed', `step/${reply.failure.kind}`, reply.failure.message);
  }
  return { is: 'absent', mayLag: false };
}

async function dispatch(
  job: Job,
  prepared: PreparedChange,
  doubted: StepRecord | undefined,
  instead: Evidence['instead'],
): Promise<Reply> {
  const { task, slot, running } = job;
  const { call, sending, seen, staged, failure } = prepared;
  const { journal, resources } = running;
  const { title, subject, effect, region } = call.command;
  const change = plannedChange(task.ref.step, call);
  const { request } = change;
  if (effect !== 'read') await running.readBacks.before(change);
  const gathered = effect === 'read' ? {} : await gatherEvidence(job, change, { doubted, instead, seen });
  const evidence = job.isUnmarked ? { ...gathered, marker: undefined } : gathered;
  throwIfAborted(running.abort);
  if (running.reviewedFiles) requireReviewedFiles(job.call.command, running.reviewedFiles, running.checked.commands);
  const step = {
    number: task.ref.step,
    step: task.step,
    inputs: inputsOf(task),
    helps: task.helps,
    turn: task.turn?.key,
    varying: task.turn?.varying,
    contents: contentsOf(task, job.call.command, running, rootOf(journal.state.header)),
  };
  const concealed: JsonObject = evidence.state
    ? { evidence: { ...JSON.parse(JSON.stringify(evidence)), state: concealState(evidence.state) } }
    : {};
  journal.append(
    { type: 'intent', slot, ...step, title, subject, effect, region, ran: call.args, request, evidence },
    concealed,
  );
  if (effect === 'read') return task.step.until ? readUntil(job, task.step.until) : send(call, running);
  if (resources.wouldOverwrite({ ...change, evidence })) {
    const message = `${subject} already exists, and ${title} would overwrite it; to change it, use update`;
    return { ok: false, failure: { kind: 'exists', code: 'AlreadyExists', message, certain: true } };
  }
  if (failure) return { ok: false, failure };
  await journal.writer.flush();
  job.wasSent = true;
  return send({ ...call, send: staged?.send ?? call.send }, sending, { onSpawn: journal.writer.watch }, evidence);
}

/** Waits out any work that goes on after the cloud has taken the command, and reads the resource back. */
export async function finish(job: Job, output: Json, how: Done['how'], isLate = false): Promise<Outcome> {
  const { call, slot, task, running } = job;
  const { resources, secrets, inputs, journal } = running;
  const sent = call.command.effect === 'read' ? undefined : recordOf(job);
  const isReadBack = sent !== undefined && resources.hasAfterState(changeOf(sent));
  if (
    isReadBack &&
    how === 'ran' &&
    !isLate &&
    !call.finish &&
    resources.canReadAfterStateLater({ ...changeOf(sent), how, output })
  )
    return { ok: true, how, output, call, isUnread: true };
  if ((call.finish || (isReadBack && how === 'ran')) && how !== 'adopted' && recordOf(job)?.state !== 'accepted') {
    const kept = storedSecretsOf(task.step, sent?.intent.request ?? {}, inputs).redactJson(output);
    journal.append({ type: 'accepted', slot, output: kept }, { output: call.conceal(kept) });
  }
  const failure = await call.finish?.(output, readerFor(running), {
    signal: running.abort,
    timeoutMs: running.timeoutMs,
  });
  if (failure) return fail(job, failure);
  const seen = isReadBack ? await resources.readAfterState({ ...changeOf(sent), how, output }, isLate) : undefined;
  return { ok: true, how, output, call, seen: withKnownSecrets(seen, secrets) };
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
