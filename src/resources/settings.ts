import {
  asList,
  canonical,
  isObject,
  type Json,
  type JsonObject,
  mapStrings,
  mapValues,
  own,
  tryJson,
} from '../base/json.ts';
import { HIDDEN } from '../base/secrets.ts';
import type { ResourceState } from '../runs/entries.ts';
import type { Difference, Snapshot } from './resource.ts';

// Clouds return most lists in any order. In these, the order has a meaning.
const ORDERED = new Set(['Layers', 'command', 'entryPoint', 'CORSRules', 'RoutingRules', 'CacheBehaviors', 'rules']);

// These structures mean something even when they are empty.
const SWITCHES = new Set(['Allow', 'Block', 'Count', 'None', 'Captcha', 'Challenge', 'EventBridgeConfiguration']);

export const isOrdered = (path: string[]): boolean => ORDERED.has(path.findLast((name) => name !== 'Items') ?? '');

/** A setting that is JSON inside a string, such as a policy. */
export function parseDocument(value: Json | undefined): JsonObject | undefined {
  const parsed = typeof value === 'string' && /^\s*\{/.test(value) ? tryJson(value) : undefined;
  if (!isObject(parsed)) return undefined;
  return parsed.Statement === undefined ? parsed : { ...parsed, Statement: asList(parsed.Statement) };
}

export const isBlank = (value: Json | undefined): boolean =>
  typeof value === 'object' && value !== null
    ? Object.keys(value).length === 0
    : value === undefined || value === null || value === false || value === '';

export const isMasked = (value: Json | undefined): boolean => JSON.stringify(value ?? null).includes(HIDDEN);

const sorted = (items: Json[]): Json[] =>
  items
    .map((item) => ({ item, text: canonical(item) }))
    .sort((a, b) => (a.text < b.text ? -1 : 1))
    .map(({ item }) => item);

/** In a policy, order never matters, and one value is the same as a list of one. */
function normalizePolicy(value: Json): Json {
  if (isObject(value)) return mapValues(value, normalizePolicy);
  // AWS restates an account's number as an ARN.
  if (typeof value === 'string') return value.replace(/^arn:[\w-]+:iam::(\d{12}):root$/, '$1');
  if (!Array.isArray(value)) return value;
  const items = sorted(value.map(normalizePolicy));
  return items.length === 1 ? (items[0] ?? null) : items;
}

/** One form for all the ways in which a cloud may return the same setting. */
export function normalize(value: Json | undefined, path: string[] = []): Json {
  const document = parseDocument(value);
  if (document) return document.Statement === undefined ? document : normalizePolicy(document);
  if (isObject(value) && isBlank(value) && SWITCHES.has(path.at(-1) ?? '')) return {};
  if (value === undefined || isBlank(value)) return null;
  if (path.includes('Statement')) return normalizePolicy(value);
  if (Array.isArray(value)) {
    const items = value.map((item) => normalize(item, [...path, '']));
    return isOrdered(path) ? items : sorted(items);
  }
  if (!isObject(value)) return value;
  const entries = Object.entries(value).map(([key, item]) => [key, normalize(item, [...path, key])] as const);
  const kept = entries.filter(([, item]) => item !== null);
  return kept.length === 0 ? null : Object.fromEntries(kept);
}

export const isSame = (a: Json | undefined, b: Json | undefined, path: string[] = []): boolean =>
  canonical(normalize(a, path)) === canonical(normalize(b, path));

export const keysIn = (...objects: JsonObject[]): string[] => [...new Set(objects.flatMap(Object.keys))];

/** Where two states of one resource differ. A value that was not stored, because it is secret, is not compared. */
export function differencesBetween(was: Json | undefined, now: Json | undefined, path: string[] = []): Difference[] {
  if (isObject(was) && isObject(now))
    return keysIn(was, now).flatMap((key) => differencesBetween(own(was, key), own(now, key), [...path, key]));
  if (isMasked(was) || isMasked(now) || isSame(was, now, path)) return [];
  return [{ path: path.join('.'), wanted: was ?? null, actual: now ?? null }];
}

/** Whether a path is that of a setting, or of something inside it. */
export const isWithin = (path: string, name: string): boolean => path === name || path.startsWith(`${name}.`);

export const pick = <T>(settings: Record<string, T>, names: string[] | undefined): Record<string, T> =>
  names ? Object.fromEntries(Object.entries(settings).filter(([name]) => names.includes(name))) : settings;

export const omit = (settings: JsonObject, names: string[]): JsonObject =>
  Object.fromEntries(Object.entries(settings).filter(([name]) => !names.includes(name)));

/** A short secret is too likely to be part of an ordinary word. */
export const holdsSecret = (text: string, secrets: string[]): boolean =>
  secrets.some((secret) => text === secret || (secret.length >= 8 && text.includes(secret)));

export const maskSecrets = (value: Json, secrets: string[]): Json =>
  mapStrings(value, (text) => (holdsSecret(text, secrets) ? HIDDEN : text));

/** The part of a snapshot that the journal keeps. */
export function stateOf(
  { description: _, isBeingDeleted: __, unwatched: ___, ...state }: Snapshot,
  scope?: string[],
): ResourceState {
  const settings = pick(state.settings, scope);
  const text = JSON.stringify(settings);
  const secrets = state.secrets?.filter((secret) => text.includes(JSON.stringify(secret).slice(1, -1)));
  return { ...state, settings, secrets: secrets?.length ? secrets : undefined };
}
