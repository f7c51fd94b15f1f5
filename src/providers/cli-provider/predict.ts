import { asList, dig, isObject, type Json, type JsonObject } from '../../base/json.ts';
import { isSame, omit, pick } from '../../resources/settings.ts';
import { search } from '../query.ts';
import type { Option } from './line.ts';
import type { Prediction } from './resource.ts';
import type { ResourceType } from './resource-types.ts';
import { agrees, valuesOf } from './settings.ts';

const VARIABLES = /^((set|update|remove|clear|replace)-)?env-vars$/;

export const pairsIn = (texts: string[]): JsonObject =>
  Object.fromEntries(texts.filter(Boolean).map((text) => [text.replace(/=.*/s, ''), text.replace(/^[^=]*=?/, '')]));

/** A map as a flag leaves it. One that does not say `update` or `remove` replaces the whole. */
function mapAfter(current: JsonObject, option: Option, verb: string): JsonObject {
  if (verb === 'clear') return {};
  if (verb === 'remove') return omit(current, valuesOf(option));
  return { ...(verb === 'update' && current), ...pairsIn(valuesOf(option)) };
}

function variablesIn(value: Json): JsonObject {
  if (isObject(value)) return value;
  return Object.fromEntries(asList(value).map((one) => [dig(one, 'name')[0], dig(one, 'value')[0] ?? '(a reference)']));
}

/** What a command's flags make of the settings in a description. */
export function predict(
  options: Option[],
  pathOf: (option: Option) => string | undefined,
  found: JsonObject,
  { variables, addsVariables }: ResourceType,
): Prediction {
  const { current, written, unseen }: Prediction = { current: {}, written: {}, unseen: [] };
  for (const option of options) {
    const verb = option.name.replace(/-.*/, '');
    const path = pathOf(option);
    if (variables && VARIABLES.test(option.name)) {
      current.env ??= variablesIn(search(found, variables));
      const adds = verb === 'set' && addsVariables;
      written.env = mapAfter(variablesIn(written.env ?? current.env), option, adds ? 'update' : verb);
    } else if (path === undefined) unseen.push(`--${option.name}`);
    else written[path] = valueAfter(written[path] ?? search(found, path), option, verb);
  }
  return { current, written, unseen };
}

function valueAfter(now: Json, option: Option, verb: string): Json {
  const values = valuesOf(option);
  const isMap =
    isObject(now) || (now === null && /(labels|tags)$/.test(option.name) && values.every((text) => text.includes('=')));
  if (isMap) return mapAfter(isObject(now) ? now : {}, option, verb);
  if (verb === 'clear') return Array.isArray(now) ? [] : null;
  if (verb === 'remove') return asList(now).filter((item) => !values.includes(String(item)));
  if (agrees(option, now)) return now;
  return Array.isArray(now) || values.length > 1 ? values : (values[0] ?? null);
}

/**
 * What the body of a REST call makes of an item. Lists are compared, since a write replaces each as a whole. Other
 * members that are not `watched` may hold secrets, so they are only named.
 */
export function predictBody(body: JsonObject, found: JsonObject, watched: string[]): Prediction {
  const others = Object.keys(omit(body, watched)).filter((name) => !isSame(body[name], found[name], [name]));
  const lists = others.filter((name) => Array.isArray(body[name]) && Array.isArray(found[name]));
  return {
    current: pick(found, lists),
    written: pick(body, [...watched, ...lists]),
    unseen: others.filter((name) => !lists.includes(name)),
  };
}
