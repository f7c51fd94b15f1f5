import { type ClankerError, undecided } from '../../base/errors.ts';
import { retryUntil } from '../../base/retry.ts';
import type { ResourceEngine } from '../../resources/engine.ts';
import type { Reconciliation } from '../../resources/resource.ts';
import { ABSENT, type StepRecord, UNSEEN } from '../../runs/state.ts';
import type { RunContext, SendContext } from '../options.ts';
import { changeOf } from '../step/change-records.ts';
import { throwIfAborted } from '../step/job.ts';
import { backoffScale } from '../step/send.ts';

// After this long, what was made shows in a look-up.
const LAG_MS = 5 * 60_000;
const LOOKS = 6;

/** Works out from the account whether a step in doubt took effect, allowing time for a new resource to show. */
export async function reconcileStep(
  slot: StepRecord,
  resources: ResourceEngine,
  sending: SendContext,
): Promise<Reconciliation> {
  const mayShowLate = slot.state === 'doubt' && Date.now() - Date.parse(slot.at) < LAG_MS;
  const look = async (): Promise<Reconciliation | undefined> => {
    const reconciled = await resources.reconcile(changeOf(slot));
    return reconciled.is === 'absent' && reconciled.mayLag && mayShowLate ? undefined : reconciled;
  };
  const reconciled = await retryUntil(look, { tries: LOOKS, pace: backoffScale(sending), signal: sending.abort });
  throwIfAborted(sending.abort);
  return reconciled ?? { is: 'absent', mayLag: true };
}

export function inDoubt({ intent, error }: StepRecord, why: string, { journal }: RunContext): ClankerError {
  const resolve = `clanker runs resolve ${journal.state.header.id}`;
  return undecided(
    'step/in-doubt',
    `${intent.title} was sent, and whether it took effect is not known: ${why}${error ? `\n  ${error}` : ''}`,
    `look in the account, then run "${resolve} --done" or "${resolve} --not-done"`,
  );
}

/** Frees a step in doubt to be edited or sent again. */
export function release(
  { intent: { slot }, error }: StepRecord,
  reconciled: Reconciliation,
  { journal }: RunContext,
): void {
  const code = reconciled.is === 'absent' && !reconciled.mayLag ? ABSENT : UNSEEN;
  journal.append({ type: 'failed', slot, code, message: error ?? 'it was cut off', certain: true });
}

/** A step in doubt that the plan no longer has may be dropped only if it did nothing. */
export async function reconcileDroppedSteps(lost: StepRecord[], running: RunContext): Promise<void> {
  for (const slot of lost.filter(({ state, intent }) => state === 'doubt' && intent.effect !== 'read')) {
    const reconciled = await reconcileStep(slot, running.resources, running);
    if (reconciled.is === 'unknown') throw inDoubt(slot, reconciled.why, running);
    if (reconciled.is !== 'done') release(slot, reconciled, running);
  }
}
