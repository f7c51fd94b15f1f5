import { randomBytes, randomInt } from 'node:crypto';
import { join } from 'node:path';
import { notReady, rejected } from '../base/errors.ts';
import { canonical, tryJson } from '../base/json.ts';
import { describeHolder, type Holder } from '../base/lock.ts';
import { isLocal, stateOf } from '../base/process.ts';
import type { Secrets } from '../base/secrets.ts';
import { clip, sha256 } from '../base/text.ts';
import type { Backend, KeySource } from './backend.ts';
import { type Chain, link, readChain } from './chain.ts';
import { Entry, FORMAT, Header } from './entries.ts';
import { Journal } from './journal.ts';
import { unseal } from './seal.ts';
import { RunState } from './state.ts';

type Scope = Pick<Header, 'planKey' | 'target'>;

const scopeOf = ({ planKey, target }: Scope): string => sha256(canonical([planKey, target])).slice(0, 16);

const scopesOf = ({ planKey, createdKey, target }: Scope & Pick<Header, 'createdKey'>): string[] =>
  [planKey, ...(createdKey ? [createdKey] : [])].map((key) => scopeOf({ planKey: key, target }));

export const inUse = (id: string, holder: Holder): Error =>
  notReady(
    'lock/held',
    `run ${id} is in use by ${describeHolder(holder)}`,
    isLocal(holder) && stateOf(holder) === 'running'
      ? 'wait for it to end; if it dies, the lock is taken over'
      : `wait for it to end; if you know that it has, run: clanker runs unlock ${id}`,
  );

/** The runs in one place. */
export class Store {
  constructor(readonly backend: Backend) {}

  /** A file on this machine that belongs to a run. */
  path(id: string, name: string): string {
    return join(this.backend.folder, id, name);
  }

  /** Newest first; with a scope, only those of that plan and target. */
  async headers(scope?: Scope): Promise<Header[]> {
    const wanted = scope && scopeOf(scope);
    const headers: Header[] = [];
    for (const id of await this.backend.ids(wanted)) {
      const header = Header.safeParse(tryJson(await this.backend.firstLine(id))).data;
      if (header && (!wanted || scopesOf(header).includes(wanted))) headers.push(header);
    }
    return headers.sort((a, b) => b.at.localeCompare(a.at));
  }

  async chain(id: string): Promise<Chain> {
    return readChain(await this.backend.read(id));
  }

  /** With `whole`, stored secrets are decrypted and an altered journal is refused. */
  async read(id: string, whole = false): Promise<RunState> {
    return fold(id, await this.chain(id), whole ? await this.backend.keys() : undefined);
  }

  /** As `read`, for a chain that is at hand. It takes the chain's records. */
  stateOf(id: string, chain: Chain): RunState {
    return fold(id, chain);
  }

  /** Every run, newest first. */
  async all(): Promise<RunState[]> {
    const runs: RunState[] = [];
    for (const { id } of await this.headers()) runs.push(await this.read(id));
    return runs;
  }

  /** The id that a person means by an id, a prefix of one, or `last`. */
  async find(name: string): Promise<string> {
    const [id, rival] =
      name === 'last'
        ? (await this.all())
            .sort((a, b) => b.updated.localeCompare(a.updated))
            .slice(0, 1)
            .map(({ header }) => header.id)
        : (await this.backend.ids()).filter((known) => known.startsWith(name));
    if (id === undefined)
      throw rejected(
        'runs/unknown',
        `there is no run "${name}" in ${this.backend.location}`,
        'list them with: clanker runs',
      );
    if (rival !== undefined) throw rejected('runs/ambiguous', `"${name}" could be ${id} or ${rival}`);
    return id;
  }

  async create(
    fields: Pick<Header, 'planKey' | 'createdKey' | 'digest' | 'question' | 'target' | 'vars' | 'updates' | 'app'>,
    deployId = newDeployId(),
  ): Promise<string> {
    const id = randomBytes(6).toString('hex');
    const question = fields.question && clip(fields.question, 500);
    const header = {
      type: 'run',
      format: FORMAT,
      at: new Date().toISOString(),
      id,
      ...fields,
      question,
      deployId,
    };
    await this.backend.create(id, scopesOf(fields), link('', JSON.parse(JSON.stringify(header))).line);
    return id;
  }

  /** Does some work as the only holder of a run. */
  async holding<T>(id: string, secrets: Secrets, work: (journal: Journal) => Promise<T>): Promise<T> {
    const keys = await this.backend.keys();
    const attempt = await this.backend.hold(id);
    if ('holder' in attempt) throw inUse(id, attempt.holder);
    const { chain, writer } = attempt;
    try {
      return await work(new Journal(fold(id, chain, keys), chain.head, writer, secrets, keys));
    } finally {
      await writer.close();
    }
  }
}

/** Fits any resource name: lower case, short, and starting with a letter. */
export const newDeployId = (): string => 'abcdef'.charAt(randomInt(6)) + randomBytes(4).toString('hex').slice(1);

function fold(id: string, chain: Chain, keys?: KeySource): RunState {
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
  if (keys && chain.altered !== undefined) throw damaged(chain.altered);
  const state = new RunState(header);
  // The state has its own copy of each, and a holder keeps the chain for as long as it works.
  for (const [i, record] of chain.records.splice(0).entries()) {
    const entry = Entry.safeParse(keys ? unseal(record, keys) : record).data;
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
