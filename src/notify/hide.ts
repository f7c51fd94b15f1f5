import { secretsInText } from '../base/credentials.ts';
import { scrubText } from '../base/scrub.ts';
import { HIDDEN, type Secrets } from '../base/secrets.ts';

/** A channel has more readers than a terminal, so what only looks like a secret is hidden too. */
export function hideSecrets(text: string, known: Secrets[]): string {
  const redact = (from: string): string => known.reduce((rest, secrets) => secrets.redact(rest), from);
  // In a quoted command, a secret with an apostrophe has another spelling.
  const redacted = redact(redact(text).replaceAll(`'\\''`, "'")).replace(/(?<=:\/\/)[^\s/]+(?=@)/g, HIDDEN);
  return scrubText(secretsInText(redacted).reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), redacted));
}

/** The spellings of an address. One with nothing after its host holds no secret. */
export function spellingsOf(url: URL): string[] {
  const isBare = url.href === `${url.origin}/`;
  return isBare ? [] : [url.href, url.origin + url.pathname + url.search].filter((text) => text !== `${url.origin}/`);
}

// The services' own words, which are in every address.
const FIXED_PARTS = ['services', 'webhook', 'webhooks', 'workflows', 'triggers', 'manual', 'sendMessage', 'true'];

/** Each part of an address that a server might quote alone. */
export function partsOf({ username, password, pathname, search, searchParams }: URL): string[] {
  const written = [
    username,
    password,
    ...pathname.split(/[/:]/),
    ...search.split('&').map((pair) => pair.replace(/^.*?=|^\?/, '')),
  ];
  return [...written, ...written.map(decoded), ...searchParams.values()].filter((part) => !FIXED_PARTS.includes(part));
}

export function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
