import { asList, isObject, type Json, type JsonObject, mapValues, own } from '../base/json.ts';
import { clip } from '../base/text.ts';
import { entryName, pairEntries } from './lists.ts';
import { asListInPolicy, atEntry, atMember, inDocument, isInPolicy, type Position, topOf } from './position.ts';
import type { SettingRules } from './resource.ts';
import { isSame, keysIn, omit, parseDocument, pick } from './settings.ts';

export interface Merged {
  /** The settings to send. */
  settings: JsonObject;
  /** The paths of the entries that `remove` took out. */
  removed: string[];
  /** The names in `remove` that no entry has. */
  unmatched: string[];
}

const POLICY_VERSION = '2012-10-17';

/** A name in `remove` fits several entries. */
export class AmbiguousNameError extends Error {}

/** Takes the `remove` entries out of the current settings, and then merges the given ones into them. */
export function mergeSettings(current: JsonObject, given: JsonObject, remove: string[], rules: SettingRules): Merged {
  const top = topOf(rules);
  const paths = remove.length > 0 ? pathsIn(current, top) : [];
  const found = remove.map((name) => findEntry(name, paths, Object.keys(given), rules));
  const removed = found.flatMap((path) => path ?? []);
  const rest = removed.length > 0 ? without(current, new Set(removed), top) : current;
  const joined = mergeMembers(isObject(rest) ? rest : {}, given, top);
  const merged = removed.length > 0 ? mapValues(joined, withoutEmptyGrants) : joined;
  const touched = keysIn(merged).filter((name) => name in given || !isSame(merged[name], current[name], [name]));
  return {
    settings: rules.resetsOthers ? merged : pick(merged, touched),
    removed,
    unmatched: remove.filter((_, i) => found[i] === undefined),
  };
}

function mergeMembers(current: JsonObject, given: JsonObject, at: Position): JsonObject {
  const kept = omit(current, at.rules.ruledOut?.(at.members, current, given) ?? []);
  const merged = Object.entries(given).map(([name, value]) => [
    name,
    mergeValue(own(kept, name), value, atMember(at, name)),
  ]);
  return { ...kept, ...Object.fromEntries(merged) };
}

function mergeValue(current: Json | undefined, given: Json, at: Position): Json {
  if (current === undefined || current === '') return withPolicyVersion(given);
  if (at.rules.isAtomic?.(at.members)) return given;
  if (typeof current === 'string' && isSame(current, given, at.members)) return current;
  const [currentDocument, givenDocument] = [parseDocument(current), parseDocument(given)];
  if (currentDocument && givenDocument)
    return JSON.stringify(mergeMembers(currentDocument, givenDocument, inDocument(at)));
  const [now, added] = [asListInPolicy(current, at), asListInPolicy(given, at)];
  if (Array.isArray(now) && Array.isArray(added)) return mergeList(now, added, at);
  return isObject(current) && isObject(given) ? mergeMembers(current, given, at) : given;
}

/** A step gives only its own statements, and cannot know that they are the first. */
function withPolicyVersion(given: Json): Json {
  const document = parseDocument(given);
  return document?.Statement && !document.Version ? JSON.stringify({ Version: POLICY_VERSION, ...document }) : given;
}

function mergeList(current: Json[], given: Json[], at: Position): Json[] {
  const pairs = pairEntries(current, given, at.members);
  const kept = current.map((entry, i) => {
    const item = given[pairs.indexOf(i)];
    if (!isObject(entry) || !isObject(item)) return item ?? entry;
    return isInPolicy(at) && 'Effect' in item ? restate(entry, item) : mergeMembers(entry, item, at);
  });
  return [...kept, ...given.filter((_, i) => pairs[i] === -1)];
}

/** Joining the lists of two whole statements would allow each action on each resource, which neither does. */
function restate(statement: JsonObject, given: JsonObject): JsonObject {
  const opposites = Object.keys(given).map((name) => (name.startsWith('Not') ? name.slice(3) : `Not${name}`));
  return { ...omit(statement, opposites), ...given };
}

/** The members or entries of a value, each at its position. */
function childrenOf(value: Json, at: Position): [Json, Position][] {
  if (at.rules.isAtomic?.(at.members)) return [];
  const document = parseDocument(value);
  if (document) return childrenOf(document, inDocument(at));
  if (Array.isArray(value)) return value.map((item, i) => [item, atEntry(at, entryName(item, i))]);
  return isObject(value) ? Object.entries(value).map(([name, item]) => memberAt(item, atMember(at, name))) : [];
}

/** A policy's only action or principal can be removed like one of several. */
const memberAt = (value: Json, at: Position): [Json, Position] => [asListInPolicy(value, at) ?? value, at];

const pathsIn = (value: Json, at: Position): string[][] =>
  childrenOf(value, at).flatMap(([item, inner]) => [inner.path, ...pathsIn(item, inner)]);

/** The path that ends in a name. The settings that the step gives are searched first. */
function findEntry(name: string, paths: string[][], given: string[], rules: SettingRules): string | undefined {
  // An entry's place may be another's by the time the step is sent.
  const fitting = paths.filter(
    (path) =>
      `.${path.join('.')}`.endsWith(`.${name}`) &&
      name.length >= (path.at(-1) ?? '').length &&
      !/(^|\.)#\d+(\.|$)/.test(name) &&
      (path.length > 1 || rules.resetsOthers),
  );
  const near = fitting.filter(([setting = '']) => given.includes(setting));
  const texts = [...new Set((near.length > 0 ? near : fitting).map((path) => path.join('.')))];
  if (texts.length > 1) throw new AmbiguousNameError(`"${name}" could be ${clip(texts.join(' or '), 400)}`);
  return texts[0];
}

function without(value: Json, paths: ReadonlySet<string>, at: Position): Json {
  const prefix = at.path.map((name) => `${name}.`).join('');
  if (![...paths].some((path) => path.startsWith(prefix))) return value;
  const document = parseDocument(value);
  if (document) return JSON.stringify(without(document, paths, inDocument(at)));
  const kept = childrenOf(value, at)
    .filter(([, { path }]) => !paths.has(path.join('.')))
    .map(([item, inner]): [string, Json] => {
      const name = inner.path.at(-1) ?? '';
      const rest = without(item, paths, inner);
      return [name, rest === item && isObject(value) ? (own(value, name) ?? null) : rest];
    });
  if (Array.isArray(value)) return kept.map(([, item]) => item);
  return isObject(value) ? Object.fromEntries(kept) : value;
}

const isEmptyList = (value: Json | undefined): boolean => Array.isArray(value) && value.length === 0;

/** A statement that has lost its last action, resource or principal says nothing, and the cloud refuses it. */
function withoutEmptyGrants(setting: Json): Json {
  const document = parseDocument(setting);
  if (!document?.Statement) return setting;
  const statements = asList(document.Statement).flatMap((statement): Json[] => {
    if (!isObject(statement)) return [statement];
    const { Action, Resource, Principal } = statement;
    if ([Action, Resource, Principal].some(isEmptyList)) return [];
    if (!isObject(Principal)) return [statement];
    const principals = Object.entries(Principal).filter(([, names]) => !isEmptyList(names));
    return principals.length > 0 ? [{ ...statement, Principal: Object.fromEntries(principals) }] : [];
  });
  const isWhole = isSame(statements, document.Statement, ['Statement']);
  return isWhole ? setting : JSON.stringify({ ...document, Statement: statements });
}
