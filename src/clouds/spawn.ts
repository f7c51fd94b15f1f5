import { randomUUID } from 'node:crypto';
import { closeSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Environment } from '../base/offline.ts';
import { killGroup } from '../base/process.ts';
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

const WINDOWS = process.platform === 'win32';

export async function spawnCli(program: string, { argv, stdin }: Invocation, launch: Launch): Promise<Exit> {
  const files: { path: string; fd: number }[] = [];
  const store = (content: Uint8Array): { path: string; fd: number } => {
    const path = join(tmpdir(), `clanker-${randomUUID()}`);
    const file = { path, fd: openSync(path, 'wx+', 0o600) };
    files.push(file);
    // Unlinked before it has content, so that not even a crash leaves a secret on disk.
    if (!WINDOWS) rmSync(path);
    for (let at = 0; at < content.length; ) at += writeSync(file.fd, content, at, content.length - at, at);
    return file;
  };
  try {
    const args = argv.map((item) => {
      if (typeof item === 'string') return item;
      const { path } = store(item.content);
      return item.scheme + (WINDOWS ? path : `/dev/fd/${files.length + 2}`);
    });
    return await run(program, args, stdin, WINDOWS ? [] : files.map(({ fd }) => fd), launch);
  } finally {
    for (const { path, fd } of files) {
      closeSync(fd);
      if (WINDOWS) rmSync(path, { force: true });
    }
  }
}

async function run(
  program: string,
  args: string[],
  stdin: string | undefined,
  fds: number[],
  launch: Launch,
): Promise<Exit> {
  // In its own process group, the CLI does not get the Ctrl-C that is meant for us.
  const detached = !launch.interactive && !WINDOWS;
  const { execa } = await import('execa');
  const child = execa(program, args, {
    env: launch.env,
    extendEnv: false,
    detached,
    input: stdin ?? '',
    // execa's types stop at descriptor 9; the numbers are only handed to the system.
    stdio: ['pipe', 'pipe', 'pipe', ...(fds as 3[])],
    reject: false,
    maxBuffer: 400_000_000,
    windowsHide: true,
  });
  const { pid } = child;
  const finish = supervise(launch, pid, () => (detached && pid !== undefined ? killGroup(pid) : child.kill('SIGKILL')));
  const { exitCode: code, stdout, stderr, shortMessage = '' } = await child;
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
