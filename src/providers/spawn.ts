import { ClankerError } from '../base/errors.ts';
import type { Environment } from '../base/offline.ts';
import { killChild } from '../base/process.ts';
import { system } from '../base/system/index.ts';
import { endOnCrash, withPrivateFile } from '../base/temporary.ts';
import type { Control } from './cloud.ts';

/** Content that a CLI reads through a path, which keeps it out of the list of processes. */
export interface Attachment {
  /** What the CLI wants before the path. */
  scheme: string;
  content: Uint8Array;
}

export interface Invocation {
  argv: (string | Attachment)[];
  stdin?: string;
}

export interface Exit {
  /** Undefined when the process did not end by itself. */
  code: number | undefined;
  stdout: string;
  stderr: string;
  ended?: 'timeout' | 'stopped' | 'not-started';
}

export interface Launch extends Control {
  env: Environment;
  /** Leaves the CLI on the terminal, where it can ask for an MFA code. */
  interactive?: boolean;
}

export const spawnCli = (program: string, { argv, stdin }: Invocation, launch: Launch): Promise<Exit> =>
  withAttachments(argv, (args) => run(program, args, stdin, launch));

/** Puts each attachment in a private file for as long as a command runs. A CLI may open such a file many times. */
export async function withAttachments<T extends Exit>(
  argv: Invocation['argv'],
  start: (args: string[]) => Promise<T>,
): Promise<T | Exit> {
  const at = argv.findIndex((item) => typeof item !== 'string');
  const attachment = argv[at];
  if (typeof attachment !== 'object') return start(argv.map(String));
  try {
    return await withPrivateFile(attachment.content, (path) =>
      withAttachments(argv.with(at, attachment.scheme + path), start),
    );
  } catch (error) {
    if (!(error instanceof ClankerError && error.code === 'system/temporary')) throw error;
    // Nothing was sent, so the step must not be left in doubt.
    return { code: undefined, stdout: '', stderr: `${error.message}; ${error.hint}`, ended: 'not-started' };
  }
}

async function run(program: string, args: string[], stdin: string | undefined, launch: Launch): Promise<Exit> {
  const placement = launch.interactive ? 'terminal' : 'background';
  const { execa } = await import('execa');
  const child = execa(program, args, {
    env: launch.env,
    extendEnv: false,
    ...system.spawnOptions[placement],
    input: stdin ?? '',
    reject: false,
    maxBuffer: 400_000_000,
  });
  const { pid } = child;
  const spare = system.spawnOptions[placement].detached && pid !== undefined ? endOnCrash(pid) : undefined;
  const finish = supervise(launch, pid, () => killChild(child, placement));
  const { exitCode: code, stdout, stderr, shortMessage = '' } = await child;
  spare?.();
  const ended = finish();
  if (pid === undefined) return { code, stdout: '', stderr: shortMessage, ended: 'not-started' };
  return { code, stdout, stderr, ended: code === undefined ? ended : undefined };
}

/** Kills a command when its time is up or a stop is asked for. The result ends the watch, and says if it struck. */
export function supervise(
  { timeoutMs, signal, onSpawn }: Control,
  pid: number | undefined,
  kill: () => void,
): () => Exit['ended'] {
  let ended: Exit['ended'];
  const end = (why: Exit['ended']): void => {
    ended = why;
    kill();
  };
  const stop = (): void => end('stopped');
  const timer = timeoutMs === undefined ? undefined : setTimeout(end, timeoutMs, 'timeout');
  signal?.addEventListener('abort', stop);
  if (signal?.aborted) stop();
  if (pid !== undefined) onSpawn?.(pid);
  return () => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', stop);
    return ended;
  };
}
