import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { listFolder, readIfThere } from '../../../src/base/files.ts';
import { identify, isAlive } from '../../../src/base/process.ts';
import { identifyInstall } from '../../../src/providers/aws/cli/install.ts';
import { Runner } from '../../../src/providers/aws/run/runner.ts';
import { planOf } from '../../support/plans.ts';
import { onCall } from '../../support/proxy.ts';
import { machine, ownVpcs, queueNames, STOCK, VERSIONS, world } from '../../support/world.ts';

// In this order, so that a region, a flag or an error that leaked would show in the next command.
const COMMANDS = [
  'sqs list-queues --region eu-west-1',
  'sqs list-queues',
  'sqs get-queue-url --queue-name missing',
  'sqs get-queue-attributes --queue-url here --attribute-names VisibilityTimeout --query Attributes --output text',
  'sqs create-queue',
  'ec2 describe-vpcs --bogus',
  'ec2 describe-subnets --filters Name=default-for-az,Values=true --max-items 1',
  'ec2 describe-vpcs --filters {',
  'ec2 wait vpc-exists',
  'iam get-role --role-name missing',
  'ssm get-parameter --name /é --query Parameter.Value',
  'dynamodb list-tables --limit 0',
  'lambda get-function --function-name missing',
  'route53 list-hosted-zones',
  's3api head-bucket --bucket missing',
  's3 cp s3://b-ACCOUNT/k -',
  's3 ls s3://missing',
];

test.each(VERSIONS)('the warm and the plain path give the same output and errors under %s', async (version) => {
  const w = await world({ env: STOCK });
  await w.aws('sqs create-queue', { QueueName: 'here' });
  await w.aws('sqs create-queue', { QueueName: 'there' }, 'eu-west-1');
  await w.aws('ssm put-parameter', { Name: '/é', Type: 'String', Value: 'naïve ☃' });
  await w.aws('s3 create-bucket', { Bucket: `b-${w.account}` });
  await w.aws('s3 put-object', { Bucket: `b-${w.account}`, Key: 'k', Body: 'text' });
  const install = await identifyInstall(join(version === 'v2' ? machine.v2 : machine.tools, 'aws'));
  const runners = [new Runner(install, true), new Runner(install, false)];
  const env = { ...process.env, AWS_DEFAULT_REGION: 'us-east-1', AWS_PAGER: '', PYTHONUTF8: '1' };
  for (const command of COMMANDS) {
    const argv = [...command.replace('ACCOUNT', w.account).split(' '), '--endpoint-url', w.proxy.url];
    const ends = await Promise.all(runners.map((runner) => runner.run({ argv }, { env })));
    const [warm, plain] = ends.map(({ code, stdout, stderr }) => [command, code, stdout.trim(), stderr.trim()]);
    expect(warm).toEqual(plain);
  }
  expect(runners[0].cold).toBeUndefined();
});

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
  expect(await speed({ AWS_CONFIG_FILE: w.write('config', '[default]\nmfa_serial = x\n') })).toContain(
    'may ask for input',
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
