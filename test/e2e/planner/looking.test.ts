import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createFunction } from '../../support/merge-cases.ts';
import { modelServer } from '../../support/model-server.ts';
import { planOf, step } from '../../support/plans.ts';
import { runAndType } from '../../support/terminal.ts';
import { world } from '../../support/world.ts';

const queue = (name) => step(`sqs create-queue --queue-name ${name}`, { URL: '$.QueueUrl' });
const DRAFT = { commands: [queue('jobs')] };
const NO_ACCOUNT = { env: { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined } };

async function make(w, script, ...args) {
  const { openai, requests } = await modelServer(script);
  return { ...(await w.clanker(['ask', '--maker', ...args], { env: openai })), requests };
}

test('a model reads through the gate, sees no secret, and is told of earlier runs', async () => {
  const w = await world();
  await createFunction(w, 'api', { Environment: { Variables: { DB: 'hidden-variable' } } });
  await w.aws('secretsmanager create-secret', { Name: 'db', SecretString: 'hidden-secret' });
  await w.apply(planOf([queue('from-before')]));
  w.proxy.calls.length = 0;
  const reads = [
    'aws lambda get-function-configuration --function-name api --query Environment.Variables',
    { command: 'secretsmanager get-secret-value --secret-id db' },
    ['lambda', 'delete-function', '--function-name', 'api'],
    null,
  ];
  const { exitCode, stderr, requests } = await make(w, [{ reads }, DRAFT], 'another one like before');
  expect(exitCode, stderr).toBe(0);
  expect(requests[0].user).toMatch(/<runs>.*sqs create-queue from-before/s);
  expect(requests[1].user).toMatch(/\{"DB":"\[secret\]"\}.*returns a secret.*delete-function is not a read/s);
  expect(requests[1].user + stderr).not.toContain('hidden-');
  expect(w.proxy.calls.filter(({ isChange }) => isChange)).toEqual([]);
});

test('a model that only ever reads is stopped at its budget', async () => {
  const w = await world();
  const reads = ['sns list-topics', ...Array(11).fill('sns create-topic --name t')];
  const { exitCode, requests } = await make(w, [{ reads }], 'things');
  expect([exitCode, w.proxy.count('ListTopics')]).toEqual([2, 4]);
  expect(requests.at(-1).user).toMatch(/2 further reads did not run.*were not run/s);
});

test('a model that is a program can read too', async () => {
  const w = await world();
  await w.aws('sns create-topic', { Name: 'seen-by-a-read' });
  const replies = [{ reads: ['sns list-topics'] }, DRAFT].map((reply) => JSON.stringify(reply));
  w.write(
    'model.sh',
    `cat > prompt\nif grep -q '^\\$ sns' prompt; then echo '${replies[1]}'; else echo '${replies[0]}'; fi`,
  );
  const env = { CLANKER_AI_PROFILE: 'command', CLANKER_AI_COMMAND: 'sh model.sh' };
  const { exitCode, stderr } = await w.clanker(['ask', '--maker', 'things'], { env });
  expect(exitCode, stderr).toBe(0);
  expect(readFileSync(`${w.cwd}/prompt`, 'utf8')).toContain('seen-by-a-read');
});

test('a question is answered on a terminal, and is otherwise exit 4', async () => {
  const w = await world(NO_ACCOUNT);
  const script = [{ question: 'Staging or production?', commands: [] }, DRAFT];
  const piped = await make(w, script, 'things');
  expect([piped.exitCode, piped.stdout, piped.stderr]).toEqual([4, '', expect.stringContaining('or production?')]);

  const { openai, requests } = await modelServer(script);
  Object.assign(w.env, openai);
  const { exitCode, stdout } = await runAndType(w, ['ask', '--maker', 'things'], 'or production?', 'staging\n');
  expect(exitCode, stdout).toBe(0);
  expect(requests[1].user).toContain('Answer: staging');
});

test('with no credentials, a new build costs one call, and the review says that it has not seen the account', async () => {
  const { stdout, stderr, requests } = await make(await world(NO_ACCOUNT), [DRAFT], 'a queue');
  expect(requests).toHaveLength(1);
  expect(stderr).toMatch(/Account .*not (seen|compared)/);
  expect(JSON.parse(stdout).commands[0].expect).toBeUndefined();
});

test('--from revises one step in one call, keeps the others, and shows what changed', async () => {
  const w = await world();
  const topic = { ...step('sns create-topic --name news'), after: ['queue'] };
  const file = w.write('plan.json', planOf([{ ...queue('jobs'), id: 'queue' }, topic]));
  const fifo = queue('jobs.fifo --attributes FifoQueue=true');
  const script = [{ edits: [{ step: 1, commands: [fifo] }] }];
  const { stdout, stderr, requests } = await make(w, script, '--from', file, 'make it FIFO');
  expect(JSON.parse(stdout).commands).toMatchObject([{ ...fifo, id: 'queue' }, topic]);
  expect(stderr).toMatch(/Revised\n.*step 1 .*FifoQueue=true in the place of --queue-name jobs\n\n/);
  expect(requests).toHaveLength(1);
});
