import type { Environment } from '../../../base/offline.ts';
import { type Exit, type Invocation, type Launch, spawnCli } from '../../spawn.ts';
import type { Install } from '../cli/install.ts';
import { takeEarlyWorker } from './early-worker.ts';
import { type Fetch, SignIn } from './sign-in.ts';
import { Worker, type WorkerRun } from './worker.ts';
import { type WorkerLaunch, workerLaunchOf } from './worker-launch.ts';

export interface RunOptions {
  /** `alone`: no other command runs in its worker meanwhile. `process`: it may leave something behind in a process. */
  needs?: 'alone' | 'process';
  signIn?: SignIn;
  isRead?: boolean;
}

interface Slot {
  worker: Worker;
  commands: number;
  isExclusive: boolean;
}

const EXPIRED = /An error occurred \((ExpiredToken(Exception)?|RequestExpired)\)/;

/** Signing in may wait for a person, or hang. */
function unlessStopped<T>(signingIn: Promise<T>, signal: AbortSignal | undefined): Promise<T | { failure: Exit }> {
  return new Promise((resolve, reject) => {
    const stop = (): void => resolve({ failure: { code: undefined, stdout: '', stderr: '', ended: 'not-started' } });
    signal?.addEventListener('abort', stop);
    signingIn.then(resolve, reject).finally(() => signal?.removeEventListener('abort', stop));
  });
}

/** Runs CLI commands: in a warm worker where the install allows it, else in a process each. */
export class Runner {
  /** Why each command gets a process, if it does. */
  cold: string | undefined;
  readonly #launch: WorkerLaunch | undefined;
  readonly #signIns = new Map<string, SignIn>();
  #slots: Slot[] = [];

  constructor(
    readonly install: Install,
    isWanted: boolean,
  ) {
    this.#launch = isWanted ? workerLaunchOf(install) : undefined;
    if (!this.#launch) takeEarlyWorker(undefined);
    if (!this.#launch) this.cold = isWanted ? 'aws is a wrapper' : 'the warm CLI is turned off';
  }

  /** Starts a worker ahead of need. */
  warmUp(): void {
    if (this.#slots.length === 0) this.#addSlot();
  }

  preload(env: Environment, services: string[]): void {
    this.#slots[0]?.worker.preload(env, services);
  }

  /** Goes cold if a worker cannot serve the CLI's configuration. Gives a name for settings under which signing in may prompt. */
  async adapt(env: Environment, profile: string | undefined): Promise<string | undefined> {
    const { objection, signIn } = (await this.#withWorker(false, (worker) => worker.inspect(env, profile))) ?? {};
    if (objection) this.#goCold(objection);
    return signIn ?? undefined;
  }

  /** One for each name, so that a person is asked once however often a command connects. */
  signInFor(name: string, fetch: Fetch): SignIn {
    const signIn = this.#signIns.get(name) ?? new SignIn(fetch);
    this.#signIns.set(name, Object.assign(signIn, { fetch }));
    return signIn;
  }

  async run(invocation: Invocation, launch: Launch, options: RunOptions = {}): Promise<Exit> {
    const { signIn, needs } = options;
    if (!signIn) return this.#run(invocation, launch, options);
    const signed = await unlessStopped(signIn.forCommand(), launch.signal);
    if ('failure' in signed) return signed.failure;
    const exit = await this.#run(invocation, launch, options, signed);
    // AWS did nothing with a call that it refused so. One of the CLI's own programs may have made others before it.
    const refused = needs === undefined && EXPIRED.test(exit.stderr) ? signed.credentials?.current : undefined;
    const again = refused && (await signIn.replace(refused)) && (await signIn.forCommand());
    return again && !('failure' in again) ? this.#run(invocation, launch, options, again) : exit;
  }

  async #run(
    invocation: Invocation,
    launch: Launch,
    { needs, isRead }: RunOptions,
    signed?: Pick<WorkerRun, 'credentials'>,
  ): Promise<Exit> {
    const given = { ...launch, ...signed, isExclusive: needs !== undefined, isRead: isRead && !needs };
    // A plain process could be given the credentials only in its environment, where they cannot be renewed.
    if (signed && (needs === 'process' || this.cold)) return this.runInNewWorker(invocation, given);
    const warm =
      needs === 'process'
        ? undefined
        : await this.#withWorker(given.isExclusive, (worker) => worker.run(invocation, given));
    return warm ?? spawnCli(this.install.program, invocation, launch);
  }

  /** In a worker that ends with the command. */
  async runInNewWorker(invocation: Invocation, launch: WorkerRun): ReturnType<Fetch> {
    const worker = this.#launch && new Worker(this.#launch, launch.interactive ? 'terminal' : 'background');
    try {
      if (worker && (await this.#hasStarted(worker))) return await worker.run(invocation, launch);
      return { code: undefined, stdout: '', stderr: 'the AWS CLI did not start', ended: 'not-started' };
    } finally {
      worker?.kill();
    }
  }

  async #hasStarted(worker: Worker): Promise<boolean> {
    // The timer keeps this process alive while it waits.
    const waiting = setInterval(() => undefined, 60_000);
    return (await worker.version.finally(() => clearInterval(waiting))) === this.install.version;
  }

  #addSlot(): Slot | undefined {
    if (this.cold || !this.#launch) return undefined;
    const slot = { worker: takeEarlyWorker(this.#launch) ?? new Worker(this.#launch), commands: 0, isExclusive: false };
    this.#slots.push(slot);
    return slot;
  }

  async #withWorker<T>(isExclusive: boolean, work: (worker: Worker) => Promise<T>): Promise<T | undefined> {
    const isFree = (slot: Slot): boolean =>
      slot.worker.takesCommands && (slot.commands === 0 || !(isExclusive || slot.isExclusive));
    this.#slots = this.#slots.filter(({ worker }) => worker.takesCommands);
    const slot = this.cold ? undefined : (this.#slots.find(isFree) ?? this.#addSlot());
    if (!slot) return undefined;
    Object.assign(slot, { commands: slot.commands + 1, isExclusive });
    try {
      if (await this.#hasStarted(slot.worker)) return await work(slot.worker);
      slot.worker.kill();
      this.#goCold('the worker did not pass its self-check');
      return undefined;
    } finally {
      slot.commands--;
    }
  }

  #goCold(why: string): void {
    this.cold = why;
    for (const { worker, commands } of this.#slots) if (commands === 0) worker.kill();
  }
}
