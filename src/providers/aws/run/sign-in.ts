import { dig, tryJson } from '../../../base/json.ts';
import type { Exit } from '../../spawn.ts';
import type { Credentials, WorkerRun } from './worker.ts';

/** Runs `sts get-caller-identity` on the terminal, where the CLI can ask for an MFA code, and gives what it signed with. */
export type Fetch = () => Promise<Exit & { credentials?: Credentials | null }>;

const RENEW_BEFORE_MS = 5 * 60_000;
// A request takes a moment to arrive.
const LAST_MOMENT_MS = 1000;
const SHORTEST_PAUSE_MS = 2000;
const WATCH_MS = 1000;

function notSent({ code, stdout = '', stderr = '', ended }: Partial<Exit> = {}): Exit {
  return {
    code,
    stdout,
    stderr: ended === 'timeout' ? 'Unable to locate credentials: signing in did not end in time' : stderr,
    ended: 'not-started',
  };
}

/** The credentials of a profile that may ask for input. They are kept in memory alone, and renewed before they expire. */
export class SignIn {
  #credentials: Credentials | undefined;
  #account: unknown;
  #renewAt = 0;
  #renewing: Promise<Exit | undefined> | undefined;

  constructor(public fetch: Fetch) {}

  /** What a command signs with, or else why there is nothing. */
  async forCommand(): Promise<Pick<WorkerRun, 'credentials'> | { failure: Exit }> {
    const failure = await this.#renewIfDue();
    const current = this.#credentials;
    if (!current || (failure && this.#expiry <= Date.now())) return { failure: notSent(failure) };
    return { credentials: { current, watch: (onRenewal) => this.#watch(current, onRenewal) } };
  }

  /** After AWS has refused some as expired, whatever they said of themselves. Says whether there are others now. */
  async replace(refused: Credentials): Promise<boolean> {
    if (this.#credentials === refused) this.#renewAt = 0;
    await this.#renewIfDue();
    return this.#credentials?.accessKey !== refused.accessKey || this.#credentials.token !== refused.token;
  }

  get #expiry(): number {
    return (this.#credentials?.expiresAt ?? Infinity) - LAST_MOMENT_MS;
  }

  /** A wait may outlast its credentials. */
  #watch(given: Credentials, onRenewal: (renewed: Credentials) => void): () => void {
    let last = given;
    const timer = setInterval(async () => {
      await this.#renewIfDue();
      if (!this.#credentials || this.#credentials === last) return;
      last = this.#credentials;
      onRenewal(last);
    }, WATCH_MS).unref();
    return () => clearInterval(timer);
  }

  async #renewIfDue(): Promise<Exit | undefined> {
    if (Date.now() < this.#renewAt) return undefined;
    this.#renewing ??= this.#renew().finally(() => {
      this.#renewing = undefined;
    });
    return this.#renewing;
  }

  async #renew(): Promise<Exit | undefined> {
    const { credentials, ...exit } = await this.fetch();
    const [account] = dig(tryJson(exit.stdout), 'Account');
    const isOtherAccount = account !== undefined && account !== (this.#account ?? account);
    if (!credentials || isOtherAccount) {
      // The old ones serve for as long as they last, so the next try is halfway there.
      const pause = Math.min(RENEW_BEFORE_MS, Math.max(SHORTEST_PAUSE_MS, (this.#expiry - Date.now()) / 2));
      this.#renewAt = this.#credentials ? Date.now() + pause : 0;
      const stderr = `Unable to locate credentials for account ${this.#account}: the profile now gives those of ${account}`;
      return isOtherAccount ? { ...exit, stdout: '', stderr } : exit;
    }
    this.#credentials = credentials;
    this.#account ??= account;
    this.#renewAt = this.#expiry - Math.min(RENEW_BEFORE_MS, (this.#expiry - Date.now()) / 3);
    return undefined;
  }
}
