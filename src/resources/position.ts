import { asList, isObject, type Json } from '../base/json.ts';
import type { SettingRules } from './resource.ts';
import { parseDocument } from './settings.ts';

/** A place in a resource's settings, for the functions that walk them. */
export interface Position {
  /** As people name it: members, and the names of entries. */
  path: string[];
  /** The members alone, as a service's model knows them. */
  members: string[];
  rules: SettingRules;
}

/** JSON inside a string has no model, and is always written whole. */
const IN_DOCUMENT: SettingRules = { isMap: () => true, resetsOthers: true };

export const topOf = (rules: SettingRules): Position => ({ path: [], members: [], rules });

export const atMember = ({ path, members, rules }: Position, name: string): Position => ({
  path: [...path, name],
  members: [...members, name],
  rules,
});

export const atEntry = (at: Position, name: string): Position => ({ ...at, path: [...at.path, name] });

export const inDocument = (at: Position): Position => ({ ...at, rules: IN_DOCUMENT });

export const isInPolicy = ({ members, rules }: Position): boolean =>
  rules === IN_DOCUMENT && members.includes('Statement');

const SINGLE_VALUES = ['Sid', 'Effect', 'Statement'];

/** In a policy's statement, one value is the same as a list of one. */
export const asListInPolicy = (value: Json | undefined, at: Position): Json | undefined =>
  value !== undefined && !isObject(value) && isInPolicy(at) && !SINGLE_VALUES.includes(at.members.at(-1) ?? '')
    ? asList(value)
    : value;

/** Settings with each JSON string parsed, so that its parts can be shown and masked one by one. */
export function withDocumentsParsed(value: Json): Json {
  const parsed = parseDocument(value) ?? value;
  if (Array.isArray(parsed)) return parsed.map(withDocumentsParsed);
  if (!isObject(parsed)) return parsed;
  return Object.fromEntries(Object.entries(parsed).map(([key, item]) => [key, withDocumentsParsed(item)]));
}
