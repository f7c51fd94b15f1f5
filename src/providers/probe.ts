import { lookup } from 'node:dns/promises';
import ipaddr from 'ipaddr.js';
import { rejected, systemCode } from '../base/errors.ts';
import type { Target } from '../base/events.ts';
import { own } from '../base/json.ts';
import { explainNetworkError } from '../base/network/failure.ts';
import { networkFetch } from '../base/network/fetch.ts';
import { proxyFor } from '../base/network/proxy.ts';
import { retryUntil } from '../base/retry.ts';
import { formatDuration, parseDuration } from '../base/text.ts';
import { bindPlain } from '../plan/bind.ts';
import { hasPlaceholder, namesUsedBy } from '../plan/placeholders.ts';
import type { Step } from '../plan/schema.ts';
import { type Call, type Command, type Control, error, type Reply, type Values } from './cloud.ts';

// A read, on any cloud, that ends well once a URL answers below 400, or with a status given in --also.

export const PROBE = 'probe';

const ANSWER_MS = 15_000;
const MOST_REDIRECTS = 8;
const FORM = 'write it like ["probe", "https://<HOST>/health", "--wait", "5m", "--also", "401,404"]';

export const isProbe = ({ args }: Pick<Step, 'args'>): boolean => args[0] === PROBE;

const FLAGS: Record<string, (value: string) => unknown> = {
  '--wait': parseDuration,
  '--also': (value) => /^\d{3}(,\d{3})*$/.test(value),
};

const flagsIn = (args: string[]): [string, string][] =>
  args.flatMap((flag, i): [string, string][] => (i > 0 && i % 2 === 0 ? [[flag, args[i + 1] ?? '']] : []));

export function describeProbe({ args }: Pick<Step, 'args'>): Command {
  const [, url = ''] = args;
  const isUrl = hasPlaceholder(url)
    ? /^(https?:\/\/|<)/.test(url)
    : /^https?:\/\/[^/@]+(\/|$)/.test(url) && URL.canParse(url);
  const isFit = flagsIn(args).every(
    ([flag, value]) => own(FLAGS, flag) && (hasPlaceholder(value) || own(FLAGS, flag)?.(value)),
  );
  return {
    title: PROBE,
    aliases: [PROBE],
    subject: url,
    effect: 'read',
    marks: [],
    files: [],
    problems:
      isUrl && isFit
        ? []
        : [error('syntax/bad-value', 'a probe takes an http(s) URL, and optionally --wait and --also', FORM)],
    refusals: [],
    secrets: [],
    identity: JSON.stringify([PROBE, url]),
  };
}

const hostOf = (url: string): string => new URL(url).hostname.replace(/^\[|\]$/g, '');

const rangeOf = (host: string): string | undefined =>
  host === 'localhost' ? 'loopback' : ipaddr.isValid(host) ? ipaddr.process(host).range() : undefined;

export function prepareProbe(step: Pick<Step, 'args'>, values: Values, target: Target): Call {
  if (namesUsedBy(step).some(values.isSecret)) throw rejected('wiring/unsafe-value', 'a probe cannot carry a secret');
  const args = step.args.map((text) => bindPlain(text, values.lookup));
  const [, url = ''] = args;
  const { '--wait': wait = '', '--also': also = '' } = Object.fromEntries(flagsIn(args));
  const isEmulated =
    target.sandbox !== undefined ||
    (URL.canParse(target.endpoint ?? '') && rangeOf(hostOf(target.endpoint ?? '')) === 'loopback');
  return {
    command: describeProbe({ args }),
    args,
    request: () => ({ args }),
    // An emulator makes up addresses that belong to the real cloud.
    send: async (control) =>
      isEmulated && rangeOf(hostOf(url)) !== 'loopback'
        ? { ok: true, output: { health: 'not probed, since an emulator runs nothing' } }
        : probe(url, parseDuration(wait), also.split(',').map(Number), control),
    view: (output) => output,
    conceal: (output) => output,
  };
}

async function probe(
  url: string,
  waitMs: number | undefined,
  also: number[],
  { signal, timeoutMs = Infinity }: Control,
): Promise<Reply> {
  const ms = Math.min(waitMs ?? 0, timeoutMs);
  let last = '';
  const knock = async (): Promise<Reply | undefined> => {
    const { status, at } = await follow(url, signal);
    const answer = typeof status === 'number' ? `answers with HTTP ${status}` : `does not answer (${status})`;
    last = at === url ? answer : `redirects to ${at}, which ${answer}`;
    // A page that a visitor is sent on to may well ask them to sign in.
    const allowed = at === url ? also : [...also, 401, 403];
    return typeof status === 'number' && (status < 400 || allowed.includes(status))
      ? { ok: true, output: { health: `HTTP ${status}`, status } }
      : undefined;
  };
  const reply = await (ms > 0 ? retryUntil(knock, { ms, signal }) : knock());
  const message = `${url} ${last}${ms > 0 ? `, after ${formatDuration(ms)}` : ''}`;
  return reply ?? { ok: false, failure: { kind: 'other', code: 'Unhealthy', message, certain: true } };
}

/** Only redirects to the same host are followed, so a plan learns nothing of any other. */
async function follow(url: string, signal: AbortSignal | undefined): Promise<{ status: number | string; at: string }> {
  let [at, cookie] = [url, ''];
  for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
    const { status, location, cookies = [] } = await answerOf(at, cookie, signal);
    const next = location && URL.canParse(location, at) ? new URL(location, at) : undefined;
    if (!next || !/^https?:$/.test(next.protocol) || next.hostname !== new URL(url).hostname)
      return { status, at: at === url ? at : at.replace(/\?.*/, '') };
    [at, cookie] = [next.href, [cookie, ...cookies].filter(Boolean).join('; ')];
  }
  return { status: 'its redirects never end', at: url };
}

interface Answer {
  status: number | string;
  location?: string | null;
  cookies?: string[];
}

/** No body is read. */
async function answerOf(url: string, cookie: string, signal: AbortSignal | undefined): Promise<Answer> {
  const addresses = await lookup(hostOf(url), { all: true }).catch(() => []);
  if (addresses.some(({ address }) => rangeOf(address) === 'linkLocal' || address.startsWith('fd00:ec2:')))
    throw rejected('policy/escape', 'a probe cannot go to a link-local address');
  const late = AbortSignal.timeout(ANSWER_MS);
  try {
    const response = await networkFetch(url, {
      redirect: 'manual',
      headers: cookie ? { cookie } : {},
      signal: AbortSignal.any(signal ? [signal, late] : [late]),
    });
    await response.body?.cancel();
    const { status, headers } = response;
    const cookies = headers.getSetCookie().map((text) => text.replace(/;.*/, ''));
    return { status, cookies, location: status >= 300 && status < 400 ? headers.get('location') : undefined };
  } catch (thrown) {
    const code = proxyFor(new URL(url)) ? undefined : systemCode(thrown instanceof Error && thrown.cause);
    return { status: late.aborted ? 'timed out' : (code ?? explainNetworkError(thrown, new URL(url)).cause) };
  }
}
