import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { CreateMessageRequestSchema, ElicitRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { expect, onTestFinished, test } from 'vitest';
import { packagePath } from '../../../src/base/files.ts';
import { planOf, step } from '../../support/plans.ts';
import { queueNames, world } from '../../support/world.ts';

async function connect(w, flags, capabilities = {}) {
  const client = new Client({ name: 'tests', version: '1' }, { capabilities });
  const args = [packagePath('bin', 'clanker.js'), 'mcp', 'serve', ...flags];
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args, cwd: w.cwd, env: { ...process.env, ...w.env } }),
  );
  onTestFinished(() => client.close());
  const { tools } = await client.listTools();
  const progress = [];
  const raw = (name, input) =>
    client.callTool({ name, arguments: input }, undefined, {
      onprogress: ({ message }) => progress.push(message),
      timeout: 120_000,
    });
  const call = async (name, input = {}) => JSON.parse((await raw(name, input)).content[0].text);
  return { client, tools, raw, call, progress };
}

const JOBS = planOf([step('sqs create-queue --queue-name <NAME> --tags key=<API_KEY>', { URL: '$.QueueUrl' })], {
  outputs: { url: '<URL>' },
});

test('the official client goes from check to apply to rollback', async () => {
  const w = await world({ env: { API_KEY: 'canary-in-a-secret' } });
  const { call, progress } = await connect(w, ['--allow-apply', '--destroyer', '--secret', 'API_KEY']);
  const given = { plan: JOBS, vars: { NAME: 'jobs' } };
  expect(await call('describe_operation', { operation: 'aws sqs delete-queue' })).toMatchObject({
    effect: 'destroy',
    signature: expect.stringContaining('--queue-url'),
  });
  expect((await call('describe_operation', { operation: 'sqs crate-queue' })).error.hint).toContain('create-queue');
  expect(await call('check_plan', { plan: JOBS })).toMatchObject({ ok: false, findings: [{ code: 'wiring/unbound' }] });
  expect((await call('check_plan', given)).ok).toBe(true);
  expect((await call('show_plan', given)).review).toContain('sqs create-queue');
  expect(await call('apply_plan', { ...given, dryRun: true })).toMatchObject({
    target: { account: w.account },
    planned: [expect.arrayContaining(['jobs'])],
  });
  expect(await call('apply_plan', given)).toMatchObject({
    status: 'done',
    ran: 1,
    outputs: { url: expect.stringMatching(/jobs$/) },
  });
  expect(progress).toContain('1/1 sqs create-queue');
  expect((await call('apply_plan', given)).ran).toBe(0);
  const [{ id }] = (await call('list_runs')).runs;
  const seen = [
    await call('show_run', { run: id }),
    await call('investigate', {
      question: 'the jobs queue',
      reads: [
        ['sqs', 'list-queues'],
        ['sqs', 'purge-queue', '--queue-url', 'x'],
      ],
    }),
  ];
  expect(seen).toMatchObject([{ status: 'done' }, { gaps: [{ why: 'sqs purge-queue is not a read' }] }]);
  expect(JSON.stringify(seen)).not.toContain('canary');
  const { plan } = await call('rollback_plan');
  expect((await call('apply_plan', { plan })).status).toBe('done');
  expect(await queueNames(w)).toEqual([]);
});

test("by default all tools are read-only; a plan can be made with the client's model, and rehearsed", async () => {
  const w = await world();
  const { client, tools, call } = await connect(w, [], { sampling: {} });
  expect(tools.map(({ name }) => name).join(' ')).toBe(
    'describe_operation check_plan show_plan plan_permissions diff_plan make_plan rehearse_plan investigate list_runs show_run update_plan drift_fix_plan rollback_plan',
  );
  expect(tools.filter(({ annotations, outputSchema }) => !annotations.readOnlyHint || !outputSchema)).toEqual([]);
  const text = JSON.stringify({ summary: 'A queue', commands: [step('sqs create-queue --queue-name a')] });
  client.setRequestHandler(CreateMessageRequestSchema, () => ({
    role: 'assistant',
    model: 'theirs',
    content: { type: 'text', text },
  }));
  const { plan } = await call('make_plan', { request: 'a queue' });
  expect((await call('rehearse_plan', { plan })).findings).toMatchObject([
    { message: '1 of 1 step ran on the emulator' },
  ]);
  expect(w.proxy.calls.filter(({ isChange }) => isChange)).toEqual([]);
});

test('questions go to the person, with nobody the answer is no, and no answer or argument allows destroying', async () => {
  const w = await world();
  const plan = planOf(['sqs create-queue --queue-name a'], { target: { account: '1' } });
  expect((await (await connect(w, ['--allow-apply'])).call('apply_plan', { plan })).status).toBe('needs-decision');
  const { client, call, raw } = await connect(w, ['--allow-apply'], { elicitation: { form: {} } });
  const asked = [];
  client.setRequestHandler(ElicitRequestSchema, ({ params }) =>
    asked.push(params.message) === 1 ? { action: 'decline' } : { action: 'accept', content: { answer: true } },
  );
  expect((await call('apply_plan', { plan })).status).toBe('needs-decision');
  expect((await call('apply_plan', { plan })).status).toBe('done');
  const { plan: undo } = await call('rollback_plan');
  expect(await call('apply_plan', { plan: undo })).toMatchObject({
    status: 'rejected',
    findings: [{ code: 'policy/destroy' }],
  });
  expect((await raw('apply_plan', { plan: undo, destroyer: true })).isError).toBe(true);
  expect([asked.length, await queueNames(w)]).toEqual([2, ['a']]);
});
