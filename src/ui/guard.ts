import { timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { sha256 } from '../base/text.ts';

export const SECURITY_HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    "img-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'cache-control': 'no-store',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

export const isSameToken = (given: string | null | undefined, token: string): boolean =>
  timingSafeEqual(Buffer.from(sha256(given ?? '')), Buffer.from(sha256(token)));

/** Why a request is taken to come from another site. The `Host` check stops a name that was pointed at 127.0.0.1. */
export function whyForeign({ headers: { host, origin }, socket }: IncomingMessage): string | undefined {
  const hosts = ['127.0.0.1', 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
  if (host === undefined || !hosts.includes(host)) return `the board answers only to ${hosts.join(' and ')}`;
  return origin === undefined || origin === `http://${host}` ? undefined : 'the board answers only to its own page';
}

/** No cookie is used, since a browser would send it to every other port of this machine as well. */
export const tokenOf = ({ headers }: IncomingMessage, url: URL): string | null =>
  /^Bearer (.+)$/i.exec(headers.authorization ?? '')?.[1] ?? url.searchParams.get('token');
