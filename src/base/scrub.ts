import { credentialsIn } from './credentials.ts';
import { isObject, type Json, mapStrings, mapValues, stringsIn } from './json.ts';
import { HIDDEN } from './secrets.ts';

// For text that nobody has marked up: logs, source files, and what tools return.

const SECRET_WORD =
  /[\w.-]{0,40}(?:password|passwd|pwd|secret|token|api[_-]?key|access[_-]?key|private[_-]?key|signature|cookie|session)(?:[_-]?(?:key|base))?/
    .source;
// A quoted value or a bare word, but no call, member or variable: `token = process.env.TOKEN` is code.
const ASSIGNED = new RegExp(
  `((?<![:\\w.-])${SECRET_WORD}\\\\?["']?[ \\t]*(?:=>|[=:])[ \\t]*)(\\\\?"[^"\\n]{4,}"|'[^'\\n]{4,}'|(?![$<{[]|\\w+[.(]\\w*[.(]|process\\.|os\\.|env\\b)[^\\s"',;&)]{4,})`,
  'gi',
);
const BY_FORM = /(?<=\b(?:Bearer|Basic) )[\w.~+/=-]{12,}|\beyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]*|\bAIza[\w-]{35}/g;

/** In `bad token: expired at noon` the word is the cause of an error. Alone on its line, as in YAML, it is a value. */
const isProse = (head: string, value: string, before: string, after: string): boolean =>
  /: +$/.test(head) && /^[a-z<>:]+\.?$/i.test(value) && (/\w/.test(before) || /[ ,]/.test(after));

export const scrubText = (text: string): string =>
  credentialsIn(text)
    .reduce((rest, credential) => rest.replaceAll(credential, HIDDEN), text)
    .replace(BY_FORM, HIDDEN)
    .replace(ASSIGNED, (whole, head: string, value: string, at: number, all: string) =>
      isProse(head, value, all.slice(all.lastIndexOf('\n', at) + 1, at), all.charAt(at + whole.length))
        ? whole
        : head + HIDDEN,
    );

// Any value under one of these may be a secret, whatever it is called.
export const HOLDS_SETTINGS = /^(environment(Variables)?|env|Variables|UserData|appSettings)$/i;

export function scrub(value: Json): Json {
  if (typeof value === 'string') return scrubText(value);
  if (Array.isArray(value)) return value.map(scrub);
  return isObject(value)
    ? mapValues(value, (item, key) =>
        HOLDS_SETTINGS.test(key) && (typeof item === 'object' || /data/i.test(key)) ? namesOnly(item) : scrub(item),
      )
    : value;
}

function namesOnly(value: Json): Json {
  if (Array.isArray(value)) return value.map(namesOnly);
  if (!isObject(value)) return mapStrings(value, () => HIDDEN);
  return mapValues(value, (item, key) => (/^name$/i.test(key) ? item : namesOnly(item)));
}

/** The texts in a value that `scrub` would hide, in whole or in part. */
export function scrubbedIn(value: Json): string[] {
  const shown = stringsIn(scrub(value));
  return stringsIn(value).filter((text, at) => text !== shown[at]);
}
