import { undecided } from '../../base/errors.ts';
import { type Json, own } from '../../base/json.ts';
import { type Call, type Failure, type Issue, type Staged, warning } from '../../providers/cloud.ts';
import type { Snapshot } from '../../resources/resource.ts';
import { exposureHash, mergedCallOf } from '../diff/merged.ts';
import { previewStep, type StepPreview } from '../diff/step-preview.ts';
import type { SendContext } from '../options.ts';
import { plannedChange } from './change-records.ts';
import { ask, type Job } from './job.ts';
import { guardAgainstLoss, reviewedFor } from './losses.ts';
import { enforcePolicy } from './send.ts';
import { stageChange } from './stage.ts';

/** A change that has been compared with the account, and may be sent. */
export interface PreparedChange {
  /** The step's own call, unless it is merged. */
  call: Call;
  sending: SendContext;
  /** The resource as it was just read, so that the prior state is the very one that was compared. */
  seen?: Snapshot[];
  staged?: Staged;
  /** It cannot be sent yet. */
  failure?: Failure;
  /** The reply of a merge that an earlier sending turns out to have made. */
  done?: Json;
}

function needsPreview({ task, call, running }: Job): boolean {
  const { effect, merging } = call.command;
  if (merging === 'rewrites') return true;
  // A rollback has checks of its own.
  if (effect === 'read' || running.checked.plan.undoes) return false;
  if (effect === 'destroy') return reviewedFor(task, running) !== undefined;
  return running.resources.mayOverwrite(plannedChange(task.ref.step, call));
}

/** Reads what a change would replace, stops if that may not be lost, and works out what exactly is to be sent. */
export async function prepareChange(job: Job, isResend: boolean): Promise<PreparedChange> {
  const { task, call, running } = job;
  const previews = needsPreview(job) ? await previewStep(task, call, running) : [];
  for (const one of previews) await guardAgainstLoss(job, one, isResend);
  const [first] = previews;
  const { resource, found, wasRead } = first?.preview ?? {};
  const isPriorState = wasRead && !resource?.isInferred && !resource?.findLatest && !resource?.predict;
  const plain = { call, sending: running, seen: isPriorState ? (found ? [found] : []) : undefined };
  const merged = first && call.command.merging === 'rewrites' ? await merge(job, first, isResend) : undefined;
  const foreseen = previews.flatMap(({ shown }) => (shown.destroys ? shown.loses : []));
  const staged = await stageChange(job, foreseen);
  job.hasWarned = true;
  return { ...plain, ...merged, staged };
}

async function merge(job: Job, { preview, shown }: StepPreview, isResend: boolean): Promise<Partial<PreparedChange>> {
  const { task, call, running } = job;
  const { resource, found, action, merged } = preview;
  // To take a resource that does not show yet as empty would drop all that it has.
  if (preview.isAbsent)
    return {
      failure: { kind: 'missing', code: 'NotFound', message: `${call.command.subject} does not exist`, certain: true },
    };
  if (!resource || !merged)
    throw undecided(
      'step/unchecked',
      `it was not sent, since ${shown.resource} could not be read to merge into it: ${shown.why}`,
      'continue once it can be read',
    );
  if (isResend && action === 'none') return { done: resource.reply(found ? [found] : []) };
  const notify = (finding: Issue): void => {
    if (!job.hasWarned) running.host.notify({ type: 'finding', step: task.ref.step, ...finding });
  };
  for (const name of merged.unmatched)
    notify(warning('advice/nothing-to-remove', `${shown.resource} has no "${name}" to remove`));
  const result = mergedCallOf(task, call, preview, running.cloud);
  if (!result) return removal(job, preview);
  enforcePolicy(result.call.command, running);
  for (const issue of result.advice) notify(issue);
  const { exposes } = result;
  const isReviewed = !exposes || own(reviewedFor(task, running), shown.resource)?.includes(exposureHash(exposes));
  const exposure = `merged into ${shown.resource}, the step exposes ${exposes?.text}`;
  if (!isReviewed && !(await ask(`${exposure}. Go ahead?`, running)))
    throw undecided(
      'policy/merge-exposes',
      exposure,
      'if that is meant, write the whole entry in the step, so that its review shows it',
    );
  return { call: result.call };
}

/** The step has removed the last entry, and the cloud takes no empty list. That is no more than the step says. */
async function removal(
  { running }: Job,
  { resource, found }: StepPreview['preview'],
): Promise<Partial<PreparedChange>> {
  const target = found ?? resource?.assume?.('');
  const [step] = (target && (await resource?.remove?.(target))?.steps) ?? [];
  if (!step) throw undecided('step/unchecked', 'the merge leaves the setting empty, and no way to remove it is known');
  const sending = { ...running, runPolicy: { ...running.runPolicy, destroyer: true } };
  const call = running.session.prepare(step, running.base);
  // To delete a setting that was not there could only hit one that someone has made since.
  return { call: found ? call : { ...call, send: async () => ({ ok: true, output: {} }) }, sending };
}
