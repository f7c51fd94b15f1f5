import { once } from 'node:events';
import { symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { NOTICE_TYPES } from '../../../src/base/config/notify.ts';
import { packagePath } from '../../../src/base/files.ts';
import { planOf, step } from '../../support/plans.ts';
import { awsError, onCall } from '../../support/proxy.ts';
import { serve } from '../../support/server.ts';
import { runAndType } from '../../support/terminal.ts';
import { rollBack, world } from '../../support/world.ts';

const TOKEN = 'canary-token-in-the-address';
const JOBS = planOf([
  step('sqs create-queue --queue-name jobs --attributes VisibilityTimeout=45', { URL: '$.QueueUrl' }),
]);

/** A server for notices. The first part of a path names the receiver, and `answer` may reply in its place. */
async function chat(answer = (_, response) => response.end('ok')) {
  const posts = [];
  const server = await serve(({ url, headers }, body, response) => {
    const post = { name: url.split('/')[1], url, headers, body: JSON.parse(body) };
    posts.push(post);
    answer({ ...post, isFirst: posts.filter(({ name }) => name === post.name).length === 1 }, response);
  });
  onTestFinished(server.close);
  return {
    posts,
    entry: (type, name = type, fields = {}) => ({ type, url: `${server.url}/${name}/${TOKEN}?chat_id=7`, ...fields }),
    to: (wanted) => posts.filter(({ name }) => name === wanted).map(({ body }) => body),
  };
}

const configure = (w, ...notify) => writeFileSync(join(w.root, '.clanker.yaml'), JSON.stringify({ notify }));
const warningsIn = (events) => events.filter(({ level }) => level === 'warning').map(({ text }) => text);

test('each service gets a failure after its own kind of 429, with no secret in it', async () => {
  const LIMITED = {
    webhook: [429, {}, ''],
    slack: [429, { 'retry-after': '1' }, 'rate_limited'],
    discord: [429, {}, '{"message": "You are being rate limited.", "retry_after": 0.2}'],
    teams: [200, {}, 'Microsoft Teams endpoint returned HTTP error 429'],
    telegram: [429, {}, '{"ok": false, "parameters": {"retry_after": 1}}'],
  };
  const { entry, to, posts } = await chat(({ name, isFirst }, response) => {
    const [status, headers, body] = isFirst ? LIMITED[name] : [200, {}, ''];
    response.writeHead(status, headers).end(body);
  });
  const w = await world({ env: { API_KEY: 'canary-from-env', HOOK: entry('slack').url } });
  configure(w, ...NOTICE_TYPES.map((type) => (type === 'slack' ? { type, url_env: 'HOOK' } : entry(type))));
  w.proxy.fault = onCall('CreateQueue', (call) => awsError(call, 400, 'Refused', 'bad canary-from-env @everyone'));
  const plan = planOf(['sqs create-queue --queue-name jobs --tags a=<API_KEY>,b=<PASSWORD>'], {
    summary: '<!channel>',
  });
  const file = w.write('plan.json', plan);
  const flags = ['--no-heal', '--state', 'runs', '--secret', 'API_KEY'];
  const hidden = ['--var', 'PASSWORD=canary-typed', '--openai-key', 'canary-key'];
  const { stdout, stderr, exitCode } = await w.clanker(['apply', file, ...flags, ...hidden, '--json', '--debug']);
  const events = stdout.split('\n').map((line) => JSON.parse(line));

  expect(exitCode).toBe(1);
  expect(warningsIn(events).join()).not.toContain('notice');
  expect(NOTICE_TYPES.map((type) => to(type).length)).toEqual([2, 2, 2, 2, 2]);
  for (const type of NOTICE_TYPES)
    for (const fact of [events.at(-1).run, w.account, 'Apply failed', '--state runs'])
      expect(JSON.stringify(to(type)[1])).toContain(fact);
  expect(JSON.stringify(posts.map(({ body }) => body))).not.toContain('canary');
  expect(stdout + stderr + w.stored().replace(/^\{"notify".*/m, '')).not.toContain(TOKEN);
  expect(to('webhook')[1]).toEqual({
    ...{ version: 1, event: 'failed', kind: 'apply', title: 'Apply failed', at: expect.any(String) },
    ...{ run: events.at(-1).run, plan: { id: 'test', summary: '<!channel>' }, question: null, drift: [] },
    target: { cloud: 'aws', account: w.account, region: 'us-east-1', endpoint: w.proxy.url, sandbox: false },
    by: { user: expect.any(String), host: expect.any(String), folder: expect.stringMatching(/work$/), via: 'cli' },
    steps: { ran: 0, left: 0 },
    error: { code: 'step/other', message: expect.stringContaining('bad [secret] @everyone'), hint: null, step: 1 },
    commands: [
      {
        purpose: 'resume',
        command: `AWS_REGION=us-east-1 AWS_ENDPOINT_URL=${w.proxy.url} clanker apply ${file} ${flags.join(' ')} --secret PASSWORD --json --debug`,
      },
    ],
  });
});

test('a hang, a refusal and a redirect are warnings that name no address, and the run ends as it would', async () => {
  const { entry, to } = await chat(({ name, url }, response) => {
    if (name === 'body') response.writeHead(500).write('{');
    if (name === 'echo') response.writeHead(404).end(JSON.stringify({ message: `no hook ${TOKEN} at ${url}` }));
    if (name === 'moved') response.writeHead(307, { location: `/followed/${TOKEN}` }).end();
    if (name === 'busy') response.writeHead(429, { 'retry-after': '600' }).end();
  });
  // It takes the connection and says nothing, so the TLS handshake never ends.
  const mute = createServer((socket) => socket.resume().on('error', () => undefined)).listen(0, '127.0.0.1');
  await once(mute, 'listening');
  onTestFinished(() => void mute.close());
  const w = await world();
  configure(
    w,
    ...NOTICE_TYPES.map((type) => entry(type, 'hang')),
    ...['body', 'echo', 'moved', 'busy'].map((name) => entry('webhook', name)),
    { type: 'slack', url: `https://127.0.0.1:${mute.address().port}/${TOKEN}` },
  );
  const { events, result, exitCode, stdout, stderr } = await w.apply(JOBS, '--debug');

  expect([exitCode, result.type, result.status]).toEqual([0, 'result', 'done']);
  expect(warningsIn(events).map((text) => text.replace(/.* failed: /, ''))).toEqual([
    ...NOTICE_TYPES.map(() => 'no answer came in 4 seconds'),
    'HTTP 500',
    expect.stringMatching(/^HTTP 404: no hook \[secret\]/),
    'HTTP 307, and redirects are not followed',
    'HTTP 429, with a wait of 600s',
    'no answer came in 4 seconds',
  ]);
  expect(stdout + stderr).not.toContain(TOKEN);
  expect(to('followed')).toEqual([]);
});

test("a project's entries wait for trust, while the user's are used; doctor tries them", async () => {
  const { entry, to, posts } = await chat();
  const w = await world();
  const own = entry('webhook', 'own');
  configure(
    w,
    { ...own, url: own.url.replace('//', '//me:p%40ss@') },
    { type: 'slack', url_env: 'UNSET' },
    { type: 'irc' },
  );
  w.write('.clanker.yaml', { notify: [entry('webhook', 'project')] });
  const { events, exitCode, stdout } = await w.apply(JOBS);

  expect(exitCode).toBe(0);
  expect(
    warningsIn(
      events.slice(
        0,
        events.findIndex(({ type }) => type === 'run'),
      ),
    ),
  ).toEqual([
    expect.stringContaining('entry 3 of "notify" is skipped'),
    expect.stringContaining('clanker trust'),
    expect.stringContaining('UNSET is empty or not set'),
  ]);
  expect(posts.map(({ name, headers }) => [name, headers.authorization])).toEqual([
    ['own', `Basic ${btoa('me:p@ss')}`],
  ]);

  const trusted = await w.clanker(['trust']);
  const doctor = await w.clanker(['doctor', '--notify']);
  expect(trusted.stderr).toContain('notify: webhook at 127.0.0.1');
  expect(to('project')).toMatchObject([{ event: 'test' }]);
  expect(doctor.stdout).toMatch(/✗ notice .*UNSET/);
  expect(stdout + trusted.stderr + doctor.stdout).not.toContain(TOKEN);
});

test('only what is news is posted: a run, its drift, a stop for consent, and its rollback', async () => {
  const { entry, to } = await chat();
  const w = await world();
  configure(w, entry('webhook', 'all'), entry('webhook', 'some', { on: 'drift' }));
  await w.apply(JOBS, '--dry-run');
  await w.apply(planOf(['sqs crate-queue']));
  const { result } = await w.apply(JOBS);
  await w.apply(JOBS);
  await w.clanker(['drift', 'last']);
  const [QueueUrl] = (await w.aws('sqs list-queues')).QueueUrls;
  await w.aws('sqs set-queue-attributes', { QueueUrl, Attributes: { VisibilityTimeout: '31337' } });
  const drift = await w.clanker(['drift', 'last', '--json']);
  await w.apply(planOf([`sqs delete-queue --queue-url ${QueueUrl}`], { id: 'other', destroyer: true }));
  await rollBack(w, result.run, '--force');

  expect([drift.exitCode, JSON.parse(drift.stdout).drifted]).toEqual([4, true]);
  expect(to('all').map(({ title }) => title)).toEqual([
    'Apply done',
    'Drift found',
    'Apply needs a decision',
    'Rollback done',
  ]);
  expect(to('some')).toMatchObject([
    {
      drift: [
        { resource: 'sqs create-queue jobs', status: 'changed', paths: [expect.stringContaining('VisibilityTimeout')] },
      ],
      commands: [{ purpose: 'show' }, { command: expect.stringContaining(`clanker drift ${result.run} --fix`) }],
    },
  ]);
  expect(JSON.stringify(to('some')[0].drift)).not.toContain('31337');
});

test('the commands of a decision work as they are posted, in a shell with none of the same variables', async () => {
  const { entry, to } = await chat();
  const w = await world();
  configure(w, entry('webhook'));
  const { TopicArn } = await w.aws('sns create-topic', { Name: 'news' });
  w.proxy.fault = onCall('Publish', () => 'drop');
  w.write('plan.json', planOf([`sns publish --topic-arn ${TopicArn} --message hello`]));
  expect((await w.clanker(['apply', 'plan.json'], { env: { CLANKER_STATE: 'runs' } })).exitCode).toBe(4);
  const [, notDone, resume] = to('webhook')[0].commands.map(({ command }) => command);
  symlinkSync(packagePath('bin', 'clanker.js'), join(w.root, 'clanker'));
  const env = { HOME: w.root, CLANKER_HOME: w.home, PATH: w.root + delimiter + w.env.PATH };

  await execa('sh', ['-c', `${notDone} && ${resume}`], { cwd: w.cwd, env });
  expect(to('webhook').map(({ event }) => event)).toEqual(['needs-decision', 'done']);
});

test('a question that waits on a terminal is posted, and Ctrl-C ends the wait for a notice', async () => {
  const { entry, to } = await chat(({ body }, response) => {
    if (body.question) response.end();
    child.stdin.write(body.question ? 'y\n' : '\x03');
  });
  const w = await world();
  w.write('.clanker.yaml', { notify: [entry('webhook')] });
  const child = runAndType(w, ['apply', w.write('plan.json', JOBS), '--confirm', 'always'], 'Trust this file?', 'y\n');
  const { exitCode, stdout } = await child;

  expect(exitCode, stdout).toBe(0);
  expect(to('webhook')).toMatchObject([
    { event: 'needs-decision', question: expect.stringContaining('Run step 1') },
    { event: 'done' },
  ]);
  expect(stdout).toContain('it was cancelled');
  expect(stdout).not.toContain(TOKEN);
});

test('a run through MCP is posted', async () => {
  const { entry, to } = await chat();
  const w = await world();
  configure(w, entry('webhook'));
  const client = new Client({ name: 'tests', version: '1' });
  const args = [packagePath('bin', 'clanker.js'), 'mcp', 'serve', '--allow-apply'];
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args, cwd: w.cwd, env: { ...process.env, ...w.env } }),
  );
  onTestFinished(() => client.close());
  const { structuredContent } = await client.callTool({ name: 'apply_plan', arguments: { plan: JOBS } });
  expect(to('webhook')).toMatchObject([{ event: 'done', run: structuredContent.run, by: { via: 'mcp' } }]);
});

test('a plan that holds the address of a notice is stored whole, and its notice still hides the address', async () => {
  const { entry, to } = await chat();
  const w = await world();
  configure(w, entry('webhook'));
  await w.aws('s3 create-bucket', { Bucket: `state-${w.account}` });
  const { url } = entry('webhook');
  const plan = planOf(
    [`ssm put-parameter --name /hook --type String --value ${url}`, 'ssm get-parameter --name /none'],
    { summary: url },
  );
  const apply = async () => (await w.apply(plan, '--state', `s3://state-${w.account}/ci`)).result.error.step;
  expect([await apply(), await apply()]).toEqual([2, 2]);
  expect(JSON.stringify(to('webhook'))).not.toContain(TOKEN);
});

test('an unattended apply that cannot sign in is posted, with where it was meant to go', async () => {
  const { entry, to } = await chat();
  const w = await world();
  configure(w, entry('webhook'));
  w.proxy.fault = (call) => awsError(call, 403, 'ExpiredToken');
  expect((await w.apply({ ...JOBS, target: { account: w.account, region: 'us-east-1' } })).exitCode).toBe(3);
  expect(to('webhook')).toMatchObject([{ event: 'not-ready', run: null, target: { account: w.account } }]);
});
