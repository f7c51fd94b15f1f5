import { type JsonObject, own } from '../../base/json.ts';
import { isBlank, omit, pick } from '../../resources/settings.ts';
import type { InPlace } from '../cli-provider/resource.ts';

/** How the items of a collection are changed in place. */
export interface ItemUpdate {
  /** A PUT clears what it leaves out. */
  method: 'PATCH' | 'PUT';
  /** The members that it takes. */
  members: string[];
  /** Members that only a new item can have otherwise. */
  fixed?: string[];
  /** What a PATCH sends for a member that is no longer given. */
  defaults?: JsonObject;
}

/** The call that gives some members of an item the values in `target`, and keeps the others as they are now. */
export function updateItem(
  { method, members, fixed = [], defaults }: ItemUpdate,
  address: string,
  { target, changed, found }: { target: JsonObject; changed: string[]; found: JsonObject },
): InPlace {
  const valueFor = (name: string): JsonObject[string] | undefined => own(target, name) ?? own(defaults, name);
  const handled = changed.filter(
    (name) => members.includes(name) && (method === 'PUT' || valueFor(name) !== undefined),
  );
  const written = handled.flatMap((name) => (valueFor(name) === undefined ? [] : [[name, valueFor(name)]]));
  const kept = method === 'PUT' ? Object.entries(omit(pick(found, members), handled)) : [];
  const body = Object.fromEntries([...kept.filter(([, value]) => value === false || !isBlank(value)), ...written]);
  return {
    commands: handled.length > 0 ? [[method, address, JSON.stringify(body)]] : [],
    replacedBy: changed.filter((name) => fixed.includes(name)),
    unhandled: changed.filter((name) => !handled.includes(name)),
    settings: handled,
  };
}
