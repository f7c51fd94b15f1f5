// `npm run bench`. It reports, and asserts only that what it timed succeeded.
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import jmespath from 'jmespath';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/base/files.ts';
import { identifyInstall } from '../../src/providers/aws/cli/install.ts';
import { handlerZip } from '../../src/providers/aws/run/handler.ts';
import { Runner } from '../../src/providers/aws/run/runner.ts';
import { planOf, step, trustPolicy } from '../support/plans.ts';
import { shop } from '../support/stacks.ts';
import { slowResources, threeTier } from '../support/three-tier.ts';
import { machine, world } from '../support/world.ts';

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

/** `frozen` puts a frozen v2 first on PATH. */
async function benchWorld(frozen) {
  const w = await world(frozen ? { env: { PATH: dirname(machine.frozen) + delimiter + process.env.PATH } } : {});
  // The emulator fills a new account with AWS's images, policies and parameters when it is first asked. AWS does not.
  await w.aws('ec2 describe-vpcs');
  await w.aws('iam list-roles');
  await w.aws('ssm get-parameter', { Name: '/aws/service/ami-amazon-linux-latest/al2023-ami-kernel-default-x86_64' });
  return w;
}

const applying =
  (plan, { flags = [], fault, frozen } = {}) =>
  async () => {
    const w = await benchWorld(frozen);
    w.proxy.fault = fault?.();
    return timed(() => w.startApply(plan, ...flags));
  };

const latency = (ms) => () => () => sleep(ms);

/** Sends each step's own command, and nothing else. */
async function sendEach(plan, w, send) {
  const values = { REGION: 'us-east-1', ACCOUNT_ID: w.account, DEPLOY_ID: 'bench' };
  const zip = w.write('code.zip', handlerZip('python3.12', 'app.run'));
  for (const { args, produces = {} } of plan.commands) {
    const words = args.map((arg) =>
      arg.replace(/<(\w+)>/g, (_, name) => values[name]).replace('fileb://-', `fileb://${zip}`),
    );
    const { stdout } = await send([...words, ...region, '--endpoint-url', w.proxy.url]);
    for (const [name, path] of Object.entries(produces))
      values[name] = jmespath.search(JSON.parse(stdout), path.slice(2));
  }
  return { exitCode: 0 };
}

/** What a shell script does: one `aws` process for each step. */
const processPerStep = (plan, frozen) => async () => {
  const w = await benchWorld(frozen);
  return timed(() => sendEach(plan, w, (argv) => execa('aws', argv, { env: w.env })));
};

test.each([
  ['three-tier, pip', threeTier, false],
  ['three-tier, frozen v2', threeTier, true],
])('in order: %s', LONG, (title, plan, frozen) =>
  compare(title, 3, ['a process per step', processPerStep(plan, frozen)], ['clanker', applying(plan, { frozen })]),
);

test("against the plan's own calls", LONG, async () => {
  // One worker serves every round, so that starting it is no part of these calls.
  const runner = new Runner(await identifyInstall(join(machine.tools, 'aws')), true);
  const ownCalls = async () => {
    const w = await benchWorld();
    w.proxy.fault = latency(150)();
    const send = async (argv) => {
      const exit = await runner.run({ argv }, { env: process.env });
      expect(exit.code, exit.stderr).toBe(0);
      return exit;
    };
    return timed(() => sendEach(threeTier, w, send));
  };
  await compare(
    'three-tier, 0.15 s a call',
    3,
    ['in order', applying(threeTier, { fault: latency(150) })],
    ['its own calls', ownCalls],
  );
});

const PARALLEL = ['--parallel', '8'];

test('in parallel', LONG, () =>
  compare(
    'three-tier, 0.5 s a call',
    3,
    ['in order', applying(threeTier, { fault: latency(500) })],
    ['--parallel 8', applying(threeTier, { fault: latency(500), flags: PARALLEL })],
  ),
);

test('against the critical path', LONG, async () => {
  // A tenth of the 7, 3 and 2 minutes that they take on AWS.
  const seconds = { database: 42, balancer: 18, nat: 12 };
  const fault = () => slowResources(seconds, 150);
  // The VPC, its wait, a subnet, the subnet group and the database; the database's own time; and the poll that sees it.
  const criticalPath = 5 * 0.15 + seconds.database + 0.15;
  await compare(
    'three-tier, resources that take time',
    3,
    ['--parallel 8', applying(threeTier, { fault, flags: PARALLEL })],
    ['the critical path', async () => criticalPath],
  );
  report(`the same in order: ${(await applying(threeTier, { fault })()).toFixed(1)} s`);
});

async function diffing() {
  const w = await benchWorld();
  return timed(() => w.clanker(['diff', w.write('plan.json', shop)]));
}

test('diff', LONG, () => compare('40 steps', 3, ['apply', applying(shop)], ['diff', diffing]));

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
