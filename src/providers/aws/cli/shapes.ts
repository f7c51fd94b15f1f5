import * as z from 'zod';
import { own } from '../../../base/json.ts';
import { memo } from '../../../base/memo.ts';

const flag = z.boolean().optional();

const Traits = z.object({
  idempotencyToken: flag,
  jsonvalue: flag,
  location: z.string().optional(),
  locationName: z.string().optional(),
  streaming: flag,
});

export const Ref = Traits.extend({ shape: z.string(), hostLabel: flag });
export type Ref = z.infer<typeof Ref>;

export const RawShape = Traits.extend({
  type: z.string(),
  members: z.record(z.string(), Ref).optional(),
  member: Ref.optional(),
  key: Ref.optional(),
  value: Ref.optional(),
  required: z.array(z.string()).optional(),
  enum: z.array(z.string()).optional(),
  min: z.number().optional(),
  max: z.number().optional(),
  pattern: z.string().optional(),
  payload: z.string().optional(),
  sensitive: flag,
  document: flag,
  union: flag,
});
export type RawShape = z.infer<typeof RawShape>;

/** The type of a value, as a service model gives it. Parts are resolved on demand, since shapes may be recursive. */
export interface Shape extends RawShape, Ref {
  resolve(ref: Ref): Shape;
}

export function memberOf(shape: Shape | undefined, name: string): Shape | undefined {
  const ref = own(shape?.members, name);
  return ref && shape?.resolve(ref);
}

export const memberNames = (shape: Shape | undefined): string[] => Object.keys(shape?.members ?? {});

export const itemOf = (shape: Shape | undefined): Shape | undefined => shape?.member && shape.resolve(shape.member);

/** The shape under a key of a structure or a map. */
export const fieldOf = (shape: Shape | undefined, key: string): Shape | undefined =>
  shape?.value ? shape.resolve(shape.value) : memberOf(shape, key);

export const isComplex = (shape: Shape | undefined): boolean =>
  shape !== undefined && ['structure', 'list', 'map'].includes(shape.type);

export const isFreeJson = (shape: Shape | undefined): boolean =>
  shape?.document === true || (shape?.jsonvalue === true && shape.location === 'header');

export const isInteger = (shape: Shape | undefined): boolean => shape?.type === 'integer' || shape?.type === 'long';

export const isNumeric = (shape: Shape | undefined): boolean =>
  isInteger(shape) || shape?.type === 'float' || shape?.type === 'double';

/** How the CLI spells a model's name: `CreateDBInstance` is `create-db-instance`. */
export const kebab: (name: string) => string = memo((name) => {
  if (name.includes('-')) return name;
  return name
    .replace(/[A-Z]{2,}s$/, (plural) => `-${plural.toLowerCase()}`)
    .replace(/(.)([A-Z][a-z]+)/g, '$1-$2')
    .replace(/([a-z0-9])([A-Z])/g, '$1-$2')
    .toLowerCase();
});

export const pascal = (dashed: string): string => dashed.replace(/(?:^|-)(\w)/g, (_, c: string) => c.toUpperCase());
