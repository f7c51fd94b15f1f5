import type { Json } from '../base/json.ts';
import type { Plan } from '../plan/schema.ts';
import type { Done, Entry, Header, Intent } from './entries.ts';

type Of<Type> = Extract<Entry, { type: Type }>;

export interface StepRecord {
  intent: Intent;
  /** `doubt`: sent, with no outcome. `accepted`: the cloud took it and is still working on it. */
  state: 'doubt' | 'accepted' | 'done' | 'failed';
  /** Some sending of it may have left something, even if the last one failed. */
  doubted: boolean;
  /** When it was last sent or answered. */
  at: string;
  heals: Of<'heal'>[];
  fix?: Of<'fix'>;
  output?: Json;
  done?: Done;
  error?: string;
}

/** What a journal says, brought up to date one entry at a time. */
export class RunState {
  /** In the order in which they were last sent. */
  slots = new Map<number, StepRecord>();
  /** For an update: its plan; once it has ended, its version, and the records of its own steps. */
  updatePlan: Plan | undefined;
  version: Of<'version'> | undefined;
  updateSlots: Map<number, StepRecord> | undefined;
  /** The run that updates this one. */
  updatedBy: string | undefined;
  readonly #nextSlots = new Map<number, StepRecord>();
  readonly applies: Of<'apply'>[] = [];
  /** How the last apply ended; undefined while it runs, or if it was killed. */
  status: string | undefined;
  end: Of<'end'> | undefined;
  undo: Of<'undo'> | undefined;
  /** The ids of the runs that rolled it back, and the slots that they undid. */
  readonly rollbacks: string[] = [];
  readonly undoneSlots = new Set<number>();
  updated: string;
  #lastSlot = 0;
  #updateApplies = 0;

  constructor(readonly header: Header) {
    this.updated = header.at;
  }

  /** Each as it was first given; an edit of the plan may have added some since the start. */
  get vars(): Header['vars'] {
    return Object.assign({}, ...this.#ownApplies.map(({ vars }) => vars).reverse(), (this.version ?? this.header).vars);
  }

  /** How many steps its plan had when it was last applied. */
  get stepCount(): number {
    return this.#ownApplies.at(-1)?.steps ?? this.version?.steps ?? 0;
  }

  /** The applies of the plan that the records are of. Those of an update come before its version. */
  get #ownApplies(): Of<'apply'>[] {
    return this.applies.slice(this.#updateApplies);
  }

  claimSlot(): number {
    return ++this.#lastSlot;
  }

  add(entry: Entry): void {
    if (entry.type !== 'undo' && entry.type !== 'updated') this.updated = entry.at;
    if (entry.type === 'undo') this.#noteRollback(entry);
    else if (entry.type === 'updated') this.updatedBy = entry.by;
    else if (entry.type === 'update') this.updatePlan = entry.plan;
    else if (entry.type === 'version') this.#beginVersion(entry);
    else if ((entry.type === 'intent' || entry.type === 'done') && entry.since)
      this.#carry({ ...entry, at: entry.since });
    else if (entry.type === 'end') [this.status, this.end] = [entry.status, entry];
    else if (entry.type === 'apply') {
      this.applies.push(entry);
      [this.status, this.end] = [undefined, undefined];
    } else if (entry.type === 'intent') this.#open(entry);
    else if (entry.type !== 'run') {
      const slot = this.slots.get(entry.slot);
      if (slot) Object.assign(slot, outcome(entry, slot));
    }
  }

  #carry(entry: Intent | Done): void {
    if (entry.type === 'intent')
      this.#nextSlots.set(entry.slot, { intent: entry, state: 'doubt', doubted: false, at: entry.at, heals: [] });
    const slot = this.#nextSlots.get(entry.slot);
    if (slot && entry.type === 'done') Object.assign(slot, outcome(entry, slot));
  }

  #beginVersion(entry: Of<'version'>): void {
    this.version = entry;
    this.updateSlots = this.slots;
    // An earlier try at writing them may have been cut off.
    this.slots = new Map([...this.#nextSlots].filter(([slot]) => slot <= entry.records));
    this.#lastSlot = entry.records;
    this.#updateApplies = this.applies.length;
  }

  #noteRollback(entry: Of<'undo'>): void {
    // A forced rollback of what a finished one left does not reopen the run.
    if (this.undo?.state !== 'done' || entry.state === 'done') this.undo = entry;
    this.rollbacks.push(entry.by);
    for (const slot of entry.slots ?? []) this.undoneSlots.add(slot);
  }

  #open(intent: Intent): void {
    const { heals = [], fix, doubted = false, state } = this.slots.get(intent.slot) ?? {};
    this.slots.delete(intent.slot);
    this.slots.set(intent.slot, {
      intent,
      state: 'doubt',
      doubted: doubted || state === 'doubt',
      at: intent.at,
      heals,
      fix,
    });
    this.#lastSlot = Math.max(this.#lastSlot, intent.slot);
  }
}

function outcome(entry: Of<'accepted' | 'done' | 'failed' | 'heal' | 'fix'>, slot: StepRecord): Partial<StepRecord> {
  const { at } = entry;
  switch (entry.type) {
    case 'accepted':
      return { at, state: 'accepted', output: entry.output, doubted: true };
    case 'done':
      if (slot.done?.isUnread) return { done: { ...slot.done, seen: entry.seen, isUnread: undefined } };
      return { at, state: 'done', done: entry, output: entry.output ?? slot.output, error: undefined };
    case 'failed': {
      const doubted = entry.code !== ABSENT && (slot.doubted || !entry.certain || entry.code === UNSEEN);
      return { at, state: entry.certain ? 'failed' : slot.state, error: entry.message, doubted };
    }
    case 'heal':
      return { heals: [...slot.heals, entry] };
    case 'fix':
      return { fix: entry };
  }
}

/** The code of a step that was in doubt and may be sent again, though what it did could still show up. */
export const UNSEEN = 'Unseen';
/** The code of one that was found to have done nothing, so that what appears later is not its work. */
export const ABSENT = 'Absent';

/** Whether a slot has, or may have, changed the account. */
export const mayHaveChanged = (slot: StepRecord): boolean => slot.intent.effect !== 'read' && slot.state !== 'failed';

/** The changes that were sent, and have no outcome. */
export const openStepsOf = (run: RunState): StepRecord[] =>
  [...run.slots.values()].filter(
    (slot) => slot.intent.effect !== 'read' && !slot.done && (mayHaveChanged(slot) || slot.doubted),
  );

export const openStepOf = (run: RunState): StepRecord | undefined => openStepsOf(run)[0];

/** The slots of the plan's own steps, without the commands that fixes added. */
export const planned = (run: RunState): StepRecord[] =>
  [...run.slots.values()].filter(({ intent }) => intent.helps === undefined);
