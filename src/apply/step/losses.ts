import { undecided } from '../../base/errors.ts';
import { canonical, own } from '../../base/json.ts';
import { clip } from '../../base/text.ts';
import { overwriteDenial } from '../../check/gate.ts';
import { type Reviewed, reviewedIn, type Step } from '../../plan/schema.ts';
import { warning } from '../../providers/cloud.ts';
import type { Replaced } from '../../resources/diff/replaced.ts';
import { isSame, pick } from '../../resources/settings.ts';
import type { StepRecord } from '../../runs/state.ts';
import type { StepPreview } from '../diff/step-preview.ts';
import { readRun } from '../identity/other-runs.ts';
import type { PreparedApply } from '../options.ts';
import type { Task } from '../schedule/tasks.ts';
import { changesIn } from './change-records.ts';
import type { Job } from './job.ts';
import { hasOtherVars } from './reviewed-vars.ts';

// Nothing is lost in silence: a step loses what its review showed, or else it warns or stops.

/** What the review showed that a step would replace. One of another account, region or values showed nothing of this. */
export function reviewedFor(
  { step, approved }: Pick<Task, 'step' | 'approved'>,
  apply: PreparedApply,
): Reviewed['replaces'] | undefined {
  return approved ?? (hasOtherVars(step, apply.inputs) ? undefined : reviewedHere(step, apply));
}

function reviewedHere(step: Step, { checked, session }: PreparedApply): Reviewed['replaces'] | undefined {
  const { account = session.target.account, region = session.target.region } = checked.plan.target ?? {};
  const isHere = account === session.target.account && region === session.target.region;
  return isHere ? reviewedIn(step) : undefined;
}

/** Whether a value may be replaced, though the review did not show it. */
type Excuse = (replaced: Replaced) => boolean;

const listOf = (texts: string[]): string => clip([...new Set(texts)].join('; '), 1500);

/** `isResend`: the step may have taken effect already. */
export async function guardAgainstLoss(job: Job, one: StepPreview, isResend: boolean): Promise<void> {
  const isRemoval = job.call.command.effect === 'destroy';
  const reviewed = own(reviewedFor(job.task, job.running), one.shown.resource);
  if (reviewed) {
    const hasChanged = one.replaced().some(({ hash }) => !reviewed.includes(hash));
    const isOwn = hasChanged && (await isAsPlanLeftIt(job, one));
    const isExcused: Excuse = ({ isDropped, mayBeOwn }) => (isOwn && !isDropped) || (isResend && mayBeOwn);
    return requireAsReviewed(one, reviewed, isExcused, isRemoval);
  }
  if (isRemoval || one.shown.destroys) return;
  // Other values change other settings, but are no reason to drop an entry that the review did not show.
  const withOtherVars = own(reviewedHere(job.task.step, job.running), one.shown.resource);
  if (withOtherVars && !job.task.step.merge)
    requireAsReviewed(one, withOtherVars, ({ isDropped }) => !isDropped, false);
  warnOrStop(job, one, isResend);
}

/** After --fresh, a step meets what an earlier run of its own plan wrote, which the review could not have shown. */
async function isAsPlanLeftIt(
  { call, running }: Job,
  { preview: { found, edits, action } }: StepPreview,
): Promise<boolean> {
  if (!found || action !== 'update') return false;
  const { store, journal } = running;
  const { id, planKey, target } = journal.state.header;
  const isLeftBy = ({ intent, done }: StepRecord): boolean => {
    const left = done?.seen?.settings;
    if (!left || intent.title !== call.command.title || intent.subject !== call.command.subject) return false;
    const names = edits.length > 0 ? edits.map(({ path: [name = ''] }) => name) : Object.keys(found.settings);
    return isSame(pick(left, names), pick(found.settings, names));
  };
  for (const header of await store.headers()) {
    if (header.id === id || !planKey || header.planKey !== planKey || canonical(header.target) !== canonical(target))
      continue;
    if (changesIn(await readRun(header.id, store)).some(isLeftBy)) return true;
  }
  return false;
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

function requireAsReviewed(one: StepPreview, reviewed: string[], isExcused: Excuse, isRemoval: boolean): void {
  const { resource, why } = one.shown;
  // The review could not read it either.
  if (isRemoval && reviewed.length === 0 && one.preview.action !== 'delete') return;
  if (one.preview.isUnread)
    throw undecided(
      'step/unchecked',
      `it was not sent, since ${resource} could not be checked: ${why}`,
      'continue once it can be read',
    );
  const unseen = one.replaced().filter((replaced) => !reviewed.includes(replaced.hash) && !isExcused(replaced));
  if (unseen.length > 0)
    throw undecided(
      'step/changed',
      `it was not sent: since the review, ${resource} has changed in what the step would replace: ${listOf(unseen.map(({ name }) => name))}`,
      'see it with clanker diff, and make the plan again',
    );
}
