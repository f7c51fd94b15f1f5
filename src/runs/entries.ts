import { z } from 'zod';
import type { Json } from '../base/json.ts';
import { Step } from '../plan/schema.ts';

export const FORMAT = 1;

const Value = z.custom<Json>((value) => value !== undefined);
const Values = z.record(z.string(), Value);
const common = { at: z.string(), sealed: z.string().optional() };
const ofSlot = { ...common, slot: z.int() };

export const Header = z.object({
  ...common,
  type: z.literal('run'),
  format: z.int(),
  id: z.string(),
  /** What the plan is recognised by; absent when that is its finished steps. */
  planKey: z.string().optional(),
  /** Of the steps as they were at the start. */
  digest: z.string(),
  question: z.string().optional(),
  target: z.object({
    cloud: z.string(),
    account: z.string(),
    region: z.string(),
    endpoint: z.string().optional(),
    sandbox: z.string().optional(),
  }),
  deployId: z.string(),
});
export type Header = z.infer<typeof Header>;

/** A slot is one step of the run. It keeps its number when the plan is edited and the step moves. */
const Intent = z.object({
  ...ofSlot,
  type: z.literal('intent'),
  number: z.int(),
  step: Step,
  title: z.string(),
  subject: z.string(),
  effect: z.enum(['read', 'create', 'change', 'destroy']),
  /** The placeholders that went into it, secrets aside. */
  inputs: Values,
  ran: z.array(z.string()),
});
export type Intent = z.infer<typeof Intent>;

export const Entry = z.discriminatedUnion('type', [
  Header,
  z.object({ ...common, type: z.literal('apply'), user: z.string(), version: z.string(), steps: z.int() }),
  Intent,
  z.object({ ...ofSlot, type: z.literal('accepted'), output: Value }),
  z.object({
    ...ofSlot,
    type: z.literal('done'),
    how: z.enum(['ran', 'resolved']),
    output: Value.optional(),
    produces: z.record(z.string(), z.string()),
    values: Values,
    secret: z.array(z.string()),
  }),
  z.object({ ...ofSlot, type: z.literal('failed'), code: z.string(), message: z.string(), certain: z.boolean() }),
  z.object({ ...common, type: z.literal('end'), status: z.string() }),
]);
export type Entry = z.infer<typeof Entry>;

export type Done = Extract<Entry, { type: 'done' }>;

type Unstamped<E> = E extends unknown ? Omit<E, 'at' | 'sealed'> : never;
export type NewEntry = Unstamped<Entry>;
