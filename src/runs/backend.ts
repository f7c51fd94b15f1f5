import { notReady } from '../base/errors.ts';
import type { Holder } from '../base/lock.ts';
import type { Chain } from './chain.ts';

/** Gives the key to stored secrets, making one if asked to and able to. */
export type KeySource = (create: boolean) => Buffer | undefined;

/** The right to add to one journal. */
export interface JournalWriter {
  /** `intent` comes before a change, and `outcome` after one. A `note` need not outlast a power cut. */
  write(line: string, kind: 'intent' | 'outcome' | 'note'): void;
  /** Returns once all that was written is safe, and throws if the run is no longer held. */
  flush(): Promise<void>;
  /** Names a process that is working for the holder. */
  watch(pid: number): void;
  close(): Promise<void>;
}

/** Tells that a journal has changed, without reading it. */
export interface Revision {
  id: string;
  revision: string;
  /** When it was last written, in milliseconds since 1970. */
  writtenAt: number;
}

/** Where journals are kept. It knows nothing of what they say. */
export interface Backend {
  location: string;
  /** A folder on this machine, for a run's log. */
  folder: string;
  /** Why secrets cannot be stored, if they cannot. */
  keyless?: string;
  /** `scope` is a hint that only the runs created with it are wanted. */
  ids(scope?: string): Promise<string[]>;
  /** Of every run, or of one. */
  revisions(id?: string): Promise<Revision[]>;
  firstLine(id: string): Promise<string>;
  read(id: string): Promise<Buffer>;
  create(id: string, scopes: string[], line: string): Promise<void>;
  hold(id: string): Promise<{ chain: Chain; writer: JournalWriter } | { holder: Holder }>;
  holder(id: string): Promise<Holder | undefined>;
  unlock(id: string): Promise<void>;
  /** Keeps two first applies of one plan from each starting a run. */
  exclusively<T>(work: () => Promise<T>): Promise<T>;
  keys(): Promise<KeySource>;
}

export const lostHold = (): Error => notReady('lock/lost', 'another process has taken over this run');
