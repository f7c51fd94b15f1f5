import { asList, canonical, isObject, type Json, type JsonObject, own } from '../../base/json.ts';
import { parseDuration } from '../../base/text.ts';
import { search } from '../query.ts';
import { itemsOf, joinItems } from './bind.ts';
import type { Flag, Spec } from './grammar.ts';
import { type Option, wordsOf } from './line.ts';
import { nameOf } from './parse.ts';
import type { Commands } from './resource.ts';

// Goes between a command's flags and the settings in a description.

export const sameFlag = (flag: Flag | undefined, { flags }: Spec): Flag | undefined =>
  flags.find(({ names }) => flag?.names.some((name) => name.startsWith('--') && names.includes(name)));

export const lastPart = (text: string): string => text.replace(/\/+$/, '').replace(/.*\//, '');

export const valuesOf = ({ name, values, flag }: Option): string[] =>
  values.length === 0 ? [String(!name.startsWith('no-'))] : flag?.list ? values.flatMap(itemsOf) : values;

/** The same value, whichever of the CLI's and the API's spellings it has. */
function fold(value: Json): string {
  const text = String(value).toLowerCase();
  const ms = /^\d+[smhd]$/.test(text)
    ? parseDuration(text.replace(/^(\d+)d$/, (_, days) => `${days * 24}h`))
    : undefined;
  return ms ? `${ms}ms` : (/^[\d.:a-f]+\/\d+$/.test(text) ? text : lastPart(text)).replace(/[_ ]/g, '-');
}

const itemsIn = (value: Json, flag: Flag | undefined): string[] =>
  asList(value).flatMap((item) => (flag?.list && Array.isArray(value) ? String(item).split(',') : String(item)));

export function agrees(option: Option, actual: Json): boolean {
  const asked = valuesOf(option);
  if (isObject(actual))
    return asked.every((pair) => Object.entries(actual).some(([key, value]) => pair === `${key}=${value}`));
  const there = actual === null && asked[0] === 'false' ? ['false'] : itemsIn(actual, option.flag).map(fold);
  return canonical(asked.map(fold).sort()) === canonical(there.sort());
}

export function restore(
  settings: Option[],
  pathOf: (option: Option) => string | undefined,
  prior: JsonObject,
  found: JsonObject,
  spec: Spec | undefined,
  update: string[],
): Commands {
  const lost: string[] = [];
  const flags = new Map<string, string[]>();
  for (const option of settings) {
    const path = pathOf(option);
    const was = own(prior, path ?? '') ?? null;
    const now = path === undefined ? null : search(found, path);
    if (path !== undefined && canonical(was) === canonical(now)) continue;
    const back = path !== undefined && spec ? flagsFor(option, was, now, spec) : undefined;
    if (back) flags.set(path ?? '', back);
    else lost.push(`--${option.name}`);
  }
  return {
    commands: flags.size > 0 ? [[...update, ...[...flags.values()].flat()]] : [],
    left: lost.length > 0 ? `it was there before the run, and ${lost.join(', ')} cannot be put back` : undefined,
  };
}

/** The flags of `update` that set something back to what it was. */
export function flagsFor(option: Option, was: Json, now: Json, spec: Spec): string[] | undefined {
  const name = option.name.replace(/^(no-|update-|remove-|clear-)/, '');
  const named = (one: string): Flag | undefined => spec.flags.find(({ names }) => names.includes(`--${one}`));
  const pairs = Object.entries(isObject(was) ? was : {}).map(([key, value]) => `${key}=${value}`);
  if (named(`update-${name}`) && named(`remove-${name}`)) {
    const added = Object.keys(isObject(now) ? now : {}).filter((key) => !isObject(was) || !(key in was));
    const list = (verb: string, items: string[]): string[] =>
      items.length > 0 ? [`--${verb}-${name}`, joinItems(items)] : [];
    return [...list('update', pairs), ...list('remove', added)];
  }
  const flag = named(name) ?? sameFlag(option.flag, spec);
  if (!flag) return undefined;
  if (flag.takes === 'none') return was === true ? [`--${name}`] : named(`no-${name}`) && [`--no-${name}`];
  const values = isObject(was) ? pairs : itemsIn(was, flag);
  if (values.length === 0) return isObject(now) ? [`--${name}`, ''] : named(`clear-${name}`) && [`--clear-${name}`];
  return wordsOf({ name: nameOf(flag), flag, values: flag.list ? [joinItems(values)] : values });
}
