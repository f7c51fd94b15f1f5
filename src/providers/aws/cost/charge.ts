import { hasPlaceholder } from '../../../plan/placeholders.ts';
import type { BilledStep } from './billed-step.ts';
import type { Product } from './products.ts';

/** So many of a product's unit, held for the whole month. */
export type Part = [Product, quantity: number];

export type Charge =
  | { kind: 'time'; resource: string; count: number; parts: Part[] }
  | { kind: 'use'; resource: string }
  | { kind: 'unpriced'; resource: string; why: string };

/** By a command's title, what it is billed for. */
export type Charges = Record<string, (step: BilledStep) => Charge[]>;

export const NOT_KNOWN = 'its size, type or count is not known before the plan is applied';

export const unpriced = (resource: string, why: string): Charge => ({ kind: 'unpriced', resource, why });

export const byUse = (resource: string): Charge => ({ kind: 'use', resource });

/** `count` resources, each of which is billed for the parts. */
export function byTime(resource: string, count: number, ...parts: Part[]): Charge {
  const isKnown =
    [count, ...parts.map(([, quantity]) => quantity)].every((n) => Number.isFinite(n) && n >= 0) &&
    !parts.some(([{ filters }]) => Object.values(filters).some(hasPlaceholder));
  return isKnown
    ? { kind: 'time', resource, count, parts: parts.filter(([, quantity]) => quantity * count > 0) }
    : unpriced(resource, NOT_KNOWN);
}

/** A number for a resource's name. */
export const shown = (n: number): string => (Number.isNaN(n) ? '?' : String(n));
