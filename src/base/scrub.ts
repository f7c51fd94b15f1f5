import { isObject, type Json, mapStrings, mapValues } from './json.ts';
import { credentialsIn, HIDDEN } from './secrets.ts';

// For text that nobody has marked up: logs, source files, and what tools return.

const SECRET_WORD =
  /[\w.-]{0,40}(?:password|passwd|pwd|secret|token|api[_-]?key|access[_-]?key|private[_-]?key|signature)(?:[_-]?(?:key|base))?/
    .source;
// A quoted value or a bare word, but no call, member or variable: `token = process.env.TOKEN` is code.
const ASSIGNED = new RegExp(
  `(\\b${SECRET_WORD}\\\\?["']?[ \\t]*(?:=>|[=:])[ \\t]*)(\\\\?"[^"\\n]{4,}"|'[^'\\n]{4,}'|(?![$<{[]|\\w+[.(]\\w*[.(]|process\\.|os\\.|env\\b)[^\\s"',;&)]{4,})`,
  'gi',
);
const BY_FORM = /(?<=\b(?:Bearer|Basic) )[\w.~+/=-]{12,}|\beyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]*|\bAIza[\w-]{35}/g;

export const scrubText = (text: string): string =>
  credentialsIn(text)
    .reduce((rest, credential) => rest.replaceAll(credential, HIDDEN), text)
    .replace(BY_FORM, HIDDEN)
    .replace(ASSIGNED, `$1${HIDDEN}`);

// Any value under one of these may be a secret, whatever it is called.
const SETTINGS = /^(environment(Variables)?|env|Variables|UserData|appSettings)$/i;

export function scrub(value: Json): Json {
  if (typeof value === 'string') return scrubText(value);
  if (Array.isArray(value)) return value.map(scrub);
  return isObject(value)
    ? mapValues(value, (item, key) =>
        SETTINGS.test(key) && (typeof item === 'object' || /data/i.test(key)) ? namesOnly(item) : scrub(item),
      )
    : value;
}

function namesOnly(value: Json): Json {
  if (Array.isArray(value)) return value.map(namesOnly);
  if (!isObject(value)) return mapStrings(value, () => HIDDEN);
  return mapValues(value, (item, key) => (/^name$/i.test(key) ? item : namesOnly(item)));
}
