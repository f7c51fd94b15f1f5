import * as z from 'zod';
import { isObject, type Json, type JsonObject } from '../base/json.ts';
import { StoredAppInfo } from '../plan/app.ts';
import { Plan, Step } from '../plan/schema.ts';
import { Content, RunVars } from '../plan/updates.ts';

export const FORMAT = 1;

const Value = z.custom<Json>((value) => value !== undefined);
const Values = z.record(z.string(), Value);
const Parameters = z.custom<JsonObject>(isObject);
const common = { at: z.string(), sealed: z.string().optional() };
const ofSlot = { ...common, slot: z.int() };
/** On a record of the version that an update leads to: when it was first written. */
const since = z.string().optional();

const Vars = RunVars.optional();

export const Header = z.object({
  ...common,
  type: z.literal('run'),
  format: z.int(),
  id: z.string(),
  /** What the plan is recognised by; absent when that is its finished steps. */
  planKey: z.string().optional(),
  /** With a key from `createdAt` and `question`: one from `createdAt` alone, which outlasts an edit of the question. For an update: the key of the edited plan. */
  createdKey: z.string().optional(),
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
  app: StoredAppInfo.optional(),
  vars: Vars,
  /** For an update: the version before, the first one and when it began, and the one that it returns to, if any. */
  updates: z
    .object({ run: z.string(), root: z.string(), since: z.string(), version: z.int(), restores: z.string().optional() })
    .optional(),
});
export type Header = z.infer<typeof Header>;

/** A resource at one moment. */
const ResourceState = z.object({
  /** Empty where the cloud gives none. */
  id: z.string(),
  createdAt: z.string().optional(),
  /** Changes whenever the resource is written, even with the same settings. */
  revision: z.string().optional(),
  settings: Parameters,
  /** The values among the settings that are secret. */
  secrets: z.array(z.string()).optional(),
  /** The change had not taken full effect yet. */
  isPending: z.boolean().optional(),
  /** It was read by a later apply than the one that sent the change. */
  isLate: z.boolean().optional(),
});
export type ResourceState = z.infer<typeof ResourceState>;

/** Gathered before a change is sent: what tells later whether it took effect, and what it replaced. */
const Evidence = z.object({
  token: z.string().optional(),
  marker: z.string().optional(),
  /** The ids of the resources that already answered to its name. Absent when they could not be read. */
  before: z.array(z.string()).optional(),
  /** The names in the request that hold a secret. */
  secrets: z.array(z.string()).optional(),
  /** Why the prior state could not be read. */
  unread: z.string().optional(),
  /** The resource or the setting that it overwrites. */
  state: ResourceState.optional(),
  /** What it takes away from another resource. The first release also kept here what it overwrites. */
  prior: Value.optional(),
  /** It acts within something that this run made. */
  inside: z.boolean().optional(),
  /** An earlier sending may have taken effect. */
  again: z.boolean().optional(),
  /** Parameters that make a second sending harmless. */
  instead: Parameters.optional(),
});
export type Evidence = z.infer<typeof Evidence>;

/** A way past a failure: commands to run first, and perhaps other arguments for the step. */
const Fix = z.object({
  pre: z.array(Step),
  args: z.array(z.string()).optional(),
  bindings: z.record(z.string(), z.string()).optional(),
  notes: z.array(z.string()),
  /** Why it needs approval. */
  risks: z.array(z.string()).optional(),
});
export type Fix = z.infer<typeof Fix>;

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
  contents: z.array(Content).optional(),
  ran: z.array(z.string()),
  /** The parameters of a change, with secrets masked. */
  request: Parameters,
  evidence: Evidence,
  region: z.string().optional(),
  /** For a command that a fix added: the slot of the step that it was for. */
  helps: z.int().optional(),
  /** For an iteration of a loop: what tells it from the others. */
  turn: z.string().optional(),
  /** The inputs that `turn` is worked out from. */
  varying: z.array(z.string()).optional(),
  /** The request of an update that stopped midway through this step. */
  attempted: Parameters.optional(),
  since,
});
export type Intent = z.infer<typeof Intent>;

export const Entry = z.discriminatedUnion('type', [
  Header,
  z.object({
    ...common,
    type: z.literal('apply'),
    user: z.string(),
    version: z.string(),
    steps: z.int(),
    vars: Vars,
    /** The key of the plan as it was applied; it differs from the run's once an id is added. */
    planKey: z.string().optional(),
    /** For those who follow the run: the plan's summary, and unless they are very many its steps, with the slots that they have so far. */
    summary: z.string().optional(),
    outline: z.array(z.object({ title: z.string(), slots: z.array(z.int()).optional() })).optional(),
  }),
  Intent,
  z.object({ ...ofSlot, type: z.literal('accepted'), output: Value }),
  z.object({
    ...ofSlot,
    type: z.literal('done'),
    /** `settled`: found to have taken effect. `adopted`: already so. `gone`: nothing to remove. `resolved`: a person said so. */
    how: z.enum(['ran', 'settled', 'adopted', 'gone', 'resolved']),
    output: Value.optional(),
    /** The resource as it was read back after the change. */
    seen: ResourceState.optional(),
    /** The resource is still being read back. A second `done` entry for the slot follows, with what was seen. */
    isUnread: z.boolean().optional(),
    produces: z.record(z.string(), z.string()),
    values: Values,
    secret: z.array(z.string()),
    since,
  }),
  z.object({ ...ofSlot, type: z.literal('failed'), code: z.string(), message: z.string(), certain: z.boolean() }),
  z.object({ ...ofSlot, type: z.literal('heal'), rung: z.int(), text: z.string() }),
  z.object({ ...ofSlot, type: z.literal('fix'), state: z.enum(['proposed', 'accepted', 'failed']), fix: Fix }),
  z.object({
    ...common,
    type: z.literal('undo'),
    state: z.enum(['begun', 'done']),
    by: z.string(),
    /** The slots whose changes that rollback has undone. */
    slots: z.array(z.int()).optional(),
  }),
  z.object({ ...common, type: z.literal('update'), plan: Plan }),
  /** In the journal of the version before: the run of the update. */
  z.object({ ...common, type: z.literal('updated'), by: z.string() }),
  /** From here on, the run's records are those that have `since`. */
  z.object({
    ...common,
    type: z.literal('version'),
    records: z.int(),
    steps: z.int(),
    vars: Vars,
    outputs: Values.optional(),
    /** The update stopped, and another took over. */
    isPartial: z.boolean().optional(),
  }),
  z.object({
    ...common,
    type: z.literal('end'),
    status: z.string(),
    error: z
      .object({ code: z.string(), message: z.string(), hint: z.string().optional(), step: z.int().optional() })
      .optional(),
  }),
]);
export type Entry = z.infer<typeof Entry>;

export type Done = Extract<Entry, { type: 'done' }>;

type Unstamped<E> = E extends unknown ? Omit<E, 'at' | 'sealed'> : never;
export type NewEntry = Unstamped<Entry>;
