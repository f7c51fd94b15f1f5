import { asList, isObject, type Json, type JsonObject, own } from '../../base/json.ts';
import { isBlank, keysIn, omit, pick } from '../../resources/settings.ts';
import type { InPlace } from '../cli-provider/resource.ts';

/** How the items of a collection are changed in place. */
export interface ItemUpdate {
  /** A PUT clears what it leaves out. A PATCH keeps it, at any depth. */
  method: 'PATCH' | 'PUT';
  /** The members that it takes. */
  members: string[];
  /** Members that only a new item can have otherwise. */
  fixed?: string[];
  /** What a PATCH sends for a member that is no longer given. */
  defaults?: JsonObject;
  /** The depth of the entries, such as variables, that a PATCH removes when it gives them as null. */
  entriesAt?: number;
  /** Lists to which others may have added, and which are written whole. */
  shared?: string[];
}

interface ItemEdit {
  before: JsonObject;
  target: JsonObject;
  changed: string[];
  found: JsonObject;
}

/** The call that gives some members of an item the values in `target`, and keeps the others as they are now. */
export function updateItem(update: ItemUpdate, address: string, edit: ItemEdit): InPlace {
  const { method, members, fixed = [], shared = [] } = update;
  const { before, changed, found } = edit;
  const names = changed.filter((name) => members.includes(name));
  const unhandled = changed.filter((name) => !names.includes(name));
  const lists = names.filter((name) => shared.includes(name)).map((name) => [name, withOthersItems(name, edit)]);
  const target = { ...pick(edit.target, names), ...Object.fromEntries(lists) };
  const kept = Object.entries(omit(pick(found, members), names));
  const body =
    method === 'PUT'
      ? { ...Object.fromEntries(kept.filter(([, value]) => value === false || !isBlank(value))), ...target }
      : patchBetween(pick(before, names), target, { ...update, path: [], unhandled });
  return {
    commands: names.length > 0 && Object.keys(body).length > 0 ? [[method, address, JSON.stringify(body)]] : [],
    replacedBy: changed.filter((name) => fixed.includes(name)),
    // A CNAME may not stand beside another record of its name.
    isOldFirst: [before.type, edit.target.type].includes('CNAME') && before.name === edit.target.name,
    unhandled,
    settings: names,
  };
}

function withOthersItems(name: string, { before, target, found }: ItemEdit): Json[] {
  const itemsIn = (members: JsonObject): Json[] => asList(own(members, name) ?? []);
  return [...new Set([...itemsIn(target), ...itemsIn(found).filter((item) => !itemsIn(before).includes(item))])];
}

interface Patching extends Pick<ItemUpdate, 'defaults' | 'entriesAt'> {
  path: string[];
  /** Collects what is no longer given, and has no known default. */
  unhandled: string[];
}

function patchBetween(before: JsonObject, target: JsonObject, patching: Patching): JsonObject {
  const entries = keysIn(before, target).flatMap((name): [string, Json][] => {
    const [was, wanted, fallback] = [own(before, name), own(target, name), own(patching.defaults, name)];
    const path = [...patching.path, name];
    const isGiven = wanted !== undefined && wanted !== null;
    if (path.length === patching.entriesAt) return [[name, wanted ?? null]];
    if (isObject(was) && (!isGiven || isObject(wanted))) {
      const inner = { ...patching, path, defaults: isObject(fallback) ? fallback : {} };
      return [[name, patchBetween(was, isObject(wanted) ? wanted : {}, inner)]];
    }
    if (isGiven) return [[name, wanted]];
    if (was === undefined || was === null) return [];
    if (fallback === undefined) patching.unhandled.push(path.join('.'));
    return fallback === undefined ? [] : [[name, fallback]];
  });
  return Object.fromEntries(entries);
}
