import type { JsonObject } from '../base/json.ts';
import type { Secrets } from '../base/secrets.ts';
import type { JournalWriter, KeySource } from './backend.ts';
import { link } from './chain.ts';
import { Entry, type NewEntry } from './entries.ts';
import { seal } from './seal.ts';
import type { RunState } from './state.ts';

/** A run that this process holds and may add to. */
export class Journal {
  #head: string;

  constructor(
    readonly state: RunState,
    head: string,
    readonly writer: JournalWriter,
    readonly secrets: Secrets,
    readonly keys: KeySource,
  ) {
    this.#head = head;
  }

  /** The entry is safe only after `writer.flush`. */
  append(fresh: NewEntry, concealed: JsonObject = {}): void {
    const entry = Entry.parse({ ...fresh, at: new Date().toISOString() });
    const effect =
      entry.type === 'intent' ? entry.effect : 'slot' in entry && this.state.slots.get(entry.slot)?.intent.effect;
    const { line, head } = link(
      this.#head,
      seal(JSON.parse(JSON.stringify(entry)), concealed, this.secrets, this.keys),
    );
    // The entry that ends a version's records makes them all safe.
    const isCarried = 'since' in entry && entry.since !== undefined;
    // What was read back can be read again.
    const isReadBack = entry.type === 'done' && this.state.slots.get(entry.slot)?.done?.isUnread;
    const isNote = effect === 'read' || isCarried || isReadBack;
    this.writer.write(line, isNote ? 'note' : entry.type === 'intent' ? 'intent' : 'outcome');
    this.#head = head;
    this.state.add(entry);
  }
}
