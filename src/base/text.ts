import { createHash } from 'node:crypto';
import { distance } from 'fastest-levenshtein';

// Control characters, and the marks that reorder or hide text; tabs and line feeds are harmless.
const UNPRINTABLE = /[^\P{Cc}\t\n]|[\u061c\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Makes outside text safe for a terminal. The escapes are JSON's, so JSON text keeps its meaning. */
export const printable = (text: string): string => text.replaceAll('\r\n', '\n').replace(UNPRINTABLE, escaped);

export const oneLine = (text: string): string => printable(text).replace(/\s+/g, ' ').trim();

export const clip = (text: string, width: number): string =>
  text.length <= width ? text : `${text.slice(0, Math.max(0, width - 1))}…`;

// The first use of a locale takes 20 ms.
export const count = (n: number, noun: string): string =>
  `${n < 1000 ? n : n.toLocaleString('en-US')} ${noun}${n === 1 ? '' : 's'}`;

export const indent = (text: string, by: string): string => text.replace(/^(?=.)/gm, by);

export const sha256 = (data: string | Uint8Array): string => createHash('sha256').update(data).digest('hex');

export const shellQuote = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

export function formatDuration(ms: number): string {
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)}s`;
  const seconds = Math.round(ms / 1000);
  return `${Math.floor(seconds / 60)}m${String(seconds % 60).padStart(2, '0')}s`;
}

const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
// Node fires a longer timer at once.
const LONGEST_TIMER = 2 ** 31 - 1;

/** `90` (seconds), `90s` or `1h30m`, in milliseconds. */
export function parseDuration(text: string): number | undefined {
  const spelled = /^[\d.]+$/.test(text) ? `${text}s` : text;
  if (!/^(\d+(\.\d+)?(ms|s|m|h))+$/.test(spelled)) return undefined;
  let total = 0;
  for (const [, amount, unit = ''] of spelled.matchAll(/([\d.]+)(ms|s|m|h)/g)) {
    total += Number(amount) * (UNITS[unit] ?? 0);
  }
  return total > 0 ? Math.min(Math.ceil(total), LONGEST_TIMER) : undefined;
}

/** The candidate that was most likely meant, if any is near. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const fold = (text: string): string => text.toLowerCase().replace(/[^a-z0-9]/g, '');
  const wanted = fold(word);
  let best: { candidate: string; score: number } | undefined;
  for (const candidate of candidates) {
    const folded = fold(candidate);
    const edits = distance(wanted, folded);
    const contained =
      Math.min(wanted.length, folded.length) > 2 && (folded.includes(wanted) || wanted.includes(folded));
    if (!contained && edits > Math.max(1, wanted.length / 3)) continue;
    const score = contained ? Math.min(edits, 2 + edits / 100) : edits;
    if (!best || score < best.score) best = { candidate, score };
  }
  return best?.candidate;
}

export function didYouMean(word: string, candidates: Iterable<string>, prefix = ''): string | undefined {
  const near = closest(word, candidates);
  return near === undefined ? undefined : `did you mean ${prefix}${near}?`;
}

export const words = (text: string): string[] => text.split(/\s+/).filter(Boolean);

/** Whether a text fits a pattern in which `*` stands for anything. */
export const matchesGlob = (pattern: string, text: string): boolean =>
  new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*')}$`, 'is').test(text);

export const slugOf = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]+/g, '-');
