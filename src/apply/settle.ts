import { type ClankerError, undecided } from '../base/errors.ts';
import { keepTrying } from '../base/patience.ts';
import type { Steward, Verdict } from '../clouds/steward.ts';
import { ABSENT, type Slot, UNSEEN } from '../runs/state.ts';
import { deedOf } from './deeds.ts';
import { heed } from './job.ts';
import type { Running, Sending } from './options.ts';
import { paceOf } from './send.ts';

// After this long, what was made shows in a look-up.
const LAG_MS = 5 * 60_000;
const LOOKS = 6;

/** Works out from the account whether a step in doubt took effect, allowing time for a new thing to show. */
export async function verdictOn(slot: Slot, steward: Steward, sending: Sending): Promise<Verdict> {
  const mayShowLate = slot.state === 'doubt' && Date.now() - Date.parse(slot.at) < LAG_MS;
  const look = async (): Promise<Verdict | undefined> => {
    const verdict = await steward.settle(deedOf(slot));
    return verdict.is === 'absent' && verdict.mayLag && mayShowLate ? undefined : verdict;
  };
  const verdict = await keepTrying(look, { tries: LOOKS, pace: paceOf(sending), signal: sending.abort });
  heed(sending.abort);
  return verdict ?? { is: 'absent', mayLag: true };
}

export function inDoubt({ intent, error }: Slot, why: string, { journal }: Running): ClankerError {
  const resolve = `clanker runs resolve ${journal.state.header.id}`;
  return undecided(
    'step/in-doubt',
    `${intent.title} was sent, and whether it took effect is not known: ${why}${error ? `\n  ${error}` : ''}`,
    `look in the account, then run "${resolve} --done" or "${resolve} --not-done"`,
  );
}

/** Frees a step in doubt to be edited or sent again. */
export function release({ intent: { slot }, error }: Slot, verdict: Verdict, { journal }: Running): void {
  const code = verdict.is === 'absent' && !verdict.mayLag ? ABSENT : UNSEEN;
  journal.append({ type: 'failed', slot, code, message: error ?? 'it was cut off', certain: true });
}

/** A step in doubt that the plan no longer has may be dropped only if it did nothing. */
export async function settleLost(lost: Slot[], running: Running): Promise<void> {
  for (const slot of lost.filter(({ state, intent }) => state === 'doubt' && intent.effect !== 'read')) {
    const verdict = await verdictOn(slot, running.steward, running);
    if (verdict.is === 'unknown') throw inDoubt(slot, verdict.why, running);
    if (verdict.is !== 'done') release(slot, verdict, running);
  }
}
