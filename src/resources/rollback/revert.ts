import { asList, canonical, isObject, type Json, type JsonObject, own } from '../../base/json.ts';
import { naturalKey } from '../lists.ts';
import { isBlank, isOrdered, isSame, keysIn, normalize, parseDocument } from '../settings.ts';

export interface Reverted {
  settings: JsonObject;
  /** The paths at which someone has changed the run's own value since. They stay as they are now. */
  conflicts: string[];
}

type Value = Json | undefined;

interface Versions<T = Value> {
  before: T;
  after: T;
  now: T;
}

interface Merge {
  isMap(path: string[]): boolean;
  conflicts: string[];
}

/** Takes out of the settings as they are now what the run put in, and puts back what it took out. */
export function revert(versions: Versions<JsonObject>, isMap: Merge['isMap']): Reverted {
  const merge: Merge = { isMap, conflicts: [] };
  return { settings: revertMembers(versions, [], merge), conflicts: merge.conflicts };
}

function revertMembers({ before, after, now }: Versions<JsonObject>, path: string[], merge: Merge): JsonObject {
  const entries = keysIn(before, after, now).flatMap((key): [string, Json][] => {
    const versions = { before: own(before, key), after: own(after, key), now: own(now, key) };
    const value = revertValue(versions, [...path, key], merge);
    return value === undefined ? [] : [[key, value]];
  });
  return Object.fromEntries(entries);
}

function revertValue(versions: Versions, path: string[], merge: Merge): Value {
  const { before, after, now } = versions;
  if (isSame(before, after, path) || isSame(before, now, path)) return now;
  if (isSame(after, now, path)) return before;
  const merged = revertInside(versions, path, merge);
  if (merged !== undefined) return merged;
  merge.conflicts.push(path.join('.'));
  return now;
}

/** Undefined where the run's change cannot be told from the later one. */
function revertInside({ before, after, now }: Versions, path: string[], merge: Merge): Value {
  const [afterDocument, nowDocument] = [parseDocument(after), parseDocument(now)];
  if (afterDocument?.Statement !== undefined && nowDocument) {
    const documents = { before: parseDocument(before), after: afterDocument, now: nowDocument };
    const document = revertInside(documents, path, { ...merge, isMap: () => false });
    return document === undefined ? undefined : JSON.stringify(document);
  }
  if (Array.isArray(now) && (Array.isArray(after) || after === undefined))
    return revertList({ before: asList(before), after: asList(after), now }, path, merge);
  if (!isObject(after) || !isObject(now)) return undefined;
  if (isObject(before) || merge.isMap(path))
    return revertMembers({ before: isObject(before) ? before : {}, after, now }, path, merge);
  return revertNewStructure(after, now, path, merge);
}

/** The run made a structure, and others added to its lists or maps. Its plain members are then theirs too. */
function revertNewStructure(after: JsonObject, now: JsonObject, path: string[], merge: Merge): Value {
  const isCollection = (key: string): boolean => Array.isArray(after[key]) || merge.isMap([...path, key]);
  const plain = Object.fromEntries(Object.entries(after).filter(([key]) => !isCollection(key)));
  if (Object.keys(plain).some((key) => !isSame(after[key], now[key], [...path, key]))) return undefined;
  // Lists that nobody has added to are needed by whatever was added elsewhere.
  const untouched = Object.entries(after).filter(([key, value]) => isSame(value, now[key], [...path, key]));
  if (untouched.length === Object.keys(after).length) return undefined;
  const reverted = revertMembers({ before: Object.fromEntries(untouched), after, now }, path, merge);
  return Object.keys(after).some((key) => !isBlank(after[key]) && isBlank(reverted[key])) ? undefined : reverted;
}

function revertList({ before, after, now }: Versions<Json[]>, path: string[], merge: Merge): Value {
  const textOf = (item: Json): string => canonical(normalize(item, [...path, '']));
  const lacking = (items: Json[], others: Json[]): Json[] => {
    const texts = new Set(others.map(textOf));
    return items.filter((item) => !texts.has(textOf(item)));
  };
  const added = lacking(after, before);
  const removed = lacking(lacking(before, after), now);
  const rewritten = lacking(added, now);
  // With no key, an entry that someone has edited looks like one that they added in the place of the run's.
  if (rewritten.some((item) => naturalKey(item) === undefined)) return undefined;
  if (isOrdered(path) && (removed.length > 0 || added.length === 0)) return undefined;
  const theirs = lacking(now, added);
  const taken = new Set(theirs.map(naturalKey));
  const edited = new Set(rewritten.map(naturalKey));
  const isFree = (item: Json): boolean =>
    naturalKey(item) === undefined || !(taken.has(naturalKey(item)) || edited.has(naturalKey(item)));
  if (!removed.every(isFree) || rewritten.some((item) => taken.has(naturalKey(item))))
    merge.conflicts.push(path.join('.'));
  return [...theirs, ...removed.filter(isFree)];
}
