import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../../src/base/files.ts';
import { offlineEnvironment } from '../../../src/base/offline.ts';
import { quote } from '../packages.ts';

// Cuts the costs that each test would pay again. See "Tests" in docs/development.md.

const script = (name: string): string => packagePath('test', 'support', 'speed', name);

function writeProgram(path: string, ...lines: string[]): string {
  writeFileSync(path, ['#!/bin/sh', ...lines, ''].join('\n'), { mode: 0o755 });
  return path;
}

/** What goes between `node` and the built CLI, so that it is not compiled again at each start. */
export function cachedStart(scratch: string): string[] {
  // Later releases have a cache of their own, and change the experimental API that this needs.
  if (!process.version.startsWith('v20.')) return [];
  const cache = join(scratch, 'compiled');
  mkdirSync(cache, { recursive: true });
  return ['--experimental-vm-modules', '--disable-warning=ExperimentalWarning', script('cached-start.cjs'), cache];
}

/** A program to start in the place of `moto_server`. */
export const leanEmulator = (tools: string, scratch: string): string =>
  writeProgram(join(scratch, 'moto'), `exec ${quote(join(tools, 'python3'))} ${quote(script('emulator.py'))} "$@"`);

/** Gives a folder with an `aws` whose warm workers are forks of one loaded CLI, and a function that ends that CLI. */
export async function startForkServer(tools: string, scratch: string) {
  const [folder, python] = [join(scratch, 'forking'), join(tools, 'python3')];
  const socket = join(folder, 'socket');
  // The forks need Linux's F_SETSIG, and the path of a socket has a limit.
  if (process.platform !== 'linux' || Buffer.byteLength(socket) > 100) return undefined;
  mkdirSync(join(folder, 'bin'), { recursive: true });
  const server = spawn(python, [script('fork-server.py'), socket], {
    env: { ...offlineEnvironment(), HOME: scratch, PYTHONUTF8: '1' },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  await Promise.race([once(server.stdout, 'data'), once(server, 'exit')]);
  if (server.exitCode !== null) throw new Error('The fork server did not start. CLANKER_TEST_STOCK=1 does without it.');
  const launcher = writeProgram(
    join(folder, 'python'),
    // Python reads PYTHONPATH, and the CLI finds ~/.aws, before the fork.
    'if [ -z "$CLANKER_TEST_STOCK$PYTHONPATH" ] && [ ! -e "$HOME/.aws" ]; then',
    `  case $1 in */aws-worker.py) exec ${quote(python)} -IS ${quote(script('fork-client.py'))} ${quote(socket)} "$@" ;; esac`,
    'fi',
    `exec ${quote(python)} "$@"`,
  );
  // The CLI's own script, in the form that pip writes when the path may have a space.
  const body = readFileSync(join(tools, 'aws'), 'utf8').replace(/^#!.*\n('''exec' .*\n' '''\n)?/, '');
  writeProgram(join(folder, 'bin', 'aws'), `'''exec' "${launcher}" "$0" "$@"`, "' '''", body);
  return { folder: join(folder, 'bin'), stop: () => server.stdin.end() };
}
