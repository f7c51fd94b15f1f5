import { randomInt } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { execa } from 'execa';
import { expect, inject, onTestFinished } from 'vitest';
import { packagePath } from '../../src/base/files.ts';
import { botoFor } from './boto.ts';
import { openProxy } from './proxy.ts';
import { cachedStart } from './speed/index.ts';

export const machine = inject('machine');

/** The versions of the AWS CLI to test under. The set-up says so loudly when version 2 is missing. */
export const VERSIONS = machine.v2 ? ['v1', 'v2'] : ['v1'];

/** For a world's `env`, in a test about processes: the CLI and its warm workers start just as they do for a user. */
export const STOCK = { CLANKER_TEST_STOCK: '1' };

/** A user with a home, a working folder, an empty account, and the built CLI. */
export async function world({ version = 'v1', env: extra = {} } = {}) {
  const root = mkdtempSync(join(machine.scratch, 'world-'));
  const [cwd, home, cache] = [join(root, 'work'), join(root, '.clanker'), join(machine.scratch, 'cache')];
  for (const folder of [cwd, home, cache]) mkdirSync(folder, { recursive: true });
  symlinkSync(cache, join(home, 'cache'));
  const account = String(randomInt(1e11, 1e12));
  const proxy = await openProxy(machine.moto, account);
  onTestFinished(proxy.close);
  const PATH = version === 'v2' ? machine.v2 + delimiter + process.env.PATH : process.env.PATH;
  const env = { HOME: root, CLANKER_HOME: home, PATH, AWS_REGION: 'us-east-1', AWS_ENDPOINT_URL: proxy.url, ...extra };
  const isStock = env.CLANKER_TEST_STOCK || process.env.CLANKER_TEST_STOCK;
  const nodeArgs = isStock ? [] : cachedStart(machine.scratch);
  const start = (args, options = {}) =>
    execa(process.execPath, [...nodeArgs, packagePath('bin', 'clanker.js'), ...args], {
      cwd,
      reject: false,
      input: '',
      ...options,
      env: { ...env, ...options.env },
    });
  const asInput = (plan) => (typeof plan === 'string' || plan instanceof Uint8Array ? plan : JSON.stringify(plan));
  const startApply = (plan, ...flags) => start(['ask', '--apply', ...flags], { input: asInput(plan) });
  const files = (folder = root) =>
    readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? files(path) : entry.isFile() ? [path] : [];
    });
  return {
    ...{ root, cwd, home, account, proxy, env, files, startApply },
    clanker: start,
    aws: botoFor(machine.moto, account),
    /** Applies with --json, and gives the last event as `result`. */
    async apply(plan, ...flags) {
      const ended = await startApply(plan, '--json', ...flags);
      const events = ended.stdout.split('\n').map((line) => JSON.parse(line));
      return { ...ended, events, result: events.at(-1) };
    },
    json: async (...args) => JSON.parse((await start([...args, '--json'])).stdout),
    write(name, content) {
      const path = join(cwd, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, asInput(content));
      return path;
    },
    journal: (run) => join(home, 'checkpoints', run, 'journal.jsonl'),
    /** All text that the product has left on disk. */
    stored: () =>
      files()
        .map((path) => readFileSync(path, 'latin1'))
        .join('\n'),
  };
}

export const queueNames = async ({ aws }) =>
  ((await aws('sqs list-queues')).QueueUrls ?? []).map((url) => url.split('/').at(-1)).sort();

export const ownVpcs = async ({ aws }) => (await aws('ec2 describe-vpcs')).Vpcs.filter((vpc) => !vpc.IsDefault);

/** Makes the plan that undoes the last run, and applies it. */
export async function rollBack(w, run = 'last', ...flags) {
  const { stdout, stderr, exitCode } = await w.clanker(['rollback', run, ...flags]);
  expect(exitCode, stderr).toBe(0);
  const { result } = await w.apply(stdout, '--destroyer');
  expect(result.error).toBeUndefined();
  return JSON.parse(stdout);
}

/** A fault that loses the reply to each change, once. */
export function loseEachReply() {
  const seen = new Set();
  return async ({ isChange, action, body }, forward) => {
    if (!isChange || seen.has(action + body)) return undefined;
    seen.add(action + body);
    await forward();
    return 'drop';
  };
}
