import { expect, test } from 'vitest';
import { resourceProviderFor } from '../../src/providers/aws/resources/provider.ts';

const NOW = new Date().toISOString();

const change = (title, request, rest = {}) => ({
  ...{
    step: 1,
    slot: rest.step ?? 1,
    title,
    subject: '',
    effect: 'create',
    request,
    evidence: {},
    at: NOW,
    how: 'ran',
    output: {},
  },
  ...rest,
});

const DENIED = { ok: false, failure: { kind: 'denied', code: 'AccessDenied', message: 'no', certain: true } };
const NOT_FOUND = { ok: false, failure: { kind: 'missing', code: 'NotFound', message: 'no', certain: true } };

/** An account that answers each read, by its title, with a reply or a failure. */
function accountWith(answers) {
  const read = async ([service, operation]) => {
    const answer = answers[`${service} ${operation}`] ?? {};
    return 'ok' in answer ? answer : { ok: true, output: answer };
  };
  return resourceProviderFor({ catalog: undefined, read, id: '111111111111', region: 'us-east-1' }, 'abc123');
}

async function rollbackOf(changes, answers, { others = [], ...flags } = {}) {
  const resources = accountWith(answers);
  const options = { runId: 'run', force: false, backup: true, undone: new Set(), hideSecret: () => 'HIDDEN', ...flags };
  const { steps, left } = await resources.rollback(changes, others, options);
  return { commands: steps.map(({ args }) => args.join(' ')), left };
}

const topic = (rest) =>
  change('sns create-topic', { Name: 't' }, { output: { TopicArn: 'arn:aws:sns:us-east-1:1:t' }, ...rest });
const user = (rest) => change('iam create-user', { UserName: 'u' }, { output: { User: { UserId: 'OURS' } }, ...rest });

test.each([
  ['was seen absent before', user({ evidence: { before: [] } }), true],
  ['came from a create that cannot succeed twice', user(), true],
  ['was adopted', user({ how: 'adopted' }), false],
  ['was seen there before', user({ evidence: { before: ['OURS'] } }), false],
  ['came from a create that also succeeds on an older one, with no look-up before', topic(), false],
])('whether a resource is owned when it %s', (_, record, isOwned) => {
  expect(accountWith({}).originOf(record) === 'created').toBe(isOwned);
});

const vpc = change('ec2 create-vpc', {}, { output: { Vpc: { VpcId: 'vpc-1' } } });
const subnet = change(
  'ec2 create-subnet',
  { VpcId: 'vpc-1' },
  { step: 2, output: { Subnet: { SubnetId: 'subnet-1' } } },
);
const NETWORK = {
  'ec2 describe-vpcs': { Vpcs: [{ VpcId: 'vpc-1' }] },
  'ec2 describe-subnets': { Subnets: [{ SubnetId: 'subnet-1' }] },
};

test('a rollback removes the newest resource first', async () => {
  expect((await rollbackOf([vpc, subnet], NETWORK)).commands).toEqual([
    'ec2 delete-subnet --subnet-id subnet-1',
    'ec2 delete-vpc --vpc-id vpc-1',
  ]);
});

test('a rollback removes a resource by its id when the look-up is denied', async () => {
  expect((await rollbackOf([vpc], { 'ec2 describe-vpcs': DENIED })).commands).toEqual([
    'ec2 delete-vpc --vpc-id vpc-1',
  ]);
});

test('a rollback leaves a resource of the same name that has another id', async () => {
  const answers = { 'iam get-user': { User: { UserName: 'u', UserId: 'THEIRS' } } };
  expect((await rollbackOf([user()], answers)).commands).toEqual([]);
});

test('a rollback names what it cannot undo', async () => {
  const deletion = change('sqs delete-queue', { QueueUrl: 'q' }, { effect: 'destroy' });
  expect(await rollbackOf([deletion], {})).toEqual({
    commands: [],
    left: [expect.stringContaining('cannot be brought back')],
  });
});

test.each([
  ['done', { User: { UserName: 'u', UserId: 'NEW' } }],
  ['absent', NOT_FOUND],
  ['unknown', DENIED],
])('a create with no reply is reconciled as %s', async (is, answer) => {
  const lost = user({ how: undefined, output: undefined, evidence: { before: [] } });
  expect((await accountWith({ 'iam get-user': answer }).reconcile(lost)).is).toBe(is);
});

test('a lost create does not claim a resource of its name that has other settings', async () => {
  const lost = change(
    'iam create-role',
    { RoleName: 'r', Description: 'ours' },
    { how: undefined, output: undefined, evidence: { before: [] } },
  );
  const answers = { 'iam get-role': { Role: { RoleName: 'r', RoleId: 'NEW', Description: 'theirs' } } };
  expect((await accountWith(answers).reconcile(lost)).is).toBe('unknown');
});

test('a rollback leaves a resource that only a name would remove when the look-up is denied', async () => {
  expect(await rollbackOf([user()], { 'iam get-user': DENIED })).toEqual({
    commands: [],
    left: [expect.stringContaining('could not be looked up')],
  });
});

test('a rollback removes a resource by its id when no list shows it', async () => {
  expect((await rollbackOf([vpc], {})).commands).toEqual(['ec2 delete-vpc --vpc-id vpc-1']);
});

const LATER = new Date(Date.now() + 1000).toISOString();
const usingSubnet = { ...change('ec2 run-instances', { SubnetId: 'subnet-1' }, { at: LATER }), run: 'later' };

test("a later run's use of a subnet keeps the subnet and its VPC", async () => {
  expect(await rollbackOf([vpc, subnet], NETWORK, { others: [usingSubnet] })).toEqual({
    commands: [],
    left: [expect.stringMatching(/step 1.*stays, and uses it/), expect.stringMatching(/step 2.*later run later/)],
  });
});

test('a forced rollback removes what a later run uses', async () => {
  expect((await rollbackOf([vpc, subnet], NETWORK, { others: [usingSubnet], force: true })).commands).toHaveLength(2);
});

test('a rollback skips the changes that an earlier one has undone', async () => {
  expect((await rollbackOf([vpc, subnet], NETWORK, { undone: new Set([2]) })).commands).toEqual([
    'ec2 delete-vpc --vpc-id vpc-1',
  ]);
});

test('a bucket that logs to a later one is removed before that one', async () => {
  const bucket = (step, Bucket) => change('s3api create-bucket', { Bucket }, { step, evidence: { before: [] } });
  const logging = change(
    's3api put-bucket-logging',
    { Bucket: 'app', BucketLoggingStatus: { LoggingEnabled: { TargetBucket: 'logs', TargetPrefix: 'app/' } } },
    { step: 3, effect: 'change', evidence: { inside: true } },
  );
  const answers = { 's3api get-bucket-logging': logging.request.BucketLoggingStatus };
  expect((await rollbackOf([bucket(1, 'app'), bucket(2, 'logs'), logging], answers)).commands).toEqual([
    's3api delete-bucket --bucket app',
    's3 rm s3://logs/app/ --recursive',
    's3api delete-bucket --bucket logs',
  ]);
});

test('a resource that stays keeps the policy that the run attached to its older role', async () => {
  const PolicyArn = 'arn:aws:iam::aws:policy/ReadOnlyAccess';
  const attach = change(
    'iam attach-role-policy',
    { RoleName: 'old', PolicyArn },
    { effect: 'change', evidence: { before: [] } },
  );
  const request = { FunctionName: 'f', Role: 'arn:aws:iam::111111111111:role/old', Timeout: 3 };
  const answers = {
    'iam list-attached-role-policies': { AttachedPolicies: [{ PolicyArn }] },
    'lambda get-function-url-config': NOT_FOUND,
    'lambda get-function-configuration': { ...request, Timeout: 60 },
  };
  const changes = [attach, change('lambda create-function', request, { step: 2 })];
  expect((await rollbackOf(changes, answers)).commands).toEqual([]);
  expect(
    (await rollbackOf(changes, { ...answers, 'lambda get-function-configuration': request })).commands,
  ).toHaveLength(2);
});

test('a read-back that lags does not make a setting look changed later', async () => {
  const request = { QueueUrl: 'q', Attributes: { DelaySeconds: '5' } };
  const set = change('sqs set-queue-attributes', request, { effect: 'change', evidence: { inside: true } });
  const showing = (DelaySeconds) => accountWith({ 'sqs get-queue-attributes': { Attributes: { DelaySeconds } } });
  const after = await showing('0').readAfterState(set, false);
  expect(await showing('5').drift([{ ...set, after }])).toMatchObject([{ status: 'same' }]);
  expect(await showing('9').drift([{ ...set, after }])).toMatchObject([{ status: 'changed' }]);
});

test('protection that a half-finished rollback turned off is not taken for a change', async () => {
  const table = (isProtected) => ({ id: '', settings: { DeletionProtectionEnabled: isProtected } });
  const request = { TableName: 't', DeletionProtectionEnabled: true };
  const made = [change('dynamodb create-table', request, { after: table(true) })];
  const answers = { 'dynamodb describe-table': { Table: { TableName: 't', DeletionProtectionEnabled: false } } };
  expect((await rollbackOf(made, answers)).commands).toEqual([]);
  expect((await rollbackOf(made, answers, { hasBegun: true })).commands[0]).toBe(
    'dynamodb delete-table --table-name t',
  );
});

test('a setting with no after-state, as in a released journal, is put back', async () => {
  const prior = { AlarmName: 'a', Threshold: 1 };
  const request = { AlarmName: 'a', Threshold: 5 };
  const put = change('cloudwatch put-metric-alarm', request, { evidence: { before: [''], prior } });
  const { commands } = await rollbackOf([put], { 'cloudwatch describe-alarms': { MetricAlarms: [request] } });
  expect(commands).toEqual([expect.stringMatching(/^cloudwatch put-metric-alarm --alarm-name a --threshold 1/)]);
});

test('each old table is deleted only once its own backup is complete', async () => {
  const at = new Date(Date.now() - 2 * 3_600_000).toISOString();
  const table = (step, TableName) => change('dynamodb create-table', { TableName }, { step, at });
  const { commands } = await rollbackOf([table(1, 'a'), table(2, 'b')], { 'dynamodb describe-table': { Table: {} } });
  const each = ['create-backup', 'describe-backup', 'delete-table', 'wait'];
  expect(commands.map((command) => command.split(' ')[1])).toEqual([...each, ...each]);
});
