import { closeSync, fdatasyncSync, ftruncateSync, openSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf, notReady } from '../base/errors.ts';
import type { JsonObject } from '../base/json.ts';
import type { Lock } from '../base/lock.ts';
import type { Secrets } from '../base/secrets.ts';
import { type Chain, link } from './chain.ts';
import { Entry, type NewEntry } from './entries.ts';
import { seal } from './seal.ts';
import type { RunState } from './state.ts';

// Room set aside so that the outcome of a change in flight can be written even if the disk fills meanwhile.
const RESERVE_BYTES = 256 * 1024;

/** A run that this process holds and may add to. */
export class Journal {
  readonly #fd: number;
  readonly #reserve: string;
  #head: string;
  #bytes: number;
  #isReserved = false;

  constructor(
    readonly file: string,
    chain: Chain,
    readonly state: RunState,
    readonly lock: Lock,
    readonly secrets: Secrets,
  ) {
    this.#fd = openSync(file, 'r+');
    this.#reserve = join(dirname(file), 'reserve');
    this.#head = chain.head;
    this.#bytes = chain.bytes;
    // Drops a torn line, and ends a whole one that lacks only its line feed.
    ftruncateSync(this.#fd, chain.bytes);
    if (!chain.terminated) this.#bytes += writeSync(this.#fd, '\n', chain.bytes);
  }

  /** Returns once the entry is on disk. Entries about reads need not wait for that. */
  append(fresh: NewEntry, concealed: JsonObject = {}): void {
    const entry = Entry.parse({ ...fresh, at: new Date().toISOString() });
    const effect =
      entry.type === 'intent' ? entry.effect : 'slot' in entry && this.state.slots.get(entry.slot)?.intent.effect;
    if (!this.lock.isHeld()) throw notReady('lock/lost', 'another process has taken over this run');
    try {
      if (entry.type === 'intent' && effect !== 'read') this.#setAside();
      const { line, head } = link(this.#head, seal(JSON.parse(JSON.stringify(entry)), concealed, this.secrets));
      this.#write(Buffer.from(line), effect !== 'read', entry.type !== 'intent');
      this.#head = head;
    } catch (error) {
      const what =
        entry.type === 'intent' ? 'so the step was not sent' : 'so the next apply will work out what happened';
      throw notReady(
        'runs/write',
        `cannot write ${this.file}, ${what}: ${messageOf(error)}`,
        'make room on the disk, then continue',
      );
    }
    this.state.add(entry);
  }

  close(): void {
    closeSync(this.#fd);
    rmSync(this.#reserve, { force: true });
    this.lock.release();
  }

  #setAside(): void {
    if (!this.#isReserved) writeFileSync(this.#reserve, Buffer.alloc(RESERVE_BYTES, 1), { mode: 0o600 });
    this.#isReserved = true;
  }

  #write(line: Buffer, flush: boolean, mayUseReserve: boolean): void {
    try {
      for (let at = 0; at < line.length; ) at += writeSync(this.#fd, line, at, line.length - at, this.#bytes + at);
      if (flush) fdatasyncSync(this.#fd);
      this.#bytes += line.length;
    } catch (error) {
      ftruncateSync(this.#fd, this.#bytes);
      if (!mayUseReserve || !this.#isReserved) throw error;
      rmSync(this.#reserve, { force: true });
      this.#isReserved = false;
      this.#write(line, flush, false);
    }
  }
}
