// The product, with a home folder and a sandbox of its own.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const home = mkdtempSync(join(tmpdir(), 'clanker-eval-'));
export const ON_SANDBOX = ['--sandbox', '--json', '--region', 'us-east-1'];

export function clanker(args, input) {
  const program = fileURLToPath(new URL('../../bin/clanker.js', import.meta.url));
  const ran = spawnSync(process.execPath, [program, ...args], {
    input,
    encoding: 'utf8',
    maxBuffer: Infinity,
    env: { ...process.env, CLANKER_HOME: home },
  });
  const logs = process.env.CLANKER_EVAL_LOGS;
  if (logs) {
    mkdirSync(logs, { recursive: true });
    const entry = `$ clanker ${args.join(' ')}\n${ran.stderr}${ran.stdout}exit ${ran.status}\n\n`;
    appendFileSync(join(logs, 'clanker.log'), entry);
  }
  return ran;
}

export const eventsIn = (text) => text.split('\n').flatMap((line) => (line.startsWith('{"') ? JSON.parse(line) : []));

/** The `result` event of an apply, or of any command that failed. */
export const resultOf = ({ stdout, stderr, status }) =>
  eventsIn(`${stderr}\n${stdout}`).findLast(({ type }) => type === 'result') ?? {
    error: { message: stderr.trim() || `clanker exited with ${status}` },
  };

export const apply = (plan, flags) => resultOf(clanker(['ask', '--apply', '--no-heal', ...ON_SANDBOX, ...flags], plan));

/** Empties the account and forgets every run, since the planner is told of them. Returns the emulator's address. */
export function reset() {
  rmSync(join(home, 'checkpoints'), { recursive: true, force: true });
  const ran = clanker(['sandbox', 'reset', '--json']);
  if (ran.status !== 0) throw new Error(resultOf(ran).error.message);
  return JSON.parse(ran.stdout).endpoint;
}

export function cleanUp() {
  clanker(['sandbox', 'stop']);
  rmSync(home, { recursive: true, force: true });
}
