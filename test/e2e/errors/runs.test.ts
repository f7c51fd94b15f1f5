import { expect, test } from 'vitest';
import { planOf, step, trustPolicy } from '../../support/plans.ts';
import { awsError, onCall } from '../../support/proxy.ts';
import { ownVpcs, queueNames, VERSIONS, world } from '../../support/world.ts';

const queue = 'sqs create-queue --queue-name next';
const table =
  'dynamodb create-table --table-name seed --attribute-definitions AttributeName=id,AttributeType=S --key-schema AttributeName=id,KeyType=HASH --billing-mode PAY_PER_REQUEST';
const ok = (body) => ({ status: 200, body: JSON.stringify(body) });
const failing = (action, status, code, message, times = Infinity) =>
  onCall(action, (call) => awsError(call, status, code, message), times);

test.each(['out.json', '/dev/null', '/dev/stdout'])("a function's error fails the step (%s)", async (file) => {
  const w = await world();
  const headers = { 'x-amz-function-error': 'Unhandled' };
  w.proxy.fault = onCall('invocations', () => ({ ...ok({ errorMessage: 'migration failed' }), headers }));
  const { exitCode, result } = await w.apply(planOf([`lambda invoke --function-name migrate ${file}`, queue]));
  expect([exitCode, result.error.message]).toEqual([1, expect.stringContaining('migration failed')]);
  expect(await queueNames(w)).toEqual([]);
});

test.each(VERSIONS)('unprocessed items are sent again, binary values intact (%s)', async (version) => {
  const w = await world({ version });
  const put = (id) => ({ PutRequest: { Item: { id: { S: id }, data: { B: 'raw' } } } });
  w.proxy.fault = onCall('BatchWriteItem', ({ body }) => ok({ UnprocessedItems: JSON.parse(body).RequestItems }), 2);
  const write = step('dynamodb batch-write-item --request-items', JSON.stringify({ seed: [put('1'), put('2')] }));
  expect((await w.apply(planOf([table, write]))).result.error).toBeUndefined();
  expect((await w.aws('dynamodb scan', { TableName: 'seed', Select: 'COUNT' })).Count).toBe(2);
  const bodies = w.proxy.calls.filter(({ action }) => action === 'BatchWriteItem').map(({ body }) => JSON.parse(body));
  expect(bodies[2]).toEqual(bodies[0]);
});

test('items that stay unprocessed fail the step', async () => {
  const w = await world();
  w.proxy.fault = onCall(
    'BatchWriteItem',
    ({ body }) => ok({ UnprocessedItems: JSON.parse(body).RequestItems }),
    Infinity,
  );
  const write = 'dynamodb batch-write-item --request-items {"seed":[{"PutRequest":{"Item":{"id":{"S":"1"}}}}]}';
  expect((await w.apply(planOf([table, write]))).exitCode).toBe(1);
});

test('of a batch of events, only the throttled one is sent again', async () => {
  const w = await world();
  const reply = { FailedEntryCount: 1, Entries: [{ EventId: 'a' }, { ErrorCode: 'ThrottlingException' }] };
  w.proxy.fault = onCall('PutEvents', () => ok(reply));
  const entries = ['first', 'second'].map((Source) => ({ Source, DetailType: 't', Detail: '{}' }));
  expect((await w.apply(planOf([step('events put-events --entries', JSON.stringify(entries))]))).exitCode).toBe(0);
  const sent = w.proxy.calls.filter(({ action }) => action === 'PutEvents').map(({ body }) => JSON.parse(body).Entries);
  expect(sent).toEqual([entries, [entries[1]]]);
});

test('a create whose only item is not found has failed', async () => {
  const w = await world();
  const item = '<item><error><code>InvalidVpcId.NotFound</code></error><resourceId>vpc-1</resourceId></item>';
  const body = `<CreateFlowLogsResponse><flowLogIdSet/><unsuccessful>${item}</unsuccessful></CreateFlowLogsResponse>`;
  w.proxy.fault = onCall('CreateFlowLogs', () => ({ status: 200, body }));
  const logs =
    'ec2 create-flow-logs --resource-type VPC --resource-ids vpc-0123456789abcdef0 --traffic-type ALL --log-destination-type s3 --log-destination arn:aws:s3:::site';
  expect((await w.apply(planOf([logs]))).exitCode).toBe(1);
});

const TEMPLATE = JSON.stringify({ Resources: { Topic: { Type: 'AWS::SNS::Topic' } } });

test.each(VERSIONS)('a stack with nothing to update is done (%s)', async (version) => {
  const w = await world({ version });
  w.write('t.json', TEMPLATE);
  const { StackId } = await w.aws('cloudformation create-stack', { StackName: 'same', TemplateBody: TEMPLATE });
  const summary = '<R><GetTemplateSummaryResult><Parameters/></GetTemplateSummaryResult></R>';
  const unchanged = failing('UpdateStack', 400, 'ValidationError', 'No updates are to be performed.');
  w.proxy.fault = (call) => (call.action === 'GetTemplateSummary' ? { status: 200, body: summary } : unchanged(call));
  const steps = [
    'cloudformation deploy --stack-name same --template-file t.json',
    step('cloudformation update-stack --stack-name same --template-body file://t.json', { STACK: '$.StackId' }),
    'cloudformation wait stack-update-complete --stack-name same',
    queue,
  ];
  const { result } = await w.apply(planOf(steps, { outputs: { stack: '<STACK>' } }));
  expect(result).toMatchObject({ status: 'done', outputs: { stack: StackId } });
  expect(await queueNames(w)).toEqual(['next']);
});

test("an unknown error is waited out when the request names the run's new role", async () => {
  const w = await world();
  w.proxy.fault = failing('CreateStateMachine', 400, 'ValidationException', 'Words that no list has.', 2);
  const steps = [
    step('iam create-role --role-name r --assume-role-policy-document', trustPolicy('states'), { ROLE: '$.Role.Arn' }),
    'stepfunctions create-state-machine --name m --role-arn <ROLE> --definition {"StartAt":"A","States":{"A":{"Type":"Succeed"}}}',
  ];
  expect([(await w.apply(planOf(steps))).exitCode, w.proxy.count('CreateStateMachine')]).toEqual([0, 3]);
});

test('a service-linked role that the service is still making is waited for', async () => {
  const w = await world();
  w.proxy.fault = failing(
    'CreateCluster',
    400,
    'InvalidParameterException',
    'Unable to assume the service linked role.',
    2,
  );
  const { exitCode } = await w.apply(planOf(['ecs create-cluster --cluster-name c']));
  expect([exitCode, w.proxy.count('CreateServiceLinkedRole')]).toEqual([0, 0]);
});

test('a fix that did not help is not proposed again', async () => {
  const w = await world();
  w.proxy.fault = failing('CreateLogGroup', 400, 'InvalidParameterException', 'The log group app does not exist.');
  const plan = planOf(['logs create-log-stream --log-group-name app --log-stream-name s']);
  await w.apply(plan);
  expect(w.proxy.count('CreateLogGroup')).toBe(1);
  w.proxy.fault = failing(
    'CreateLogStream',
    400,
    'ResourceNotFoundException',
    'The specified log group does not exist.',
  );
  const { events } = await w.apply({ ...plan, id: 'other' });
  expect(events.filter(({ text }) => text?.startsWith('a fix'))).toHaveLength(1);
});

test('a denial that does not name the marker tag is tried again without it', async () => {
  const w = await world();
  w.proxy.fault = (call) =>
    call.action === 'CreateVpc' && call.body.includes('clanker')
      ? awsError(call, 403, 'UnauthorizedOperation', 'Encoded authorization failure message: abc')
      : undefined;
  expect((await w.apply(planOf(['ec2 create-vpc --cidr-block 10.0.0.0/16']))).exitCode).toBe(0);
  expect(await ownVpcs(w)).toHaveLength(1);
});

test('credentials that end while a lost call is looked up are exit 3, and the next apply finds the resource', async () => {
  const w = await world();
  const expired = failing('DescribeVpcs', 400, 'RequestExpired', 'Request has expired.');
  w.proxy.fault = async (call, forward) => (call.action === 'CreateVpc' ? (await forward()) && 'drop' : expired(call));
  const plan = planOf(['ec2 create-vpc --cidr-block 10.0.0.0/16']);
  expect((await w.apply(plan)).exitCode).toBe(3);
  w.proxy.fault = undefined;
  expect([(await w.apply(plan)).exitCode, (await ownVpcs(w)).length]).toEqual([0, 1]);
  const [lookUp] = w.proxy.calls.filter(({ action }) => action === 'DescribeVpcs').slice(-2);
  expect(lookUp.body).toContain('Name=tag%3Aclanker%3Astep');
});

test("a function's own talk of permissions does not get it invoked again", async () => {
  const w = await world();
  const reply = { ...ok({ errorMessage: 'permission denied' }), headers: { 'x-amz-function-error': 'Unhandled' } };
  w.proxy.fault = onCall('invocations', () => reply, Infinity);
  const role = step('iam create-role --role-name r --assume-role-policy-document', trustPolicy('lambda'));
  await w.apply(planOf([role, 'lambda invoke --function-name migrate out.json']));
  expect(w.proxy.calls.filter(({ action }) => action.includes('invocations'))).toHaveLength(1);
});
