import { isObject, type Json, type JsonObject, own } from '../../base/json.ts';
import { entryName, isSameValue, pairEntries } from '../lists.ts';
import { asListInPolicy, atEntry, atMember, inDocument, type Position, topOf } from '../position.ts';
import type { SettingRules } from '../resource.ts';
import { keysIn, parseDocument } from '../settings.ts';

/** One setting or entry that is added, changed or dropped. */
export interface Edit {
  path: string[];
  before?: Json;
  after?: Json;
}

type Value = Json | undefined;

export const isDropped = ({ after }: Edit): boolean => after === undefined;

/** What writing some settings does to the current ones. Lists are compared by entry, and policies by statement. */
export const editsBetween = (before: JsonObject, after: JsonObject, rules: SettingRules): Edit[] =>
  memberEdits(before, after, topOf(rules));

function memberEdits(before: JsonObject, after: JsonObject, at: Position): Edit[] {
  const isMap = at.rules.isMap(at.members);
  const isPolicy = Array.isArray(before.Statement ?? after.Statement);
  return keysIn(before, after).flatMap((name) => {
    const [was, now, inner] = [own(before, name), own(after, name), atMember(at, name)];
    if (isPolicy && name !== 'Statement') return [];
    // A variable with an empty value is still a variable.
    if (isMap && (was === undefined || now === undefined) && !isPolicy)
      return { path: inner.path, before: was, after: now };
    return valueEdits(was, now, inner);
  });
}

function valueEdits(before: Value, after: Value, at: Position): Edit[] {
  const isAtomic = at.rules.isAtomic?.(at.members);
  const isSame = isSameValue(before, after, at.members);
  // Two maps that differ only in empty values count as the same, so they are looked into.
  if (isSame && (isAtomic || !isObject(before))) return [];
  if (after === undefined && at.rules.isDefault?.(at.members, before ?? null)) return [];
  const inside = isAtomic ? undefined : editsInside(before, after, at);
  if (inside && (inside.length > 0 || isSame || !isEmptyStructure(before ?? after))) return inside;
  // A plain value that is left out stays as it is, unless the command resets it.
  return after === undefined && (!at.rules.resetsOthers || before === 0) ? [] : [{ path: at.path, before, after }];
}

/** Some structures mean something just by being there. */
const isEmptyStructure = (value: Value): boolean => isObject(value) && Object.keys(value).length === 0;

/** Undefined unless both values are documents, lists or structures. One of them may be absent. */
function editsInside(before: Value, after: Value, at: Position): Edit[] | undefined {
  const [wasDocument, nowDocument] = [parseDocument(before), parseDocument(after)];
  if ((wasDocument || nowDocument) && (wasDocument || !before) && (nowDocument || after === undefined || after === ''))
    return memberEdits(wasDocument ?? {}, nowDocument ?? {}, inDocument(at));
  const [was, now] = [asListInPolicy(before, at), asListInPolicy(after, at)];
  if ((was === undefined || Array.isArray(was)) && (now === undefined || Array.isArray(now)))
    return listEdits(was ?? [], now ?? [], at);
  if ((was === undefined || isObject(was)) && (now === undefined || isObject(now)))
    return memberEdits(was ?? {}, now ?? {}, at);
  return undefined;
}

function listEdits(before: Json[], after: Json[], at: Position): Edit[] {
  const pairs = pairEntries(before, after, at.members);
  const paired = new Set(pairs);
  const dropped = before.flatMap((entry, i): Edit[] =>
    paired.has(i) ? [] : [{ path: atEntry(at, entryName(entry, i)).path, before: entry }],
  );
  const written = after.flatMap((item, i): Edit[] => {
    const entry = before[pairs[i] ?? -1];
    const inner = atEntry(at, entryName(entry ?? item, i));
    if (entry === undefined) return [{ path: inner.path, after: item }];
    if (!isObject(entry) || !isObject(item))
      return isSameValue(entry, item, at.members) ? [] : [{ path: inner.path, before: entry, after: item }];
    // The service may have given it its key.
    const isKey = ({ path, before: was }: Edit): boolean =>
      path.length === inner.path.length + 1 && was === inner.path.at(-1);
    return memberEdits(entry, item, inner).filter((edit) => !(isDropped(edit) && isKey(edit)));
  });
  const isReordered =
    dropped.length + written.length === 0 && pairs.some((was, i) => was !== i) && at.rules.isOrdered?.(at.members);
  return isReordered ? [{ path: at.path, before, after }] : [...dropped, ...written];
}
