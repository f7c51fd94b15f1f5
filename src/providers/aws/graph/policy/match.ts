import { hasUnknownPart, UNKNOWN_PART } from '../values.ts';

/** Three-valued logic: undefined where the answer depends on a value that is not known. */
export type Maybe = boolean | undefined;

export const some = (answers: Maybe[]): Maybe =>
  answers.includes(true) || (answers.includes(undefined) ? undefined : false);

export const not = (answer: Maybe): Maybe => (answer === undefined ? undefined : !answer);

export const every = (answers: Maybe[]): Maybe => not(some(answers.map(not)));

const ANY_TEXT = '\0';
const ANY_CHARACTER = '\u0001';

/** Whether some text fits both, given the two marks above in either. */
function overlap(a: string, b: string): boolean {
  let row: boolean[] = [];
  for (let i = 0; i <= a.length; i++) {
    const above = row;
    row = [];
    for (let j = 0; j <= b.length; j++) {
      const [x, y] = [a[i - 1], b[j - 1]];
      const isSkipped = (x === ANY_TEXT || y === ANY_TEXT) && Boolean(above[j] || row[j - 1]);
      const isPaired = Boolean(above[j - 1]) && (x === y || x === ANY_CHARACTER || y === ANY_CHARACTER);
      row[j] = (i === 0 && j === 0) || isSkipped || isPaired;
    }
  }
  return row[b.length] === true;
}

/** Most pairs are told apart before their first wildcard or placeholder, which is much quicker. */
function differAtStart(a: string, b: string): boolean {
  for (let i = 0; i < a.length && i < b.length; i++) {
    if (a[i] === b[i] && a[i] !== '<') continue;
    return ![a[i], b[i]].some((mark) => [ANY_TEXT, ANY_CHARACTER, '<', '$'].includes(mark ?? ''));
  }
  return false;
}

const POLICY_VARIABLE = /\$\{[^}]*\}/g;

function compare(pattern: string, text: string): Maybe {
  if (differAtStart(pattern, text)) return false;
  if (overlap(pattern, text)) return true;
  if (!hasUnknownPart(pattern + text) && !pattern.includes('${')) return false;
  // A placeholder that both hold has one value in both.
  const widen = (one: string): string =>
    one.replace(UNKNOWN_PART, (part) => (pattern.includes(part) && text.includes(part) ? part : ANY_TEXT));
  return overlap(widen(pattern).replace(POLICY_VARIABLE, ANY_TEXT), widen(text)) ? undefined : false;
}

export const equals = (wanted: string, text: string): Maybe => wanted === text || compare(wanted, text);

/** With IAM's wildcards, `*` and `?`. */
export const isLike = (pattern: string, text: string): Maybe =>
  pattern === '*' ||
  pattern === text ||
  compare(pattern.replaceAll('*', ANY_TEXT).replaceAll('?', ANY_CHARACTER), text);

/** Part by part, so that an unknown region cannot stand for a different name. The partition is left out. */
export function isArnLike(pattern: string, arn: string): Maybe {
  const partsOf = (text: string): string[] => {
    const parts = text.split(':');
    return [...parts.slice(2, 5), parts.slice(5).join(':')];
  };
  const isWhole = (text: string): boolean => text.startsWith('arn:') && text.split(':').length >= 6;
  if (!isWhole(pattern) || !isWhole(arn)) return isLike(pattern, arn);
  const given = partsOf(arn);
  return every(partsOf(pattern).map((part, i) => isLike(part, given[i] ?? '')));
}
