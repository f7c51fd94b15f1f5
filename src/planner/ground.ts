import type { SendContext } from '../apply/options.ts';
import { redactingReaderFor } from '../apply/step/send.ts';
import { ClankerError } from '../base/errors.ts';
import { say, type Target } from '../base/events.ts';
import type { Json } from '../base/json.ts';
import { survey } from '../providers/survey.ts';
import type { PlanOptions } from './options.ts';

export const LOOK_TIMEOUT_MS = 15_000;

/** A quick look at the account. A plan can be written without one, so nothing here is an error. */
export async function ground(
  request: string,
  { cloud, connect, host, policies }: Pick<PlanOptions, 'cloud' | 'connect' | 'host' | 'policies'>,
): Promise<{ target?: Target; facts: Record<string, Json>; sending?: SendContext }> {
  host.notify({ type: 'activity', text: 'Looking at the account' });
  try {
    const session = await connect();
    const runPolicy = { policies, destroyer: false, region: session.target.region };
    const sending = { session, host, runPolicy, timeoutMs: LOOK_TIMEOUT_MS };
    const read = redactingReaderFor(sending);
    const facts = await survey(cloud.collecting.collectors, request, read, session.target.account);
    return {
      sending,
      target: session.target,
      facts: { account: session.target.account, region: session.target.region, ...facts },
    };
  } catch (error) {
    if (!(error instanceof ClankerError) || !error.code.startsWith('cloud/')) throw error;
    say(host, 'debug', error.message);
    say(host, 'info', 'Planning without a look at the account; --debug says why.');
    return { facts: {} };
  }
}
