import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { packagePath } from '../../../src/base/files.ts';
import { cloudflareWorld, ZONE } from '../../support/cloudflare.ts';
import { expectedOf, fillAccount, lossCases, sameValueCases } from '../../support/diff-cases.ts';
import { planOf, step, trustPolicy } from '../../support/plans.ts';
import { awsError } from '../../support/proxy.ts';
import { world } from '../../support/world.ts';

const CLANKER = packagePath('bin', 'clanker.js');
const ON_TERMINAL = 'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))';

const changeRequests = ({ proxy }) => proxy.calls.filter(({ isChange }) => isChange).map(({ action }) => action);
const outcomeOf = ({ action, loses }) => [action, loses.join('; ')];

test('a diff names each loss and no false one, shows no secret, only reads, and reads no more in a larger account', async () => {
  const w = await world({ env: { PASSWORD: 'canary-new' } });
  const account = await fillAccount(w);
  const cases = [...sameValueCases(account), ...lossCases(account)];
  const file = w.write('plan.json', planOf(cases.map(([command]) => command)));
  const diff = (...flags) => w.clanker(['diff', file, '--secret', 'PASSWORD', ...flags]);

  const { stdout, stderr, exitCode } = await diff('--json', '--debug');
  expect(exitCode, stderr).toBe(0);
  const { changes } = JSON.parse(stdout);
  expect(changes.map((change) => [change.step, ...outcomeOf(change)])).toEqual(cases.map(expectedOf));
  expect(stdout + stderr).not.toMatch(/canary|987654321/);
  const reads = w.proxy.calls.length;

  for (let i = 0; i < 25; i++) {
    await w.aws('sqs create-queue', { QueueName: `other-${i}` });
    await w.aws('ssm put-parameter', { Name: `/other/${i}`, Type: 'String', Value: 'x' });
    await w.aws('logs create-log-group', { logGroupName: `/other/${i}` });
    await w.aws('iam create-role', { RoleName: `other-${i}`, AssumeRolePolicyDocument: trustPolicy('ec2') });
    await w.aws('s3 put-object', { Bucket: account.bucket, Key: `other/${i}`, Body: 'x' });
  }
  // Unlike a count, this also sees a list that has grown and still fits on one page.
  const replies = [];
  w.proxy.fault = async (_, forward) => void replies.push(String((await forward()).body));
  const text = (await diff()).stdout;
  expect(w.proxy.calls.length - reads).toBe(reads);
  expect(replies.filter((reply) => /other[-/]\d/.test(reply))).toEqual([]);
  expect(text).toMatch(/What would be lost.*DB is dropped.*Changes to the account.*~ Timeout: 3 → 30/s);
  expect(text).toContain('environment.TOKEN: {"name":"TOKEN","value":"[secret]"}');
  expect(text).not.toMatch(/canary|987654321/);
  expect(changeRequests(w)).toEqual([]);
});

test('a loop is resolved to real names, and what is not known yet or cannot be read is unknown', async () => {
  const w = await world();
  for (const QueueName of ['staging-a', 'staging-b', 'prod']) await w.aws('sqs create-queue', { QueueName });
  w.proxy.fault = (call) => (call.service === 'ssm' ? awsError(call, 400, 'AccessDeniedException') : undefined);
  const each = (command, list) => ({ ...step(command), forEach: [{ as: 'ONE', in: list }] });
  const plan = planOf(
    [
      step('sqs list-queues --queue-name-prefix staging', { QUEUES: '$.QueueUrls[*]' }),
      each('sqs delete-queue --queue-url <ONE>', '<QUEUES>'),
      step('ssm describe-parameters', { NAMES: '$.Parameters[*].Name' }),
      each('ssm delete-parameter --name <ONE>', '<NAMES>'),
      'ssm put-parameter --name /a --type String --value 1 --overwrite',
      'ssm delete-parameter --name /b',
      step('ec2 create-vpc --cidr-block 10.0.0.0/16', { VPC: '$.Vpc.VpcId' }),
      'ec2 create-subnet --vpc-id <VPC> --cidr-block 10.0.1.0/24',
      'sqs delete-queue --queue-url <NOT_GIVEN>',
      'sqs create-queue --queue-name prod --attributes DelaySeconds=<NOT_GIVEN>',
    ],
    { vars: { NOT_GIVEN: { description: 'a value' } } },
  );
  const { changes } = await w.json('diff', w.write('plan.json', plan));
  expect(changes.map((change) => [change.step, ...outcomeOf(change)])).toEqual([
    [2, 'delete', 'sqs queue staging-a is deleted'],
    [2, 'delete', 'sqs queue staging-b is deleted'],
    [4, 'unknown', 'whatever ssm delete-parameter <ONE> deletes'],
    [5, 'unknown', ''],
    [6, 'unknown', 'ssm parameter /b is deleted, if it is there'],
    [7, 'create', ''],
    [8, 'create', ''],
    [9, 'unknown', expect.stringContaining('<NOT_GIVEN>')],
    [10, 'unknown', ''],
  ]);
});

async function functionWithVariable(...earlierSteps) {
  const w = await world();
  const { Role } = await w.aws('iam create-role', { RoleName: 'r', AssumeRolePolicyDocument: trustPolicy('lambda') });
  await w.aws('lambda create-function', {
    ...{ FunctionName: 'checkout', Runtime: 'python3.12', Handler: 'a.b', Role: Role.Arn, Code: { ZipFile: 'x' } },
    Environment: { Variables: { DB: 'canary-in-a-variable' } },
  });
  const plan = planOf([
    ...earlierSteps,
    'lambda update-function-configuration --function-name checkout --environment Variables={LOG=debug}',
  ]);
  return { w, plan, file: w.write('plan.json', plan) };
}

test('every review names the loss and hides the value: markdown, html, a dry run, a confirmation and MCP', async () => {
  const { w, plan, file } = await functionWithVariable();
  const shown = async (...args) => (await w.clanker(args, { all: true })).all;
  const apply = ['ask', '--apply', '--plan-file', file];
  const client = new Client({ name: 'tests', version: '1' });
  const [args, env] = [[CLANKER, 'mcp', 'serve', '--allow-apply'], { ...process.env, ...w.env }];
  await client.connect(new StdioClientTransport({ command: process.execPath, args, cwd: w.cwd, env }));
  onTestFinished(() => client.close());
  const tool = async (name, input) => (await client.callTool({ name, arguments: input })).content[0].text;
  const declined = async () => {
    const command = ['-c', ON_TERMINAL, process.execPath, CLANKER, ...apply, '--confirm', 'always'];
    const child = execa('python3', command, { cwd: w.cwd, env: { ...w.env, CI: undefined }, reject: false });
    onTestFinished(() => void child.kill('SIGKILL'));
    child.stdout.on('data', (text) => String(text).includes('[y/N]') && child.stdin.write('n\n'));
    return (await child).stdout;
  };
  const views = {
    markdown: await shown('diff', file, '--format', 'markdown'),
    html: await shown('diff', file, '--format', 'html'),
    dryRun: await shown(...apply, '--dry-run'),
    confirmation: await declined(),
    diffTool: await tool('diff_plan', { plan }),
    applyTool: await tool('apply_plan', { plan, dryRun: true }),
  };
  for (const [name, view] of Object.entries(views)) {
    expect(view, name).toContain('Variables.DB is dropped');
    expect(view, name).not.toContain('canary');
  }
  expect(changeRequests(w)).toEqual([]);
});

test('an overwrite stops before step 1 under "overwrite: deny", and otherwise applies with a warning', async () => {
  const { w, plan } = await functionWithVariable('sqs create-queue --queue-name first');
  w.write('.clanker.yaml', 'policy:\n  overwrite: deny\n');
  const denied = await w.apply(plan);
  expect(denied.exitCode).toBe(2);
  expect(denied.stdout).toMatch(/policy\/overwrite.*DB is dropped/);
  expect(changeRequests(w)).toEqual([]);

  w.write('.clanker.yaml', 'policy:\n  overwrite: warn\n');
  const { exitCode, events, stdout, stderr } = await w.apply(plan, '--debug');
  expect(exitCode).toBe(0);
  expect(events.filter(({ code }) => code === 'advice/overwrite')).toMatchObject([
    { step: 2, message: expect.stringContaining('DB is dropped'), hint: expect.stringContaining('"merge": true') },
  ]);
  expect(stdout + stderr + w.stored()).not.toContain('canary');
});

test('on Cloudflare, a diff names what a PUT clears, and never calls a write that it cannot compare "none"', async () => {
  const w = await cloudflareWorld();
  const [records, ruleset] = [`/zones/${ZONE}/dns_records`, `/zones/${ZONE}/rulesets/r`];
  const record = (id) => ({ type: 'A', name: `${id}.example.com`, content: '192.0.2.9' });
  for (const id of 'abcd') w.items.set(`${records}/${id}`, { id, ...record(id), comment: 'ours', settings: { a: 1 } });
  w.items.set(ruleset, { id: 'r', name: 'n', phase: 'p', rules: [{ id: 'old', action: 'block', expression: 'x' }] });
  const before = w.snapshot();
  const cases = [
    [['PATCH', `${records}/a`, { content: '192.0.2.9' }], 'none', ''],
    [['PATCH', `${records}/b`, { settings: { a: 2 } }], 'update', ''],
    [['PUT', `${records}/c`, record('c')], 'update', 'comment is dropped'],
    [['DELETE', `${records}/d`], 'delete', '(name: d.example.com)'],
    [['PATCH', `${records}/e`, { ttl: 60 }], 'conflict', ''],
    [['POST', records, record('f')], 'create', ''],
    [['PUT', ruleset, { rules: [{ action: 'log', expression: 'y' }] }], 'update', 'rules.old is dropped'],
  ];
  const steps = cases.map(([[method, path, body]]) => ({
    args: [method, path, ...(body ? [JSON.stringify(body)] : [])],
  }));
  const { changes } = await w.json('diff', w.write('plan.json', planOf(steps, { provider: 'cloudflare' })));
  expect(changes.map((change) => [change.step, ...outcomeOf(change)])).toEqual(cases.map(expectedOf));
  expect(w.snapshot()).toEqual(before);
});
