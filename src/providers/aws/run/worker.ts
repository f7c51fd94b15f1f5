import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import * as z from 'zod';
import { tryJson } from '../../../base/json.ts';
import { type Environment, offlineEnvironment } from '../../../base/offline.ts';
import { killChild } from '../../../base/process.ts';
import { system } from '../../../base/system/index.ts';
import type { Placement } from '../../../base/system/system.ts';
import { type Exit, type Invocation, type Launch, supervise, withAttachments } from '../../spawn.ts';
import type { WorkerLaunch } from './worker-launch.ts';

const Credentials = z.object({
  accessKey: z.string(),
  secretKey: z.string(),
  token: z.string().nullable(),
  expiresAt: z.number().nullable(),
});
export type Credentials = z.infer<typeof Credentials>;

const Envelope = z.looseObject({ id: z.int() });
const Greeting = z.object({ version: z.string() });
const Outcome = z.object({
  code: z.int(),
  stdout: z.string(),
  stderr: z.string(),
  credentials: Credentials.nullable(),
});

const Inspection = z.object({
  /** Why commands under this configuration need a process each. */
  objection: z.string().optional(),
  /** Given if signing in may ask for input. It is the same for the same settings. */
  signIn: z.string().nullish(),
});
export type Inspection = z.infer<typeof Inspection>;

export interface WorkerRun extends Launch {
  /** It cannot share the worker with other commands, since it starts threads or streams a body. */
  isExclusive?: boolean;
  /** It only reads, so it may reuse the session and the clients of an earlier read. */
  isRead?: boolean;
  /** Used in the place of those that the CLI would find. `watch` gives newer ones, until its result is called. */
  credentials?: { current: Credentials; watch(onRenewal: (renewed: Credentials) => void): () => void };
  /** The outcome is to hold the credentials that the command found. */
  exportsCredentials?: boolean;
}

const START_MS = 60_000;
const GREETING_ID = 0;

/** One process with the CLI loaded, which runs several commands at once. `runtime/clanker_aws_worker` is its other half. */
export class Worker {
  /** The CLI's version, once it is loaded and has passed its self-check; undefined if it did not. */
  readonly version: Promise<string | undefined>;
  /** False once it has died, or is to end with its last command. */
  takesCommands = true;
  #isAlive = true;
  #lastId = GREETING_ID;
  readonly #child: ChildProcessByStdio<Writable, Readable, null>;
  readonly #pending = new Map<number, (reply: unknown) => void>();

  constructor(
    { program, args, env }: WorkerLaunch,
    readonly placement: Placement = 'background',
  ) {
    // Node's own spawn, since execa takes longer to load than a warm command takes to run.
    this.#child = spawn(program, args, {
      // It starts with no credentials; each command brings its own environment.
      env: { ...offlineEnvironment(), PYTHONUTF8: '1', ...env },
      ...system.spawnOptions[placement],
      stdio: ['pipe', 'pipe', 'ignore'],
    });
    const died = (): void => this.kill();
    this.#child.on('error', died).stdin.on('error', died);
    createInterface({ input: this.#child.stdout })
      .on('line', (line) => {
        const reply = Envelope.safeParse(tryJson(line)).data;
        if (reply) this.#settle(reply.id, reply);
        else this.kill();
      })
      .on('close', died);
    this.#child.unref();
    if (this.#child.stdin instanceof Socket) this.#child.stdin.unref();
    const limit = setTimeout(died, START_MS).unref();
    this.version = new Promise((resolve) => this.#pending.set(GREETING_ID, resolve)).then((reply) => {
      clearTimeout(limit);
      return Greeting.safeParse(reply).data?.version;
    });
    this.keepParentAlive(false);
  }

  async inspect(env: Environment, profile: string | undefined): Promise<Inspection> {
    const reply = await this.#ask(++this.#lastId, { type: 'inspect', env, profile });
    return Inspection.safeParse(reply).data ?? { objection: 'the worker could not read the configuration' };
  }

  /** Has it load the models of services that later commands will use. Nothing waits for that. */
  preload(env: Environment, services: string[]): void {
    this.#write({ type: 'preload', env, services });
  }

  run({ argv, stdin }: Invocation, launch: WorkerRun): Promise<Exit & { credentials?: Credentials | null }> {
    const { env, isExclusive, isRead, exportsCredentials, credentials } = launch;
    return withAttachments(argv, async (args) => {
      if (!this.#isAlive)
        return { code: undefined, stdout: '', stderr: 'Connection to the CLI was lost', ended: 'not-started' };
      const id = ++this.#lastId;
      const request = { type: 'run', argv: args, stdin, env, isExclusive, isRead, exportsCredentials };
      // The lock learns of the process before anything is sent through it.
      const finish = supervise(launch, this.#child.pid, () => this.#cancel(id));
      const unwatch = credentials?.watch((renewed) =>
        this.#write({ type: 'update', id, update: { credentials: renewed } }),
      );
      const reply = launch.signal?.aborted
        ? undefined
        : await this.#ask(id, { ...request, credentials: credentials?.current });
      unwatch?.();
      const ended = finish();
      return Outcome.safeParse(reply).data ?? { code: undefined, stdout: '', stderr: '', ended };
    });
  }

  kill(): void {
    if (this.#isAlive) killChild(this.#child, this.placement);
    [this.#isAlive, this.takesCommands] = [false, false];
    for (const id of [...this.#pending.keys()]) this.#settle(id, undefined);
  }

  /** An idle worker must not keep us from exiting; it ends itself when we do. */
  keepParentAlive(isWanted: boolean): void {
    const { stdout } = this.#child;
    if (stdout instanceof Socket) isWanted ? stdout.ref() : stdout.unref();
  }

  /** To kill the worker would leave its other commands in doubt. So this one is stopped from sending, and they finish. */
  #cancel(id: number): void {
    if (!this.#pending.has(id)) return;
    this.#write({ type: 'update', id, update: { isCancelled: true } });
    this.takesCommands = false;
    this.#settle(id, undefined);
  }

  #settle(id: number, reply: unknown): void {
    const deliver = this.#pending.get(id);
    this.#pending.delete(id);
    if (this.#pending.size === 0) this.keepParentAlive(false);
    if (this.#pending.size === 0 && !this.takesCommands && this.#isAlive) this.kill();
    deliver?.(reply);
  }

  #write(message: object): void {
    if (this.#isAlive) this.#child.stdin.write(`${JSON.stringify(message)}\n`);
  }

  #ask(id: number, request: object): Promise<unknown> {
    if (!this.#isAlive) return Promise.resolve(undefined);
    this.keepParentAlive(true);
    this.#write({ id, ...request });
    return new Promise((resolve) => this.#pending.set(id, resolve));
  }
}
