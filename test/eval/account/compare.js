import { isDeepStrictEqual } from 'node:util';

const ORDERED_LISTS = ['command', 'entryPoint', 'rulesInOrder'];
const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const isUnset = (value) => value === undefined || value === null || (Array.isArray(value) && value.length === 0);

/** One spelling for equal settings. An empty object stays, because `{ Block: {} }` is not `{ Allow: {} }`. */
function canonical(value, key) {
  if (Array.isArray(value)) {
    const items = value.map((item) => canonical(item));
    return ORDERED_LISTS.includes(key)
      ? items
      : items.sort((a, b) => JSON.stringify(a).localeCompare(JSON.stringify(b)));
  }
  if (!isObject(value)) return value;
  const keys = Object.keys(value).filter((name) => !isUnset(value[name]));
  return Object.fromEntries(keys.sort().map((name) => [name, canonical(value[name], name)]));
}

export const isSame = (a, b) => isDeepStrictEqual(canonical(a), canonical(b));

/** A line for each setting that differs between two snapshots. */
export const differences = (expected, actual) => compare(canonical(expected), canonical(actual), []);

function compare(expected, actual, path) {
  if (isDeepStrictEqual(expected, actual)) return [];
  const where = path.join(' > ');
  if (actual === undefined) return [`${where} is gone`];
  if (expected === undefined) return [`${where} is new`];
  if (isObject(expected) && isObject(actual))
    return Object.keys({ ...expected, ...actual }).flatMap((key) =>
      compare(expected[key], actual[key], [...path, key]),
    );
  if (Array.isArray(expected) && Array.isArray(actual)) {
    const lines = [
      ...missingFrom(actual, expected).map((item) => `${where} lost ${show(item)}`),
      ...missingFrom(expected, actual).map((item) => `${where} gained ${show(item)}`),
    ];
    return lines.length > 0 ? lines : [`${where} has another order, or a repeated entry`];
  }
  return [`${where} was ${show(expected)} and is ${show(actual)}`];
}

export const missingFrom = (list, items) => items.filter((item) => !list.some((other) => isSame(item, other)));

const show = (value) => JSON.stringify(value).slice(0, 240);
