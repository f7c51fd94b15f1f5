import { canonical, isObject, type Json, type JsonObject, own } from '../../base/json.ts';
import { type DefinedNode, sharesKey } from '../graph.ts';
import { mergeSettings } from '../merge.ts';
import type { SettingRules } from '../resource.ts';
import { revert } from '../rollback/revert.ts';
import { isSame, isWithin, keysIn, parseDocument, pick } from '../settings.ts';

/** The parameters in which two requests differ. A policy may be spelt otherwise, but `false` is not the same as nothing. */
export const changedIn = (before: JsonObject, after: JsonObject): string[] =>
  keysIn(before, after).filter((name) => {
    const [was, now] = [own(before, name), own(after, name)];
    return parseDocument(was) && parseDocument(now)
      ? !isSame(was, now)
      : canonical(was ?? null) !== canonical(now ?? null);
  });

/** The plan's edit, made on the settings as they are now. What others have added stays, and the plan wins a conflict. */
export function editOnto(now: JsonObject, before: JsonObject, after: JsonObject, rules: SettingRules): JsonObject {
  const edited = revert({ before: after, after: before, now }, rules.isMap).settings;
  return mergeSettings(edited, after, [], { ...rules, resetsOthers: true }).settings;
}

/** The settings as they are now, with the values that a run left at some paths. */
export function withPathsFrom(now: JsonObject, left: JsonObject, paths: string[], prefix = ''): JsonObject {
  const entries = keysIn(now, left).flatMap((name): [string, Json][] => {
    const [path, current, was] = [prefix + name, own(now, name), own(left, name)];
    const inside = paths.some((one) => isWithin(one, path));
    const value = !inside
      ? current
      : isObject(current) && isObject(was) && !paths.includes(path)
        ? withPathsFrom(current, was, paths, `${path}.`)
        : was;
    return value === undefined ? [] : [[name, value]];
  });
  return Object.fromEntries(entries);
}

/** What a setting was before a step wrote it. On the run's own resource that was not read, but follows from its making. */
export function priorSettingsOf({ change, resource, parent, owner, predecessors }: DefinedNode): JsonObject {
  const { state, before } = change.evidence;
  if (state || before) return state?.settings ?? {};
  const made = (parent ?? owner)?.change.after?.settings ?? {};
  const nested = (name: string): Json | undefined => {
    const [first = '', ...rest] = name.split('.');
    const inner = own(made, first);
    return own(made, name) ?? (isObject(inner) ? own(inner, rest.join('.')) : undefined);
  };
  const names = resource.scope ?? [];
  const inherited = names.flatMap((name): [string, Json][] => {
    const value =
      nested(name) ?? (names.length === 1 && resource.parentSetting ? nested(resource.parentSetting) : undefined);
    return value === undefined ? [] : [[name, value]];
  });
  const earlier = predecessors
    .filter((one) => sharesKey(resource, one.resource))
    .map((one) => one.change.after?.settings);
  const all: JsonObject = Object.assign({}, resource.initialSettings, Object.fromEntries(inherited), ...earlier);
  return pick(all, resource.scope);
}
