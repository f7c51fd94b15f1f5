import { randomBytes, randomInt } from 'node:crypto';
import { closeSync, existsSync, fsyncSync, openSync, readFileSync, readSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { notReady, rejected } from '../base/errors.ts';
import { createFile, homePath, listFolder } from '../base/files.ts';
import { tryJson } from '../base/json.ts';
import { describeHolder, tryLock, withLock } from '../base/lock.ts';
import type { Secrets } from '../base/secrets.ts';
import { clip } from '../base/text.ts';
import { type Chain, link, readChain } from './chain.ts';
import { Entry, FORMAT, Header } from './entries.ts';
import { Journal } from './journal.ts';
import { unseal } from './seal.ts';
import { RunState } from './state.ts';

const HEADER_BYTES = 8192;

/** The runs in one folder, each in a folder of its own. */
export class Store {
  readonly root: string;

  constructor(location?: string) {
    if (location?.includes('://')) throw rejected('usage/state', `--state takes a folder, not ${location}`);
    this.root = location === undefined ? homePath('checkpoints') : resolve(location);
  }

  path(id: string, ...parts: string[]): string {
    return join(this.root, id, ...parts);
  }

  ids(): string[] {
    return listFolder(this.root).filter((id) => existsSync(this.#file(id)));
  }

  /** Newest first, read without opening each run. */
  headers(): Header[] {
    return this.ids()
      .flatMap((id) => Header.safeParse(tryJson(firstLine(this.#file(id)))).data ?? [])
      .sort((a, b) => b.at.localeCompare(a.at));
  }

  chain(id: string): Chain {
    return readChain(readFileSync(this.#file(id)));
  }

  /** With `whole`, stored secrets are decrypted and an altered journal is refused. */
  read(id: string, whole = false): RunState {
    return fold(id, this.chain(id), whole);
  }

  /** The id that a person means by an id, a prefix of one, or `last`. */
  find(name: string): string {
    const latest = (): string[] =>
      this.headers()
        .map(({ id }) => this.read(id))
        .sort((a, b) => b.updated.localeCompare(a.updated))
        .map(({ header }) => header.id);
    const [id, rival] = name === 'last' ? latest().slice(0, 1) : this.ids().filter((known) => known.startsWith(name));
    if (id === undefined)
      throw rejected('runs/unknown', `there is no run "${name}" in ${this.root}`, 'list them with: clanker runs');
    if (rival !== undefined) throw rejected('runs/ambiguous', `"${name}" could be ${id} or ${rival}`);
    return id;
  }

  /** Keeps two first applies of one plan from each starting a run. */
  exclusively<T>(work: () => Promise<T>): Promise<T> {
    return withLock(join(this.root, '.opening'), 30_000, work);
  }

  create(fields: Pick<Header, 'planKey' | 'digest' | 'question' | 'target' | 'vars'>): string {
    const id = randomBytes(6).toString('hex');
    const question = fields.question && clip(fields.question, 500);
    const header = {
      type: 'run',
      format: FORMAT,
      at: new Date().toISOString(),
      id,
      ...fields,
      question,
      deployId: newDeployId(),
    };
    createFile(this.#file(id), link('', JSON.parse(JSON.stringify(header))).line);
    for (const folder of [this.path(id), this.root]) flushFolder(folder);
    return id;
  }

  async hold(id: string, secrets: Secrets): Promise<Journal> {
    const attempt = await tryLock(this.path(id));
    if ('holder' in attempt) {
      throw notReady(
        'lock/held',
        `run ${id} is in use by ${describeHolder(attempt.holder)}`,
        'wait for it to end; if it dies, the lock is taken over',
      );
    }
    try {
      const chain = this.chain(id);
      return new Journal(this.#file(id), chain, fold(id, chain, true), attempt.lock, secrets);
    } catch (error) {
      attempt.lock.release();
      throw error;
    }
  }

  #file(id: string): string {
    return this.path(id, 'journal.jsonl');
  }
}

/** Fits any resource name: lower case, short, and starting with a letter. */
export const newDeployId = (): string => 'abcdef'.charAt(randomInt(6)) + randomBytes(4).toString('hex').slice(1);

function fold(id: string, chain: Chain, whole: boolean): RunState {
  const damaged = (line: number): Error =>
    notReady(
      'runs/altered',
      `entry ${line} in the journal of run ${id} was altered`,
      'restore the file, or start a new run with --fresh',
    );
  const header = Header.safeParse(chain.records[0]).data;
  if (!header) throw damaged(1);
  if (header.format > FORMAT)
    throw notReady('runs/format', `run ${id} was written by a newer release`, 'upgrade clanker');
  if (whole && chain.altered !== undefined) throw damaged(chain.altered);
  const state = new RunState(header);
  for (const [i, record] of chain.records.entries()) {
    const entry = Entry.safeParse(whole ? unseal(record) : record).data;
    if (!entry)
      throw notReady(
        'runs/format',
        `entry ${i + 1} of run ${id} is of a kind that this release does not know`,
        'upgrade clanker',
      );
    state.add(entry);
  }
  return state;
}

function firstLine(file: string): string {
  const fd = openSync(file, 'r');
  const buffer = Buffer.alloc(HEADER_BYTES);
  const start = buffer.subarray(0, readSync(fd, buffer));
  closeSync(fd);
  return (start.includes('\n') ? start : readFileSync(file)).toString().split('\n', 1)[0] ?? '';
}

/** A new file survives a power cut only once its folder is flushed too. */
function flushFolder(folder: string): void {
  if (process.platform === 'win32') return;
  const fd = openSync(folder, 'r');
  fsyncSync(fd);
  closeSync(fd);
}
