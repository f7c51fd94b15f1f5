import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { holdAt, openBoard, stopAtFix, stopInDoubt } from '../../support/board.ts';
import { planOf, step, trustPolicy } from '../../support/plans.ts';
import { onCall } from '../../support/proxy.ts';
import { released, SECRETS } from '../../support/released.ts';
import { queueNames, world } from '../../support/world.ts';

const queues = (seconds) =>
  planOf([
    `sqs create-queue --queue-name a --attributes DelaySeconds=${seconds}`,
    'sns create-topic --name b',
    'sqs create-queue --queue-name c',
  ]);
const changesIn = (w) => w.proxy.calls.filter(({ isChange }) => isChange).length;

/** Asks for all that the page of a run can show. */
async function readAll(board, run) {
  const view = await board.api(`runs/${run}`);
  const steps = await Promise.all(
    view.stepRows.flatMap(({ key }) => (key ? board.api(`runs/${run}/steps/${key}`) : [])),
  );
  return { view, steps, diagram: await board.api(`runs/${run}/diagram`), list: await board.list() };
}

test('a request with no token, another Host or another Origin is refused', async () => {
  const w = await world();
  const { run } = await stopInDoubt(w);
  const [board, second] = await Promise.all([openBoard(w), openBoard(w)]);
  const [{ key }] = (await board.api(`runs/${run}`)).decisions;
  const authorization = `Bearer ${board.token}`;
  const refused = [
    [401, {}],
    [401, { authorization: `Bearer ${second.token}` }],
    [401, { cookie: `token=${board.token}` }],
    [403, { authorization, host: `rebound.example:${board.url.port}` }],
    [403, { authorization, host: '127.0.0.1:1' }],
    [403, { authorization, origin: 'http://evil.example' }],
    [403, { authorization, origin: second.url.origin }],
    [403, { authorization, origin: 'null' }],
  ];
  const journal = readFileSync(w.journal(run), 'utf8');
  for (const [status, headers] of refused) {
    for (const path of ['/', '/board.js', '/api/runs', `/api/runs/${run}`, '/open', '/open?once='])
      expect((await board.send(path, { headers })).status, `${path} ${JSON.stringify(headers)}`).toBe(status);
    const body = { key, answer: 'not-done' };
    expect((await board.send(`/api/runs/${run}/answer`, { headers, body })).status).toBe(status);
  }
  expect(readFileSync(w.journal(run), 'utf8')).toBe(journal);

  const page = await board.send(`/${board.url.search}`, { headers: {} });
  expect([board.url.hostname, page.status]).toEqual(['127.0.0.1', 200]);
  expect(page.headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self'; style-src 'self';/);
  for (const path of [
    '/api/runs/nothing',
    '/api/runs/..%2F..%2Fkey',
    '/../package.json',
    '//',
    `/api/runs/${run}/apply`,
  ])
    expect((await board.send(path)).status, path).toBe(404);

  const taken = await w.clanker(['ui', '--no-open', '--port', board.url.port]);
  expect([taken.exitCode, taken.stderr]).toEqual([3, expect.stringContaining('it is in use')]);
  board.child.kill('SIGINT');
  expect((await board.child).exitCode).toBe(0);
});

test('the browser is started with an address that works once, and not with the token', async () => {
  const w = await world();
  const [bin, seen] = [join(w.root, 'bin'), join(w.root, 'opened')];
  mkdirSync(bin);
  writeFileSync(join(bin, 'xdg-open'), `#!/bin/sh\necho "$1" > '${seen}.new' && mv '${seen}.new' '${seen}'\n`, {
    mode: 0o755,
  });
  const env = { PATH: `${bin}:${w.env.PATH}`, DISPLAY: ':9' };
  const board = await openBoard({ clanker: () => w.clanker(['ui'], { env }) });
  const opened = new URL(await vi.waitFor(() => readFileSync(seen, 'utf8'), 30_000));
  expect(opened.href).not.toContain(board.token);
  const visit = () => board.send(opened.pathname + opened.search, { headers: {} });
  expect((await visit()).headers.location).toBe(`/${board.url.search}`);
  expect((await visit()).status).toBe(401);
});

test.each(['folder', 's3'])('a run in a %s is followed while it runs, and its versions are listed', async (store) => {
  const w = await world();
  const Bucket = `state-${w.account}`;
  await w.aws('s3 create-bucket', { Bucket });
  if (store === 's3') w.env.CLANKER_STATE = `s3://${Bucket}/ci`;
  const board = await openBoard(w);
  expect((await board.list()).plans).toEqual([]);

  const held = holdAt(w, 'CreateTopic');
  const applying = w.apply(queues(1));
  const resume = await held;
  const [[{ id }]] = (await board.list()).plans;
  const live = await board.api(`runs/${id}`);
  expect(live).toMatchObject({ status: 'running', finished: 1, steps: 3, decisions: [] });
  expect(live.stepRows.map(({ title, status }) => `${title}: ${status}`)).toEqual([
    'sqs create-queue: done',
    'sns create-topic: running',
    'sqs create-queue: not started',
  ]);
  resume();
  await applying;
  const { view, steps } = await readAll(board, id);
  expect(view.status).toBe('done');
  expect(steps[1]).toMatchObject({ command: 'sns create-topic --name b', reply: { TopicArn: expect.any(String) } });

  const { run: second } = (await w.apply((await w.clanker(['update', w.write('plan.json', queues(2))])).stdout)).result;
  const versions = [
    { id: second, version: 2, steps: 1 },
    { id, version: 1, isReplaced: true },
  ];
  expect((await board.api(`runs/${id}`)).versions).toMatchObject(versions);
  expect((await board.list()).plans).toMatchObject([versions]);
  expect((await board.api(`runs/${second}`)).isAnswered).toBe(false);
  const figures = await board.api(`runs/${second}/diagram`);
  expect(
    figures.map(({ heading, figure }) => [heading, JSON.stringify(figure).match(/(?<=card main is-)\w+/g)]),
  ).toEqual([
    ['Changes', ['update']],
    ['All resources of this version', ['present', 'present', 'present']],
  ]);
});

test('a run that is killed stops showing as running', async () => {
  const w = await world();
  const board = await openBoard(w);
  const held = holdAt(w, 'CreateTopic');
  const child = w.startApply(queues(1));
  await held;
  expect((await board.list()).plans[0][0].status).toBe('running');
  child.kill('SIGKILL');
  await child;
  await vi.waitFor(async () => expect((await board.list()).plans[0][0].status).toBe('interrupted'), 30_000);
});

test('an answer about a step in doubt is recorded once, sends nothing, and lets the next apply go on', async () => {
  const w = await world();
  const { plan, run } = await stopInDoubt(w);
  const board = await openBoard(w);
  expect((await board.list()).waiting).toMatchObject([
    { id: run, waitsFor: 'Step 2 (sns publish): Did it take effect?' },
  ]);
  const [{ key, ...decision }] = (await board.api(`runs/${run}`)).decisions;
  expect(decision).toMatchObject({ kind: 'doubt', step: 2, needs: ['MESSAGE'] });
  const answer = (body) => board.send(`/api/runs/${run}/answer`, { body: { key, ...body } });
  const changes = changesIn(w);

  expect((await answer({ answer: 'done' })).status).toBe(400);
  expect((await answer({ answer: 'accept-fix' })).status).toBe(400);
  expect((await answer({ answer: 'done', values: { MESSAGE: 'm-1' } })).status).toBe(200);
  expect((await answer({ answer: 'not-done' })).status).toBe(409);
  expect(await board.list()).toMatchObject({ waiting: [], plans: [[{ status: 'answered' }]] });
  expect(changesIn(w)).toBe(changes);
  expect([(await w.apply(plan)).exitCode, w.proxy.count('Publish'), await queueNames(w)]).toEqual([0, 1, ['after']]);
  expect((await w.clanker(['runs', 'verify', run])).exitCode).toBe(0);
});

test('an answer to a question that has been asked anew is refused', async () => {
  const w = await world();
  const { run } = await stopInDoubt(w);
  const board = await openBoard(w);
  const [{ key }] = (await board.api(`runs/${run}`)).decisions;
  await w.clanker(['runs', 'resolve', '--not-done']);
  await stopInDoubt(w);
  expect((await board.api(`runs/${run}/answer`, { key, answer: 'not-done' })).error.code).toBe('ui/changed');
  expect((await board.api(`runs/${run}`)).decisions).toMatchObject([{ kind: 'doubt' }]);
});

test('a proposed fix is shown and accepted, and only the next apply runs it', async () => {
  const w = await world();
  const { plan, run } = await stopAtFix(w);
  const board = await openBoard(w);
  const [decision] = (await board.api(`runs/${run}`)).decisions;
  expect(decision.lines[0]).toBe('+ ec2 create-internet-gateway');
  await board.api(`runs/${run}/answer`, { key: decision.key, answer: 'accept-fix' });
  expect(w.proxy.count('CreateInternetGateway')).toBe(0);
  const { result } = await w.apply(plan);
  expect(result.made.map(({ title }) => title)).toContain('ec2 create-internet-gateway');
});

test('after an edit of the plan, steps have their new numbers, and a fix for a dropped step is not offered', async () => {
  const w = await world();
  const { plan, run } = await stopAtFix(w);
  plan.commands = [
    step('sqs create-queue --queue-name first'),
    ...plan.commands.slice(0, 3),
    step('ssm get-parameter --name /none'),
  ];
  expect((await w.apply(plan)).result).toMatchObject({ run, status: 'failed' });
  const view = await (await openBoard(w)).api(`runs/${run}`);
  expect(view).toMatchObject({ decisions: [], finished: 4, error: { step: 5 } });
  expect(view.stepRows.map(({ number, title, status }) => `${number} ${title}: ${status}`)).toEqual([
    ...['1 sqs create-queue: done', '2 ec2 create-vpc: done', '3 ec2 create-subnet: done', '4 ec2 create-subnet: done'],
    ...['4 elbv2 create-load-balancer: no longer in the plan', '5 ssm get-parameter: failed'],
  ]);
});

test("a loop's resources are drawn where they are, and a loop that stopped is not counted as finished", async () => {
  const w = await world();
  const zones = { as: 'Z', in: ['a', 'b'] };
  const plan = planOf([
    step('ec2 create-vpc --cidr-block 10.0.0.0/16', { VPC: '$.Vpc.VpcId' }),
    {
      ...step('ec2 create-subnet --vpc-id <VPC> --cidr-block 10.0.<Z_INDEX>.0/24', { SUBNETS: '$.Subnet.SubnetId' }),
      forEach: zones,
    },
    { ...step('ec2 create-nat-gateway --connectivity-type private --subnet-id <SUBNETS.<Z_INDEX>>'), forEach: zones },
    { ...step('ssm get-parameter --name /<Z>'), forEach: zones },
  ]);
  await w.aws('ssm put-parameter', { Name: '/a', Type: 'String', Value: 'x' });
  const { view, diagram } = await readAll(await openBoard(w), (await w.apply(plan)).result.run);
  expect([view.finished, view.steps]).toEqual([3, 4]);
  expect(JSON.stringify(diagram).match(/container boundary is-\w+/g)).toEqual(
    Array(3).fill('container boundary is-create'),
  );
});

test('a secret that a person gives as the answer is not stored in clear', async () => {
  const w = await world();
  const create = step('cognito-idp create-user-pool-client --user-pool-id p_1 --client-name c --generate-secret', {
    CLIENT: '$.UserPoolClient.ClientSecret',
  });
  const child = w.startApply(planOf([create]));
  w.proxy.fault = onCall('CreateUserPoolClient', () => child.kill('SIGKILL') && 'drop');
  await child;
  expect((await w.clanker(['runs', 'resolve', '--done', '--var', 'CLIENT=canary-typed-in'])).exitCode).toBe(0);
  expect(w.stored()).not.toContain('canary-typed-in');
});

test('no secret reaches the board, in steps, replies, the diagram or drift', async () => {
  const w = await world({ env: { GIVEN: 'canary-given-1' } });
  await w.aws('iam create-role', { RoleName: 'app', AssumeRolePolicyDocument: trustPolicy('lambda') });
  const plan = planOf(
    [
      'ssm put-parameter --name /a --type SecureString --value canary-inline-2',
      'secretsmanager create-secret --name b --secret-string <GIVEN>',
      'lambda create-function --function-name f --runtime python3.12 --handler a.b --zip-file fileb://- --role arn:aws:iam::<ACCOUNT_ID>:role/app --environment Variables={DB_PASSWORD=canary-variable-3}',
      'sqs create-queue --queue-name q --attributes DelaySeconds=1',
      'ssm get-parameter --name /missing/<GIVEN>',
    ],
    { summary: 'Stores canary-inline-2' },
  );
  const { run } = (await w.apply(plan, '--secret', 'GIVEN')).result;
  await w.aws('lambda update-function-configuration', {
    FunctionName: 'f',
    Environment: { Variables: { DB_PASSWORD: 'canary-colleague-4' } },
  });
  const { QueueUrl } = await w.aws('sqs get-queue-url', { QueueName: 'q' });
  await w.aws('sqs set-queue-attributes', { QueueUrl, Attributes: { DelaySeconds: '9' } });
  const board = await openBoard(w);
  const changes = changesIn(w);

  const { view } = await readAll(board, run);
  const drift = await board.api(`runs/${run}/drift`, {});
  expect(view.error).toMatchObject({ step: 5, message: expect.stringContaining('ParameterNotFound') });
  expect(drift.rows.flatMap(({ details }) => details)).toContain('Attributes.DelaySeconds is "9", not "1"');
  expect(board.sent.join()).not.toContain('canary');
  expect([w.stored().includes('canary'), changesIn(w)]).toEqual([false, changes]);
});

test.each(['secrets', 'shared', 'killed'])('the released journal "%s" opens', async (name) => {
  const { w } = await released(name);
  const board = await openBoard(w);
  const [[{ id }]] = (await board.list()).plans;
  const { steps, diagram } = await readAll(board, id);
  expect([steps.length > 1, diagram[0].figure.tag]).toEqual([true, 'figure']);
  for (const secret of Object.values(SECRETS)) expect(board.sent.join()).not.toContain(secret);
});

test('a damaged journal is named, and hides no other', async () => {
  const w = await world();
  const { run } = await stopInDoubt(w);
  appendFileSync(w.journal(run), '{"type":"end","status":"done"}\n');
  mkdirSync(join(w.home, 'checkpoints', 'abc'));
  writeFileSync(w.journal('abc'), 'not a journal\n');
  const board = await openBoard(w);
  expect((await board.list()).plans.flat().map(({ status }) => status)).toEqual(['unreadable', 'needs-decision']);
  expect(await board.api(`runs/${run}`)).toMatchObject({ warning: expect.stringContaining('altered'), decisions: [] });
});
