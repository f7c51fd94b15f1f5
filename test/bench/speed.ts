// `npm run bench`. It reports, and asserts only that what it timed succeeded.
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import jmespath from 'jmespath';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/base/files.ts';
import { handlerZip } from '../../src/providers/aws/run/handler.ts';
import { planOf, step, trustPolicy } from '../support/plans.ts';
import { shop } from '../support/stacks.ts';
import { world } from '../support/world.ts';

const region = ['--region', 'us-east-1'];
const LONG = { timeout: 3_600_000 };
const clanker = packagePath('bin', 'clanker.js');
const report = (line) => process.stdout.write(`${line}\n`);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function timed(start) {
  const began = performance.now();
  const { exitCode, stderr, stdout } = await start();
  expect(exitCode, stderr + stdout?.slice(-500)).toBe(0);
  return (performance.now() - began) / 1000;
}

/** Takes turns between the two, so that a change in the machine's load falls on both. */
async function compare(title, rounds, slow, fast) {
  await fast.at(1)();
  const times = [[], []];
  for (let round = 0; round < rounds; round++)
    for (const [i, [, run]] of [slow, fast].entries()) times[i].push(await run());
  const [a, b] = times.map(median);
  report(`${title}: ${slow[0]} ${a.toFixed(3)} s, ${fast[0]} ${b.toFixed(3)} s, ratio ${(a / b).toFixed(2)}`);
}

const applying = (flags, delay) => async () => {
  const w = await world();
  if (delay) w.proxy.fault = () => sleep(delay);
  return timed(() => w.startApply(shop, ...flags));
};

/** What a shell script does: one `aws` process for each step, and nothing else. */
async function loop() {
  const w = await world();
  const values = { REGION: 'us-east-1', ACCOUNT_ID: w.account, DEPLOY_ID: 'bench' };
  const zip = w.write('code.zip', handlerZip('python3.12', 'app.run'));
  return timed(async () => {
    for (const { args, produces = {} } of shop.commands) {
      const words = args.map((arg) =>
        arg.replace(/<(\w+)>/g, (_, name) => values[name]).replace('fileb://-', `fileb://${zip}`),
      );
      const { stdout } = await execa('aws', [...words, ...region, '--endpoint-url', w.proxy.url], { env: w.env });
      for (const [name, path] of Object.entries(produces))
        values[name] = jmespath.search(JSON.parse(stdout), path.slice(2));
    }
    return { exitCode: 0 };
  });
}

test('in order', LONG, () => compare('40 steps', 3, ['a process per step', loop], ['clanker', applying([])]));

async function diffing() {
  const w = await world();
  return timed(() => w.clanker(['diff', w.write('plan.json', shop)]));
}

test('diff', LONG, () => compare('40 steps', 3, ['apply', applying([])], ['diff', diffing]));

test('diff in a large account', LONG, async () => {
  const w = await world();
  const plan = w.write('plan.json', shop);
  const reads = async () => {
    w.proxy.calls.length = 0;
    await timed(() => w.clanker(['diff', plan]));
    return w.proxy.calls.length;
  };
  const inEmpty = await reads();
  for (let i = 0; i < 400; i++) {
    await w.aws('sqs create-queue', { QueueName: `other-${i}` });
    await w.aws('sns create-topic', { Name: `other-${i}` });
    await w.aws('logs create-log-group', { logGroupName: `/other/${i}` });
    await w.aws('s3 create-bucket', { Bucket: `other-${w.account}-${i}` });
    await w.aws('iam create-role', { RoleName: `other-${i}`, AssumeRolePolicyDocument: trustPolicy('ec2') });
  }
  report(`diff of 40 steps: ${inEmpty} reads in an empty account, ${await reads()} beside 2,000 other resources`);
});

test('in parallel', LONG, () =>
  compare(
    '40 steps, 0.5 s a call',
    3,
    ['in order', applying([], 500)],
    ['--parallel 8', applying(['--parallel', '8'], 500)],
  ),
);

test('start-up', LONG, async () => {
  const node =
    (...args) =>
    () =>
      timed(() => execa(process.execPath, args));
  await compare('Start-up', 21, ['clanker --help', node(clanker, '--help')], ['node -e 0', node('-e', '0')]);
  const w = await world();
  const file = w.write('plan.json', shop);
  const aws = () =>
    timed(() => execa('aws', ['sts', 'get-caller-identity', ...region, '--endpoint-url', w.proxy.url], { env: w.env }));
  await compare('Checking', 11, ['one aws call', aws], ['check', () => timed(() => w.clanker(['check', file]))]);
});

const USAGE = `process.on('exit', () => {
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  console.error('usage', Math.round(maxRSS / 1024), ((userCPUTime + systemCPUTime) / 1e6).toFixed(2));
});`;

/** Half of the steps make a queue, and half change it. An edit is to one pair in ten. */
function queues(size, isEdited) {
  const pair = (i, seconds) => [
    step(`sqs create-queue --queue-name q${i}-<DEPLOY_ID> --attributes DelaySeconds=${seconds}`, {
      [`URL_${i}`]: '$.QueueUrl',
    }),
    step(`sqs set-queue-attributes --queue-url <URL_${i}> --attributes VisibilityTimeout=${seconds}`),
  ];
  return planOf(Array.from({ length: size / 2 }, (_, i) => pair(i, isEdited && i % 10 === 0 ? 8 : 9)).flat());
}

test.each([500, 5000])('%i steps', LONG, async (size) => {
  const w = await world();
  const [file, edited] = [w.write('plan.json', queues(size, false)), w.write('edited.json', queues(size, true))];
  const env = { NODE_OPTIONS: `--import ${pathToFileURL(w.write('usage.mjs', USAGE))}` };
  const apply = ['ask', '--apply', '--plan-file', file];
  const commands = {
    ...{ check: ['check', file], apply, resume: apply, update: ['update', edited] },
    'apply of the update': ['ask', '--apply', '--plan-file', 'update.json'],
  };
  for (const [name, args] of Object.entries(commands)) {
    const child = w.clanker(args, { env });
    const seconds = await timed(() => child);
    const { stdout, stderr } = await child;
    if (name === 'update') w.write('update.json', stdout);
    const [, megabytes, cpu] = /usage (\d+) (\S+)/.exec(stderr);
    report(`${size} steps, ${name}: ${seconds.toFixed(2)} s, ${cpu} s of its own CPU, ${megabytes} MB`);
  }
});
