import { failedResult } from '../apply/result.ts';
import { type Config, loadConfig } from '../base/config/load.ts';
import { ClankerError, EXIT, messageOf, notReady, systemCode } from '../base/errors.ts';
import type { Host } from '../base/events.ts';
import { once } from '../base/memo.ts';
import { Secrets } from '../base/secrets.ts';
import { Flags } from './flags.ts';
import { openHost } from './render/host.ts';

export interface Context {
  args: string[];
  flags: Flags;
  host: Host;
  secrets: Secrets;
  config(): Config;
}

/** Returns the exit code. */
export type Action = (context: Context) => Promise<number>;

export async function perform(action: Action, args: string[], options: unknown): Promise<number> {
  const flags = Flags.parse(options);
  const secrets = new Secrets();
  const host = openHost(flags, secrets);
  try {
    return await action({ args, flags, host, secrets, config: once(() => loadConfig(flags.config)) });
  } catch (thrown) {
    const error = expected(thrown, flags.debug);
    host.notify(failedResult(error));
    return EXIT[error.status];
  } finally {
    host.close();
  }
}

function expected(error: unknown, debug: boolean): ClankerError {
  if (error instanceof ClankerError) return error;
  if (systemCode(error)?.match(/^E[A-Z]+$/)) return notReady('system/error', messageOf(error));
  const hint = debug && error instanceof Error ? error.stack : 'this is a fault in clanker; --debug shows where';
  return new ClankerError('failed', 'internal/error', messageOf(error), hint);
}
