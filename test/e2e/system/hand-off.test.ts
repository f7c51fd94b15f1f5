import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test, vi } from 'vitest';
import { packagePath } from '../../../src/base/files.ts';
import { identify, isAlive } from '../../../src/base/process.ts';
import { planOf, step } from '../../support/plans.ts';
import { onCall } from '../../support/proxy.ts';
import { serve } from '../../support/server.ts';
import { STOCK, VERSIONS, world } from '../../support/world.ts';

const PATHS = { warm: '1', cold: '0' };
const SOON = { timeout: 30_000 };
const secretPlan = planOf(['ssm put-parameter --name p --type SecureString --value <TOKEN>']);

/** A world with a temporary folder of its own. */
async function worldWithTemp({ version = 'v1', env = {} } = {}) {
  const w = await world({ version, env: { ...STOCK, TOKEN: 'canary-value', ...env } });
  const temp = join(w.root, 'temp é');
  mkdirSync(temp);
  w.env.TMPDIR = temp;
  const secretFiles = () => w.files(temp).filter((path) => readFileSync(path, 'utf8').includes('canary'));
  return { ...w, temp, secretFiles, left: () => readdirSync(temp) };
}

/** Starts an apply, and returns while its secret is on the way to the cloud. */
async function stuckApply(w, options = {}) {
  const child = w.clanker(['ask', '--apply', '--secret', 'TOKEN'], { input: JSON.stringify(secretPlan), ...options });
  onTestFinished(() => void child.kill('SIGKILL'));
  await new Promise((arrived) => {
    w.proxy.fault = onCall('PutParameter', () => new Promise(() => arrived()));
  });
  expect(w.secretFiles()).toHaveLength(1);
  return { child };
}

test.each(VERSIONS.flatMap((version) => Object.keys(PATHS).map((path) => [version, path])))(
  'a secret, a long value and a URL arrive where descriptors work as on macOS (%s, %s)',
  async (version, path) => {
    const PYTHONPATH = process.env.PYTHONPATH ?? packagePath('test', 'support', 'shared-offset');
    const w = await worldWithTemp({ version, env: { PYTHONPATH, CLANKER_WARM: PATHS[path] } });
    const values = { secret: '<TOKEN>', long: 'x'.repeat(40_000), url: 'http://127.0.0.1:9/' };
    const steps = Object.entries(values).map(([name, value]) =>
      step(`secretsmanager create-secret --name ${name} --secret-string`, value),
    );
    const { result } = await w.apply(planOf(steps), '--secret', 'TOKEN');
    expect(result.error).toBeUndefined();
    for (const [SecretId, value] of Object.entries({ ...values, secret: 'canary-value' }))
      expect((await w.aws('secretsmanager get-secret-value', { SecretId })).SecretString).toBe(value);
    expect(w.left()).toEqual([]);
  },
);

test.each(Object.keys(PATHS))('a secret is in a private file, only while its call runs (%s)', async (path) => {
  const w = await worldWithTemp({ env: { CLANKER_WARM: PATHS[path] } });
  const modes = {};
  const modeOf = (file) => statSync(file).mode & 0o777;
  w.proxy.fault = ({ action }) => {
    modes[action] = w.secretFiles().map((file) => [modeOf(dirname(file)), modeOf(file)]);
  };
  await w.apply(planOf([...secretPlan.commands, 'sns list-topics']), '--secret', 'TOKEN');
  expect(modes).toMatchObject({ PutParameter: [[0o700, 0o600]], ListTopics: [] });
});

test.each(Object.keys(PATHS))('nothing is left after a kill, not even the CLI (%s)', async (path) => {
  const w = await worldWithTemp({ env: { CLANKER_WARM: PATHS[path] } });
  const { child } = await stuckApply(w);
  const lock = w.files(join(w.home, 'checkpoints')).find((file) => /\/[0-9a-f]+\/lock\.1$/.test(file));
  const cli = JSON.parse(readFileSync(lock, 'utf8')).children.at(-1);
  expect(isAlive(cli)).toBe(true);
  child.kill('SIGKILL');
  await vi.waitUntil(() => w.left().length === 0 && !isAlive(cli), SOON);
});

test('nothing is left after a kill of the whole process group', async () => {
  const w = await worldWithTemp();
  const { child } = await stuckApply(w, { detached: true });
  process.kill(-child.pid, 'SIGKILL');
  await vi.waitUntil(() => w.left().length === 0, SOON);
});

test('the first Ctrl-C leaves the running step its file, and the second leaves nothing', async () => {
  const w = await worldWithTemp();
  const { child } = await stuckApply(w);
  const heard = new Promise((resolve) => child.stderr.on('data', (text) => /again/.test(text) && resolve()));
  child.kill('SIGINT');
  await heard;
  expect(w.secretFiles()).toHaveLength(1);
  child.kill('SIGINT');
  expect((await child).exitCode).toBe(130);
  expect(w.left()).toEqual([]);
});

test.each(['SIGINT', 'SIGTERM', 'SIGHUP'])('%s still ends a clone, and its folder goes', async (signal) => {
  const w = await worldWithTemp();
  const asked = vi.fn();
  const server = await serve(asked);
  onTestFinished(server.close);
  const child = w.clanker(['deploy', '--analyze', `${server.url}/app.git`]);
  await vi.waitUntil(() => asked.mock.calls.length > 0, SOON);
  expect(w.left()).toHaveLength(1);
  const exited = new Promise((resolve) => child.once('exit', (_, by) => resolve(by)));
  child.kill(signal);
  expect(await exited).toBe(signal);
  await vi.waitUntil(() => w.left().length === 0, SOON);
});

test('the next start removes the folders of dead owners, and no others', async () => {
  const w = await worldWithTemp();
  const gone = execa('true');
  await gone;
  const me = identify(process.pid);
  const elsewhere = { pid: gone.pid, host: 'elsewhere' };
  const owners = {
    dead: { ...me, pid: gone.pid },
    reused: { ...me, started: 'earlier' },
    old: elsewhere,
    alive: me,
    elsewhere,
    starting: undefined,
  };
  const folderOf = (name) => join(w.temp, `clanker-private-${name}`);
  for (const [name, owner] of Object.entries(owners)) {
    mkdirSync(folderOf(name));
    writeFileSync(join(folderOf(name), '1'), 'a secret');
    if (owner) writeFileSync(join(folderOf(name), 'owner.json'), JSON.stringify(owner));
  }
  utimesSync(folderOf('old'), 0, 0);
  const linked = w.write('linked/owner.json', owners.dead);
  symlinkSync(dirname(linked), folderOf('link'));
  await w.clanker(['runs']);
  expect(w.left().sort()).toEqual(['alive', 'elsewhere', 'link', 'starting'].map((name) => `clanker-private-${name}`));
  expect(existsSync(linked)).toBe(true);
});

test('with no temporary folder the step is not sent, and is not in doubt', async () => {
  const w = await worldWithTemp();
  w.env.TMPDIR = join(w.temp, 'missing');
  const { result } = await w.apply(secretPlan, '--secret', 'TOKEN');
  expect(result.error.message).toContain('set TMPDIR');
  expect(w.proxy.count('PutParameter')).toBe(0);
  w.env.TMPDIR = w.temp;
  expect((await w.apply(secretPlan, '--secret', 'TOKEN')).exitCode).toBe(0);
});
