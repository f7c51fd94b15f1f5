import { canonical, isObject, type Json, own } from '../base/json.ts';
import { isBlank, isSame, omit } from './settings.ts';

// How the entries of a list are told apart. Diffs, merges and rollbacks must agree on that.

const NATURAL_KEYS = [
  ...['Sid', 'ID', 'Id', 'Key', 'Name', 'name', 'id'],
  ...['key', 'TagKey', 'PathPattern', 'ErrorCode', 'HeaderName', 'EventType', 'containerPath'],
];

// A function cannot have two versions of one layer.
const LAYER = /^(arn:[^:]+:lambda:.*:layer:[^:]+):\d+$/;

const keyMemberOf = (item: Json): string | undefined =>
  isObject(item) ? NATURAL_KEYS.find((key) => !isBlank(item[key]) && typeof item[key] !== 'object') : undefined;

/** What an entry is known by, whatever else it holds. */
export function naturalKey(item: Json): string | undefined {
  if (typeof item === 'string') return LAYER.exec(item)?.[1];
  const member = keyMemberOf(item);
  return member && isObject(item) ? String(item[member]) : undefined;
}

/** The name by which a person, or a step's `remove`, means an entry. One with no name goes by its place. */
export function entryName(item: Json, index: number): string {
  const [only, another] = isObject(item) ? Object.values(item) : [item];
  return naturalKey(item) ?? (another === undefined && typeof only !== 'object' ? String(only) : `#${index + 1}`);
}

export const isSameValue = (a: Json | undefined, b: Json | undefined, path: string[]): boolean =>
  (typeof a !== 'object' && typeof b !== 'object' && String(a) === String(b)) || isSame(a, b, path);

/** Whether an entry has all that another gives. Services fill in ids and defaults. */
function covers(entry: Json | undefined, given: Json, path: string[]): boolean {
  if (isSameValue(entry, given, path)) return true;
  if (!isObject(entry) || !isObject(given)) return false;
  return Object.entries(given).every(([key, value]) => covers(own(entry, key), value, [...path, key]));
}

/** Entries with no name, of which a list can have only one for each storage class, or for each port. */
function sharesPlace(entry: Json, item: Json): boolean {
  if (!isObject(entry) || !isObject(item)) return false;
  const shares = (member: string): boolean => member in item && entry[member] === item[member];
  return shares('StorageClass') || (shares('containerPort') && (entry.protocol ?? 'tcp') === (item.protocol ?? 'tcp'));
}

/** For each given entry, the index of the current one that it stands for, or -1. */
export function pairEntries(current: Json[], given: Json[], path: string[]): number[] {
  const free = new Set(current.keys());
  const byKey = new Map(current.map((item, at) => [naturalKey(item) ?? canonical(item), at]));
  const take = (at = -1): number => (free.delete(at) ? at : -1);
  const pairs = given.map((item) => take(byKey.get(naturalKey(item) ?? canonical(item))));
  const withoutKey = (item: Json): Json => (isObject(item) ? omit(item, [keyMemberOf(item) ?? '']) : item);
  const tests = [
    (entry: Json, item: Json): boolean => isSameValue(withoutKey(entry), item, path),
    // A statement that lacks a condition is another statement.
    (entry: Json, item: Json): boolean => !path.includes('Statement') && covers(entry, item, path),
    sharesPlace,
  ];
  for (const fits of tests)
    for (const [i, item] of given.entries())
      if (pairs[i] === -1 && naturalKey(item) === undefined)
        pairs[i] = take([...free].find((at) => fits(current[at] ?? null, item)));
  return pairs;
}
