import type { Json } from '../base/json.ts';
import type { Done, Entry, Header, Intent } from './entries.ts';

export interface Slot {
  intent: Intent;
  /** `doubt`: sent, with no outcome. `accepted`: the cloud took it and is still working on it. */
  state: 'doubt' | 'accepted' | 'done' | 'failed';
  output?: Json;
  done?: Done;
  error?: string;
}

/** What a journal says, brought up to date one entry at a time. */
export class RunState {
  readonly slots = new Map<number, Slot>();
  readonly applies: Extract<Entry, { type: 'apply' }>[] = [];
  /** How the last apply ended; undefined while it runs, or if it was killed. */
  status: string | undefined;
  updated: string;
  nextSlot = 1;

  constructor(readonly header: Header) {
    this.updated = header.at;
  }

  add(entry: Entry): void {
    this.updated = entry.at;
    if (entry.type === 'run') return;
    if (entry.type === 'apply') this.applies.push(entry);
    if (entry.type === 'apply' || entry.type === 'end') {
      this.status = entry.type === 'end' ? entry.status : undefined;
      return;
    }
    const slot = this.slots.get(entry.slot);
    this.nextSlot = Math.max(this.nextSlot, entry.slot + 1);
    if (entry.type === 'intent') this.slots.set(entry.slot, { intent: entry, state: 'doubt' });
    else if (slot) Object.assign(slot, outcome(entry, slot));
  }
}

function outcome(entry: Extract<Entry, { type: 'accepted' | 'done' | 'failed' }>, slot: Slot): Partial<Slot> {
  switch (entry.type) {
    case 'accepted':
      return { state: 'accepted', output: entry.output };
    case 'done':
      return { state: 'done', done: entry, output: entry.output ?? slot.output, error: undefined };
    case 'failed':
      return { state: entry.certain ? 'failed' : slot.state, error: entry.message };
  }
}

/** Whether a slot has, or may have, changed the account. */
export const leftMark = (slot: Slot): boolean => slot.intent.effect !== 'read' && slot.state !== 'failed';
