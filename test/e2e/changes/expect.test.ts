import { expect, test } from 'vitest';
import { createFunction } from '../../support/merge-cases.ts';
import { modelServer } from '../../support/model-server.ts';
import { step } from '../../support/plans.ts';
import { runAndType } from '../../support/terminal.ts';
import { queueNames, world } from '../../support/world.ts';

const setVariables = (text) =>
  step(`lambda update-function-configuration --function-name api --environment Variables={${text}}`);
const merged = (text) => ({ ...setVariables(text), merge: true });
const AS_IT_IS = { edits: [] };

async function make(w, request, script, ...flags) {
  const { openai, requests } = await modelServer(script);
  const { exitCode, stdout, stderr } = await w.clanker(['ask', '--maker', request, ...flags], { env: openai });
  expect(exitCode, stderr).toBe(0);
  return { plan: stdout, stderr, requests };
}

async function withFunction(Variables) {
  const w = await world();
  await createFunction(w, 'api', { Environment: { Variables } });
  const FunctionName = 'api';
  return {
    ...w,
    write: (now) => w.aws('lambda update-function-configuration', { FunctionName, Environment: { Variables: now } }),
    read: async () => (await w.aws('lambda get-function-configuration', { FunctionName })).Environment.Variables,
  };
}

test('a lossy draft goes back, and the plan stops only when what it replaces has changed', async () => {
  const w = await withFunction({ LEVEL: 'info', DB: 'value-of-a-colleague' });
  const { plan, stderr, requests } = await make(w, 'set LEVEL on api', [
    { vars: [{ name: 'LEVEL', default: 'debug' }], commands: [setVariables('LEVEL=<LEVEL>')] },
    { edits: [{ step: 1, commands: [merged('LEVEL=<LEVEL>')] }] },
  ]);
  expect(requests[1].user).toMatch(/it would lose this: .*Variables\.DB is dropped/);
  expect(plan + stderr + requests[1].user).not.toContain('value-of-a-colleague');
  expect(w.proxy.calls.filter(({ isChange }) => isChange)).toEqual([]);

  await w.write({ LEVEL: 'warn', DB: 'x' });
  const stopped = await w.apply(plan);
  expect([stopped.exitCode, stopped.result.error.code]).toEqual([4, 'step/changed']);
  expect(await w.read()).toEqual({ LEVEL: 'warn', DB: 'x' });

  await w.write({ LEVEL: 'info', DB: 'x', LATER: 'y' });
  expect((await w.apply(plan)).result.error).toBeUndefined();
  expect((await w.apply(plan, '--var', 'LEVEL=error')).result.error).toBeUndefined();
  expect(await w.read()).toEqual({ LEVEL: 'error', DB: 'x', LATER: 'y' });
});

test('with other values, a step still does not drop an entry that the review did not show', async () => {
  const w = await withFunction({ LEVEL: 'info' });
  const draft = { vars: [{ name: 'LEVEL', default: 'info' }], commands: [setVariables('LEVEL=<LEVEL>')] };
  const { plan } = await make(w, 'set LEVEL on api', [draft]);
  await w.write({ LEVEL: 'info', LATER: 'y' });
  const { exitCode, result } = await w.apply(plan, '--var', 'LEVEL=error');
  expect([exitCode, result.error.message]).toEqual([4, expect.stringMatching(/replace: Environment.Variables.LATER$/)]);
});

test('with --fresh, the work of its own earlier run does not stop a plan, but that of a colleague does', async () => {
  const w = await withFunction({ MODE: 'live' });
  const Bucket = `site-${w.account}`;
  await w.aws('s3 create-bucket', { Bucket });
  await w.aws('s3 put-object', { Bucket, Key: 'page', Body: 'old' });
  const upload = { ...step(`s3 cp - s3://${Bucket}/page`), stdin: 'new' };
  const commands = [merged('MODE=paused'), upload, merged('MODE=resumed')];
  const { plan } = await make(w, 'publish the page', [{ commands }, AS_IT_IS]);
  expect((await w.apply(plan)).result.error).toBeUndefined();
  await w.aws('s3 put-object', { Bucket, Key: 'page', Body: 'of a colleague' });
  expect((await w.apply(plan, '--fresh')).result.error).toMatchObject({ code: 'step/changed', step: 2 });
  await w.aws('s3 put-object', { Bucket, Key: 'page', Body: 'new' });
  expect((await w.apply(plan, '--fresh')).result.error).toBeUndefined();
});

test('a delete list that has grown stops, and one that no review showed is confirmed even with --destroyer', async () => {
  const w = await world();
  for (const QueueName of ['stg-a', 'dev-a']) await w.aws('sqs create-queue', { QueueName });
  const commands = [
    { ...step('sqs list-queues --queue-name-prefix <ENV>', { URLS: '$.QueueUrls[*]' }), always: true },
    { ...step('sqs delete-queue --queue-url <URL>'), forEach: [{ as: 'URL', in: '<URLS>' }] },
  ];
  const draft = { vars: [{ name: 'ENV', default: 'stg' }], commands };
  const { plan, requests } = await make(w, 'delete the messages in stg-a', [draft, AS_IT_IS], '--destroyer');
  expect(requests[1].user).toContain('sqs queue stg-a is deleted');
  const args = ['ask', '--apply', '--destroyer', '--plan-file', w.write('plan.json', plan)];

  await w.aws('sqs create-queue', { QueueName: 'stg-b' });
  const grown = await w.clanker(args);
  expect([grown.exitCode, grown.stderr]).toEqual([4, expect.stringContaining('has gained sqs queue stg-b')]);

  const unseen = await runAndType(w, [...args, '--var', 'ENV=dev', '--fresh'], '[y/N]', 'n\n');
  expect([unseen.exitCode, unseen.stdout]).toEqual([4, expect.stringContaining('was not approved')]);
  expect(await queueNames(w)).toEqual(['dev-a', 'stg-a', 'stg-b']);

  const QueueUrl = (await w.aws('sqs get-queue-url', { QueueName: 'stg-b' })).QueueUrl;
  await w.aws('sqs delete-queue', { QueueUrl });
  const reviewed = await runAndType(w, [...args, '--fresh'], '[y/N]', 'n\n');
  expect(reviewed.exitCode, reviewed.stdout).toBe(0);
  expect(await queueNames(w)).toEqual(['dev-a']);
});

test('a step keeps its check after another merge into the setting, and after a create that has no look-up', async () => {
  const w = await withFunction({ FIRST: 'old', SECOND: 'old' });
  const commands = [step('glue create-registry --registry-name events'), merged('FIRST=new'), merged('SECOND=new')];
  const { plan } = await make(w, 'make a registry, and set FIRST and SECOND on api', [{ commands }, AS_IT_IS]);
  await w.write({ FIRST: 'old', SECOND: 'of a colleague' });
  expect((await w.apply(plan)).result.error.code).toBe('step/changed');
  expect(await w.read()).toEqual({ FIRST: 'new', SECOND: 'of a colleague' });
});

test('a step that never arrived is not sent again over the new value of a colleague', async () => {
  const w = await withFunction({ LEVEL: 'info' });
  const { plan } = await make(w, 'set LEVEL on api', [{ commands: [merged('LEVEL=debug')] }, AS_IT_IS]);
  const child = w.startApply(plan);
  w.proxy.fault = ({ isChange }) => (isChange ? child.kill('SIGKILL') && 'drop' : undefined);
  await child;
  w.proxy.fault = undefined;
  await w.write({ LEVEL: 'warn' });
  expect((await w.apply(plan)).result.error.code).toBe('step/changed');
  expect(await w.read()).toEqual({ LEVEL: 'warn' });
});
