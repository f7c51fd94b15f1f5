import { NOTICE_EVENTS } from '../../base/config/notify.ts';
import type { Check } from '../../llm/diagnose.ts';
import { composeNotice } from '../../notify/compose.ts';
import { hideSecrets } from '../../notify/hide.ts';
import { post } from '../../notify/post.ts';
import type { Context } from '../context.ts';
import { offerTrust, usableDestinations } from './notifier.ts';

const check = (status: Check['status'], detail: string, hint: string | null = null): Check => ({
  name: 'notice',
  status,
  detail,
  hint,
});

/** A check for each notice. With --notify each is tried, and one that fails is an error. */
export async function noticeChecks(context: Context): Promise<Check[]> {
  const { notify: isTest } = context.flags;
  if (isTest) await offerTrust(context, NOTICE_EVENTS);
  const { destinations, problems } = usableDestinations(context, NOTICE_EVENTS);
  if (isTest && destinations.length + problems.length === 0)
    return [check('error', 'none is configured', 'add a "notify:" list to ~/.clanker.yaml; see docs/notices.md')];
  const notice = composeNotice({ event: 'test', kind: 'test' }, (text) => hideSecrets(text, [context.secrets]));
  const checks = destinations.map(async (destination) => {
    const about = `${destination.name}, on ${destination.on.join(', ')}`;
    if (!isTest) return check('ok', `${about} (not tried; --notify sends a test)`);
    const delivery = await post(notice, destination);
    return delivery.ok ? check('ok', `${about}: sent`) : check('error', `${about}: ${delivery.why}`);
  });
  return [...(await Promise.all(checks)), ...problems.map((problem) => check(isTest ? 'error' : 'warning', problem))];
}
