import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { listFolder, readIfThere } from '../../../src/base/files.ts';
import { identify, isAlive } from '../../../src/base/process.ts';
import { identifyInstall } from '../../../src/providers/aws/cli/install.ts';
import { Runner } from '../../../src/providers/aws/run/runner.ts';
import { planOf } from '../../support/plans.ts';
import { onCall } from '../../support/proxy.ts';
import { expectWarmAsPlain } from '../../support/warm.ts';
import { machine, ownVpcs, queueNames, STOCK, VERSIONS, world } from '../../support/world.ts';

test.each(VERSIONS)('the warm and the plain path give the same output and errors under %s', (version) =>
  expectWarmAsPlain(join(version === 'v2' ? machine.v2 : machine.tools, 'aws')),
);

test('credentials that change during a run are used', async () => {
  const w = await world({ env: STOCK });
  const keys = (id) => w.write('credentials', `[default]\naws_access_key_id = ${id}\naws_secret_access_key = x\n`);
  Object.assign(w.env, {
    AWS_SHARED_CREDENTIALS_FILE: keys('FIRST'),
    AWS_ACCESS_KEY_ID: undefined,
    AWS_SECRET_ACCESS_KEY: undefined,
  });
  w.proxy.fault = onCall('ListQueues', () => void keys('SECOND'));
  await w.apply(planOf(['sqs list-queues', 'sqs list-queues']));
  expect(w.proxy.calls.map(({ headers }) => /Credential=(\w+)/.exec(headers.authorization)[1])).toEqual([
    'FIRST',
    'FIRST',
    'SECOND',
  ]);
});

const workerOf = (w) => {
  const [run] = listFolder(join(w.home, 'checkpoints')).filter((name) => !name.startsWith('.'));
  return JSON.parse(readFileSync(join(dirname(w.journal(run)), 'lock.1'), 'utf8')).children[0].pid;
};
const vpc = planOf(['ec2 create-vpc --cidr-block 10.0.0.0/16']);

test('a worker that dies in the middle of a change leaves a doubt, which is settled', async () => {
  const w = await world({ env: STOCK });
  w.proxy.fault = onCall(
    'CreateVpc',
    async (_, forward) => (await forward()) && process.kill(workerOf(w), 'SIGKILL') && 'drop',
  );
  const { events } = await w.apply(vpc);
  expect([events.find(({ type }) => type === 'step-done').how, (await ownVpcs(w)).length]).toEqual(['settled', 1]);
});

test('a worker does not outlive its parent', async () => {
  const w = await world({ env: STOCK });
  const child = w.startApply(vpc);
  const worker = await new Promise((resolve) => {
    w.proxy.fault = onCall('CreateVpc', () => new Promise(() => resolve(identify(workerOf(w)))));
  });
  expect(isAlive(worker)).toBe(true);
  child.kill('SIGKILL');
  await vi.waitUntil(() => !isAlive(worker), { timeout: 30_000 });
});

test('doctor says which path is in use, and a wrapper is not bypassed', async () => {
  const w = await world({ env: STOCK });
  const speed = async (env) =>
    JSON.parse((await w.clanker(['doctor', '--json'], { env })).stdout).checks.find(({ name }) => name === 'speed')
      .detail;
  expect(await speed({})).toContain('a warm CLI');
  expect(await speed({ CLANKER_WARM: '0' })).toContain('turned off');
  expect(await speed({ AWS_CONFIG_FILE: w.write('config', '[default]\ncli_history = enabled\n') })).toContain(
    'keeps a history',
  );
  const wrapper = w.write('bin/aws', `#!/bin/sh\necho "$1" >> ${w.root}/used\nexec ${machine.tools}/aws "$@"\n`);
  chmodSync(wrapper, 0o755);
  w.env.PATH = dirname(wrapper) + delimiter + w.env.PATH;
  await w.apply(planOf(['sqs create-queue --queue-name a']));
  expect([await queueNames(w), String(readIfThere(join(w.root, 'used')))]).toEqual([
    ['a'],
    expect.stringContaining('sqs'),
  ]);
});

test('a command that times out sends nothing more, and does not end the others in its worker', async () => {
  const w = await world({ env: STOCK });
  const runner = new Runner(await identifyInstall(join(machine.tools, 'aws')), true);
  const env = { ...process.env, AWS_DEFAULT_REGION: 'us-east-1', AWS_MAX_ATTEMPTS: '3' };
  const run = (words, timeoutMs) =>
    runner.run({ argv: [...words.split(' '), '--endpoint-url', w.proxy.url] }, { env, timeoutMs });
  await run('sqs list-queues');
  const [timedOut, dropped] = [run('sns list-topics', 2000), {}];
  dropped.promise = new Promise((resolve) => Object.assign(dropped, { resolve }));
  w.proxy.fault = async ({ action }) => {
    await (action === 'ListTopics' ? timedOut : dropped.promise);
    if (action !== 'ListTopics') return undefined;
    // The CLI would try again within a second.
    setTimeout(dropped.resolve, 1500);
    return 'drop';
  };
  expect(await run('sqs create-queue --queue-name a')).toMatchObject({ code: 0 });
  expect(await timedOut).toMatchObject({ ended: 'timeout' });
  expect(w.proxy.count('ListTopics')).toBe(1);
});

test('a worker that fails its self-check gives way to a process per step', async () => {
  const w = await world({ env: STOCK });
  // As a later CLI would look to the worker, had it renamed this class.
  const patch =
    "import sys\nif sys.orig_argv[1].endswith('aws-worker.py'):\n    import botocore.hooks\n    del botocore.hooks._PrefixTrie\n";
  w.env.PYTHONPATH = dirname(w.write('patch/sitecustomize.py', patch));
  const { checks } = await w.json('doctor');
  expect(checks.find(({ name }) => name === 'speed').detail).toContain('self-check');
  await w.apply(planOf(['sqs create-queue --queue-name a']));
  expect(await queueNames(w)).toEqual(['a']);
});
