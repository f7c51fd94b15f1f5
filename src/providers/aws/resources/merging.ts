import { isObject, type Json, type JsonObject } from '../../../base/json.ts';
import { omit, parseDocument } from '../../../resources/settings.ts';
import type { Command } from '../../cloud.ts';
import type { Shape } from '../cli/shapes.ts';
import type { ResourceType } from './definition.ts';

/** Whether a step of this type may have `merge`. A look-up must give back what the request writes. */
export function mergingOf(type: ResourceType | undefined): Command['merging'] {
  if (!type) return undefined;
  if (type.form === 'entries') return type.definition.toRequest ? 'rewrites' : 'adds';
  const { latest, toRequest, restore, wanted, watch, isLink } = type.definition;
  if (latest || toRequest) return 'rewrites';
  if (isLink) return 'adds';
  return (type.form !== 'resource' || restore === 'all') && !wanted && !watch ? 'rewrites' : undefined;
}

/** Whether a value has no entry and no plain value in it. A policy goes by its statements. */
export function holdsNothing(value: Json): boolean {
  const inside = parseDocument(value)?.Statement ?? value;
  if (Array.isArray(inside)) return inside.length === 0;
  return isObject(inside) ? Object.values(inside).every(holdsNothing) : inside === null;
}

/** A description may hold an empty list or structure that the operation would refuse. */
export const withoutEmpty = (settings: JsonObject, input: Shape | undefined): JsonObject =>
  omit(
    settings,
    Object.entries(settings).flatMap(([name, value]) =>
      typeof value === 'object' && holdsNothing(value) && !input?.required?.includes(name) ? name : [],
    ),
  );

/** Whether all the lists and policies of a setting are empty. */
export const isEmptied = (settings: JsonObject): boolean => {
  const collections = Object.values(settings).filter((value) => typeof value === 'object' || parseDocument(value));
  return collections.every(holdsNothing) && (collections.length > 0 || Object.keys(settings).length === 0);
};
