import { retryUntil } from '../../base/retry.ts';
import type { Failure } from '../../providers/cloud.ts';
import type { Remedy } from '../../providers/resource-provider.ts';
import type { Fix } from '../../runs/entries.ts';
import { attempt, finish, reconcileFailure } from '../step/attempt.ts';
import { changeOf } from '../step/change-records.ts';
import { type Job, type Outcome, recordOf, reportRecovery, type Success, throwIfAborted } from '../step/job.ts';
import { backoffScale, limitOf } from '../step/send.ts';

export type Failed = { ok: false; failure: Failure; fix?: Fix };
type Wait = Extract<Remedy, { act: 'wait' }>;

const BUDGETS: Record<Wait['span'], { tries: number; ms: number }> = {
  throttle: { tries: 8, ms: 3 * 60_000 },
  short: { tries: 5, ms: 20_000 },
  brief: { tries: 12, ms: 2 * 60_000 },
  long: { tries: 120, ms: 30 * 60_000 },
  longest: { tries: 240, ms: 60 * 60_000 },
};
// One failure may give way to another, but not for ever.
const MOST_REMEDIES = 6;

/** The first tier: sends a command, and handles well-known failures without altering it. */
export async function runWithRemedies(job: Job): Promise<Success | Failed> {
  const spent = new Set<Wait['span']>();
  let outcome = await attempt(job);
  for (let round = 0; !outcome.ok && round < MOST_REMEDIES; round++) {
    let remedy = await remedyFor(job, outcome.failure);
    if (remedy.act === 'wait' && spent.has(remedy.span)) remedy = remedy.otherwise ?? { act: 'stop' };
    if (remedy.act === 'wait') outcome = await waitOut(job, remedy, outcome.failure, spent);
    else if (remedy.act === 'drop-marker') {
      reportRecovery(job, 1, 'the marker tag may be what was refused, so it is sent without it');
      job.isUnmarked = true;
      outcome = await attempt(job);
    } else return conclude(job, remedy, await reconcileFailure(job, outcome));
  }
  return reconcileFailure(job, outcome);
}

async function remedyFor(job: Job, failure: Failure): Promise<Remedy> {
  const slot = recordOf(job);
  return slot ? job.running.resources.remedy(changeOf(slot), failure, { args: job.args }) : { act: 'stop' };
}

async function waitOut(job: Job, { span, why }: Wait, failure: Failure, spent: Set<Wait['span']>): Promise<Outcome> {
  const { running } = job;
  reportRecovery(job, 1, `${failure.code}: ${why}; trying again`);
  let last: Outcome | undefined;
  const again = async (): Promise<Outcome | undefined> => {
    // The failure at hand is the first try, so a pause comes first.
    last = last ? await attempt(job) : { ok: false, failure };
    return last.ok || ![failure.kind, 'transient'].includes(last.failure.kind) ? last : undefined;
  };
  const { tries, ms } = BUDGETS[span];
  const changed = await retryUntil(again, {
    tries,
    ms: limitOf(ms, running),
    pace: backoffScale(running),
    signal: running.stopping,
  });
  if (changed) return changed;
  throwIfAborted(running.stopping);
  spent.add(span);
  return last ?? { ok: false, failure };
}

async function conclude(job: Job, remedy: Remedy, outcome: Outcome): Promise<Success | Failed> {
  if (outcome.ok) return outcome;
  const hinted = (hint?: string): Failed => ({
    ok: false,
    failure: { ...outcome.failure, hint: hint ?? outcome.failure.hint },
  });
  switch (remedy.act) {
    case 'accept':
      reportRecovery(job, 1, `${outcome.failure.code}: there is nothing left for it to do`);
      return { ok: true, how: recordOf(job)?.doubted ? 'settled' : 'gone', output: {}, call: job.call };
    case 'adopt': {
      const adopted = await adopt(job, 1);
      return typeof adopted === 'string'
        ? hinted(outcome.failure.kind === 'exists' ? `it was not adopted: ${adopted}` : undefined)
        : adopted;
    }
    case 'fix':
      return { ...outcome, fix: remedy.fix };
    default:
      return hinted(remedy.act === 'stop' ? remedy.hint : undefined);
  }
}

/** Takes what is there as the step's result, if a read shows it to be ours or just what was asked for. Else, why not. */
export async function adopt(job: Job, tier: number): Promise<Outcome | string> {
  const slot = recordOf(job);
  if (!slot || slot.intent.effect === 'read') return 'a read cannot be skipped';
  const adoption = await job.running.resources.adopt(changeOf(slot));
  if ('why' in adoption) return adoption.why;
  if (!adoption.isOurs && !job.running.heal) return 'healing is off';
  const found = adoption.isOurs
    ? 'an earlier try made it'
    : 'it is already there as asked, so it is adopted; a rollback will leave it';
  reportRecovery(job, tier, found);
  return finish(job, adoption.output, adoption.isOurs ? 'settled' : 'adopted');
}
