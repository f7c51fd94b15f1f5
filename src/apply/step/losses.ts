import { undecided } from '../../base/errors.ts';
import { own } from '../../base/json.ts';
import { clip } from '../../base/text.ts';
import { overwriteDenial } from '../../check/gate.ts';
import { type Reviewed, reviewedIn } from '../../plan/schema.ts';
import { warning } from '../../providers/cloud.ts';
import type { StepPreview } from '../diff/step-preview.ts';
import type { PreparedApply } from '../options.ts';
import type { Task } from '../schedule/tasks.ts';
import type { Job } from './job.ts';

// Nothing is lost in silence: a step loses what its review showed, or else it warns or stops.

/** What the review showed that a step would replace. A review of another account or region showed nothing of this one. */
export function reviewedFor(
  { step, approved }: Pick<Task, 'step' | 'approved'>,
  { checked, session }: PreparedApply,
): Reviewed['replaces'] | undefined {
  const { account = session.target.account, region = session.target.region } = checked.plan.target ?? {};
  const isHere = account === session.target.account && region === session.target.region;
  return approved ?? (isHere ? reviewedIn(step) : undefined);
}

const listOf = (texts: string[]): string => clip([...new Set(texts)].join('; '), 1500);

/** `isResend`: the step may have taken effect already. */
export function guardAgainstLoss(job: Job, one: StepPreview, isResend: boolean): void {
  const isRemoval = job.call.command.effect === 'destroy';
  const reviewed = own(reviewedFor(job.task, job.running), one.shown.resource);
  if (reviewed) requireAsReviewed(one, reviewed, isResend, isRemoval);
  else if (!isRemoval && !one.shown.destroys) warnOrStop(job, one, isResend);
}

function warnOrStop(job: Job, one: StepPreview, isResend: boolean): void {
  const { task, running, call } = job;
  const { resource, why } = one.shown;
  const denial = overwriteDenial(running.policies);
  if (denial && one.preview.isUnread)
    throw undecided(
      'policy/overwrite',
      `what it would overwrite in ${resource} could not be read (${why}), and ${denial}`,
    );
  const losses = isResend && one.preview.edits.length === 0 ? [] : one.unnamedLosses;
  if (losses.length === 0) return;
  const message = `in ${resource}, ${listOf(losses)}`;
  const hint =
    call.command.merging || !one.preview.resource?.requestFor
      ? undefined
      : 'to keep the rest, give the step "merge": true';
  if (denial) throw undecided('policy/overwrite', `${message}, and ${denial}`, hint);
  if (!job.hasWarned)
    running.host.notify({ type: 'finding', step: task.ref.step, ...warning('advice/overwrite', message, hint) });
}

function requireAsReviewed(one: StepPreview, reviewed: string[], isResend: boolean, isRemoval: boolean): void {
  const { resource, why } = one.shown;
  // The review could not read it either.
  if (isRemoval && reviewed.length === 0 && one.preview.action !== 'delete') return;
  if (one.preview.isUnread)
    throw undecided(
      'step/unchecked',
      `it was not sent, since ${resource} could not be checked: ${why}`,
      'continue once it can be read',
    );
  const unseen = one.replaced().filter(({ hash, mayBeOwn }) => !reviewed.includes(hash) && !(isResend && mayBeOwn));
  if (unseen.length > 0)
    throw undecided(
      'step/changed',
      `it was not sent: since the review, ${resource} has changed in what the step would replace: ${listOf(unseen.map(({ name }) => name))}`,
      'see it with clanker diff, and make the plan again',
    );
}
