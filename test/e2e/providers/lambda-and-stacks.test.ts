import { execaSync } from 'execa';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { planOf, step, trustPolicy } from '../../support/plans.ts';
import { world } from '../../support/world.ts';

function unpack(w, call) {
  const { Code, ZipFile } = JSON.parse(call.body);
  for (const [name, bytes] of Object.entries(unzipSync(Buffer.from(Code?.ZipFile ?? ZipFile, 'base64'))))
    w.write(name, bytes);
}

test('fileb://- deploys a handler that runs, under the name and runtime given, and keeps the other flags', async () => {
  const w = await world();
  const create = 'lambda create-function --role <ROLE> --zip-file fileb://- --timeout 17';
  const { result } = await w.apply(
    planOf([
      step('iam create-role --role-name r --assume-role-policy-document', trustPolicy('lambda'), {
        ROLE: '$.Role.Arn',
      }),
      `${create} --function-name py --runtime python3.12 --handler app.main.run`,
      `${create} --function-name js --runtime nodejs22.x --handler src/api.go`,
      {
        ...step('lambda update-function-code --function-name js --zip-file fileb://-'),
        stdin: 'export const go = async () => "<REGION>";',
      },
    ]),
  );
  expect(result.error).toBeUndefined();
  for (const call of w.proxy.calls.filter(({ body }) => body.includes('ZipFile'))) unpack(w, call);
  const run = (program, ...args) => execaSync(program, args, { cwd: w.cwd }).stdout;
  expect(run('python3', '-c', 'import app.main; print(app.main.run({}, None)["statusCode"])')).toBe('200');
  expect(run('node', '-e', 'require("./src/api.js").go().then((reply) => console.log(String(reply.statusCode)))')).toBe(
    '200',
  );
  expect(run('node', '-e', 'import("./src/api.mjs").then((api) => api.go()).then(console.log)')).toBe('us-east-1');
  expect((await w.aws('lambda get-function-configuration', { FunctionName: 'py' })).Timeout).toBe(17);
});

const TEMPLATE = JSON.stringify({
  Resources: { Q: { Type: 'AWS::SQS::Queue', Properties: { QueueName: 'in-stack' } } },
});
const stack = planOf([
  step('cloudformation create-stack --stack-name s --template-body', TEMPLATE),
  'sqs create-queue --queue-name after',
]);

/** The emulator finishes a stack at once, so the proxy reports these states first. */
const reportStates =
  (...states) =>
  async (call, forward) => {
    if (call.action !== 'DescribeStacks' || !call.body.includes('arn') || states.length === 0) return undefined;
    return { status: 200, body: String((await forward()).body).replace('CREATE_COMPLETE', states.shift()) };
  };

test('a stack is awaited before the next step', async () => {
  const w = await world();
  w.proxy.fault = reportStates('CREATE_IN_PROGRESS');
  expect((await w.apply(stack)).exitCode).toBe(0);
  const actions = w.proxy.calls.map((call) => call.action);
  expect(
    actions
      .slice(actions.indexOf('CreateStack'), actions.indexOf('CreateQueue'))
      .filter((action) => action === 'DescribeStacks'),
    // Two polls, and the read of its after-state.
  ).toHaveLength(3);
});

test('a failed stack shows the event that caused it', async () => {
  const w = await world();
  const events = [
    ['s', 'ROLLBACK_COMPLETE', ''],
    ['Other', 'CREATE_FAILED', 'Resource creation cancelled'],
    ['Q', 'CREATE_FAILED', 'The name is taken'],
    ['s', 'CREATE_IN_PROGRESS', 'User Initiated'],
    ['Old', 'CREATE_FAILED', 'An earlier failure'],
  ].map(
    ([id, status, reason]) =>
      `<member><LogicalResourceId>${id}</LogicalResourceId><ResourceType>T</ResourceType><ResourceStatus>${status}</ResourceStatus><ResourceStatusReason>${reason}</ResourceStatusReason></member>`,
  );
  const body = `<R><DescribeStackEventsResult><StackEvents>${events.join('')}</StackEvents></DescribeStackEventsResult></R>`;
  const states = reportStates('ROLLBACK_COMPLETE');
  w.proxy.fault = (call, forward) =>
    call.action === 'DescribeStackEvents' ? { status: 200, body } : states(call, forward);
  const { exitCode, result } = await w.apply(stack);
  expect([exitCode, result.error.message]).toEqual([
    1,
    'the stack s ended in ROLLBACK_COMPLETE: Q (T) CREATE_FAILED: The name is taken',
  ]);
  expect(w.proxy.count('CreateQueue')).toBe(0);
});
