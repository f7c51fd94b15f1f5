import { setTimeout as sleep } from 'node:timers/promises';
import { explainNetworkError } from '../base/network/failure.ts';
import { networkFetch } from '../base/network/fetch.ts';
import { retryUntil } from '../base/retry.ts';
import { Secrets } from '../base/secrets.ts';
import { oneLine } from '../base/text.ts';
import type { Destination } from './destinations.ts';
import { decoded, hideSecrets, partsOf, spellingsOf } from './hide.ts';
import type { Notice } from './notice.ts';
import { readBody, reasonIn, retryAfter } from './reply.ts';
import { SERVICES } from './services/index.ts';
import { clipText } from './text.ts';

const DEADLINE_MS = 4000;
const TRIES = 3;
const USUAL_WAIT_MS = 1000;

/** `why` is safe to show. */
export type Delivery = { ok: true } | { ok: false; why: string };

interface Reply {
  status: number;
  headers: Headers;
  body: string;
}

/** Posts a notice. It never throws, and by the deadline it has ended and closed its connections. */
export async function post(notice: Notice, destination: Destination, cancel?: AbortSignal): Promise<Delivery> {
  const ended = new AbortController();
  const end = (): void => ended.abort();
  const timer = setTimeout(end, DEADLINE_MS);
  cancel?.addEventListener('abort', end);
  try {
    const reply = await sendWithRetry(notice, destination, ended.signal);
    return reply.status < 300 ? { ok: true } : { ok: false, why: describeRefusal(reply, destination) };
  } catch (error) {
    if (cancel?.aborted) return { ok: false, why: 'it was cancelled' };
    if (ended.signal.aborted) return { ok: false, why: `no answer came in ${DEADLINE_MS / 1000} seconds` };
    const { cause, hint } = explainNetworkError(error, destination.url);
    return { ok: false, why: withoutAddress([cause, hint].filter(Boolean).join('; '), destination) };
  } finally {
    clearTimeout(timer);
    cancel?.removeEventListener('abort', end);
    end();
  }
}

/** Only a 429 is tried again. After any other failure, the message may have been posted. */
async function sendWithRetry(notice: Notice, destination: Destination, signal: AbortSignal): Promise<Reply> {
  const deadline = Date.now() + DEADLINE_MS;
  let last: Reply | undefined;
  let wait = 0;
  const attempt = async (): Promise<Reply | undefined> => {
    await sleep(wait, undefined, { signal });
    last = await send(notice, destination, signal);
    wait = retryAfter(last.headers, last.body) ?? USUAL_WAIT_MS;
    return last.status === 429 && Date.now() + wait < deadline ? undefined : last;
  };
  await retryUntil(attempt, { tries: TRIES, pace: 0.05, signal });
  if (!last) throw signal.reason;
  return last;
}

async function send(notice: Notice, destination: Destination, signal: AbortSignal): Promise<Reply> {
  const { request, statusIn } = SERVICES[destination.type];
  const { url, body } = request(notice, destination);
  // fetch refuses an address with a login in it.
  const login = Buffer.from(`${decoded(url.username)}:${decoded(url.password)}`).toString('base64');
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'clanker',
    ...((url.username || url.password) && { authorization: `Basic ${login}` }),
  };
  const response = await networkFetch(
    url.origin + url.pathname + url.search,
    { method: 'POST', headers, body: JSON.stringify(body), redirect: 'manual', signal },
    { closeOn: signal },
  );
  const text = response.ok && !statusIn ? '' : await readBody(response);
  return { status: statusIn?.(text) ?? response.status, headers: response.headers, body: text };
}

function describeRefusal({ status, headers, body }: Reply, destination: Destination): string {
  if (status < 400) return `HTTP ${status}, and redirects are not followed`;
  const wait = status === 429 ? retryAfter(headers, body) : undefined;
  if (wait) return `HTTP 429, with a wait of ${Math.ceil(wait / 1000)}s`;
  const reason = reasonIn(body);
  return reason ? `HTTP ${status}: ${withoutAddress(reason, destination)}` : `HTTP ${status}`;
}

function withoutAddress(text: string, { url }: Destination): string {
  const parts = new Secrets();
  for (const part of [...spellingsOf(url), ...partsOf(url)]) parts.add(part);
  return clipText(oneLine(hideSecrets(text, [parts])), 300);
}
