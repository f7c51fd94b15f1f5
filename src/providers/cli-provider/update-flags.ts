import { canonical, isObject, type Json, type JsonObject, own, stringsIn } from '../../base/json.ts';
import { omit } from '../../resources/settings.ts';
import { search } from '../query.ts';
import { joinItems } from './bind.ts';
import type { Spec } from './grammar.ts';
import { type Option, wordsOf } from './line.ts';
import { nameOf } from './parse.ts';
import { pairsIn } from './predict.ts';
import type { Changes, InPlace } from './resource.ts';
import type { ResourceType } from './resource-types.ts';
import { flagsFor, sameFlag, valuesOf } from './settings.ts';

// Turns an edit of a `create` command into the flags of its group's `update`.

export interface Updating {
  type: ResourceType;
  /** The options of the edited command, other than its address. */
  options: Option[];
  /** The JMESPath of each setting, by its flag. */
  paths: Record<string, string>;
  /** The command that updates it, with its address. */
  command: string[];
  spec: Spec | undefined;
}

const PLACES = ['location', 'region', 'zone'];

/** A switch and its `no-` form are one setting. */
const settingOf = ({ name }: Option): string => name.replace(/^no-/, '');

export const givenBy = (options: Option[]): JsonObject =>
  Object.fromEntries(options.map((option) => [settingOf(option), valuesOf(option)]));

const isPairs = (name: string, texts: string[]): boolean =>
  /(labels|tags)$/.test(name) && texts.every((text) => text.includes('='));

/** Only the entries that the edit is about change, so those that others added stay. */
function mapFlags(option: Option, was: string[], wanted: string[], now: Json, spec: Spec): string[] | undefined {
  const [before, after] = [pairsIn(was), pairsIn(wanted)];
  const dropped = Object.keys(before).filter((key) => !(key in after));
  const has = (verb: string): boolean => spec.flags.some(({ names }) => names.includes(`--${verb}-${option.name}`));
  if (has('update') && has('remove'))
    return [
      ...(wanted.length > 0 ? [`--update-${option.name}`, joinItems(wanted)] : []),
      ...(dropped.length > 0 ? [`--remove-${option.name}`, joinItems(dropped)] : []),
    ];
  return isObject(now) || now === null
    ? flagsFor(option, { ...omit(now ?? {}, dropped), ...after }, now ?? {}, spec)
    : undefined;
}

function flagsForEdit(name: string, was: string[], found: JsonObject, updating: Updating): string[] | undefined {
  const { type, options, paths, spec } = updating;
  if (!spec) return undefined;
  const option = options.findLast((one) => settingOf(one) === name);
  const wanted = option ? valuesOf(option) : [];
  const path = own(paths, name);
  if (path !== undefined && isPairs(name, [...was, ...wanted]))
    return mapFlags(option ?? { name, values: [] }, was, wanted, search(found, path), spec);
  const named = (one: string): Spec['flags'][number] | undefined =>
    spec.flags.find(({ names }) => names.includes(`--${one}`));
  if (option) {
    const flag = named(own(type.updatedAs, name) ?? option.name) ?? sameFlag(option.flag, spec);
    const isBareSwitch = option.values.length === 0 && flag?.takes !== 'none' && flag?.takes !== 'switch';
    return (
      flag &&
      wordsOf({
        name: named(option.name) ? option.name : nameOf(flag),
        flag,
        values: isBareSwitch ? wanted : option.values,
      })
    );
  }
  const fallback = own(type.defaults, name);
  if (fallback !== undefined) return named(name) && [`--${name}=${fallback}`];
  const reset = named(`clear-${name}`) ? `clear-${name}` : canonical(was) === '["true"]' && `no-${name}`;
  return reset && named(reset) ? [`--${reset}`] : undefined;
}

export function updateByFlags({ before, changed }: Changes, found: JsonObject, updating: Updating): InPlace {
  const { type, options, paths, command } = updating;
  const replacedBy = changed.filter((name) => [...PLACES, ...(type.fixed ?? [])].includes(name));
  const names =
    type.isUpdatedWhole && changed.length > 0 ? [...new Set([...changed, ...options.map(settingOf)])] : changed;
  const flags = names.map((name) => flagsForEdit(name, stringsIn(own(before, name)), found, updating));
  const given = flags.flatMap((one) => one ?? []);
  return {
    commands: given.length > 0 ? [[...command, ...given]] : [],
    replacedBy: replacedBy.map((name) => `--${name}`),
    unhandled: names.filter((_, i) => !flags[i]).map((name) => `--${name}`),
    settings: changed.flatMap((name) => own(paths, name) ?? []),
  };
}

/** Sets some settings, which are named by their JMESPaths, to those in `target`. */
export function putBackByFlags(target: JsonObject, changed: string[], found: JsonObject, updating: Updating): InPlace {
  const { type, options, paths, command, spec } = updating;
  const flagOf = (path: string): string | undefined => Object.keys(paths).find((name) => paths[name] === path);
  const others = type.isUpdatedWhole ? options.flatMap((option) => own(paths, settingOf(option)) ?? []) : [];
  const settings = [...new Set([...changed, ...others])];
  const flags = settings.map((path) => {
    const name = flagOf(path);
    if (!spec || name === undefined || type.fixed?.includes(name)) return undefined;
    return flagsFor(
      { name: own(type.updatedAs, name) ?? name, values: [] },
      own(target, path) ?? null,
      search(found, path),
      spec,
    );
  });
  const given = flags.flatMap((one) => one ?? []);
  return {
    commands: given.length > 0 ? [[...command, ...given]] : [],
    ...{ replacedBy: [], unhandled: settings.filter((_, i) => !flags[i]), settings },
  };
}
