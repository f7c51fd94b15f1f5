import { expect, test } from 'vitest';
import { planOf, step, trustPolicy } from '../../support/plans.ts';
import { awsError } from '../../support/proxy.ts';
import { queueNames, rollBack, world } from '../../support/world.ts';

const createTable = (name) =>
  `dynamodb create-table --table-name ${name} --billing-mode PAY_PER_REQUEST --attribute-definitions AttributeName=id,AttributeType=S --key-schema AttributeName=id,KeyType=HASH`;

const tableWithKey = (TableName, AttributeName) => ({
  TableName,
  BillingMode: 'PAY_PER_REQUEST',
  AttributeDefinitions: [{ AttributeName, AttributeType: 'S' }],
  KeySchema: [{ AttributeName, KeyType: 'HASH' }],
});

const tableNames = async (w) => (await w.aws('dynamodb list-tables')).TableNames.sort();
const roleNames = async (w) => (await w.aws('iam list-roles')).Roles.map(({ RoleName }) => RoleName);
const functionNames = async (w) => (await w.aws('lambda list-functions')).Functions.map((f) => f.FunctionName);
const parameter = async (w, Name) => (await w.aws('ssm get-parameter', { Name })).Parameter.Value;
const setParameter = (w, Name, Value) => w.aws('ssm put-parameter', { Name, Value, Type: 'String', Overwrite: true });
const putParameter = (name) => `ssm put-parameter --name ${name} --type String --value ours --overwrite`;
const noteOn = ({ notes = [] }, number) => notes.find((note) => note.startsWith(`Not undone: step ${number} (`)) ?? '';

async function applied(w, commands, id = 'test') {
  const { result } = await w.apply(planOf(commands, { id }));
  expect(result.error).toBeUndefined();
  return result;
}

async function forceRollBack(w, run) {
  const { stdout, stderr, exitCode } = await w.clanker(['rollback', run, '--force']);
  expect(exitCode, stderr).toBe(0);
  expect((await w.apply(stdout, '--destroyer')).result.error).toBeUndefined();
}

test('a rollback leaves resources that were deleted and made again under the same names', async () => {
  const w = await world();
  const Bucket = `reports-${w.account}`;
  const shared = [`s3api create-bucket --bucket ${Bucket}`, 'sqs create-queue --queue-name jobs'];
  const { run } = await applied(w, [...shared, ...['orders', 'carts', 'untouched'].map(createTable)]);
  await w.aws('s3 delete-bucket', { Bucket });
  await w.aws('sqs delete-queue', await w.aws('sqs get-queue-url', { QueueName: 'jobs' }));
  await applied(w, shared, 'other-team');
  await w.aws('s3 put-object', { Bucket, Key: 'theirs.csv' });
  for (const TableName of ['orders', 'carts']) await w.aws('dynamodb delete-table', { TableName });
  await w.aws('dynamodb create-table', { ...tableWithKey('orders', 'pk'), DeletionProtectionEnabled: true });
  // Only its creation time tells this one from the run's own.
  await w.aws('dynamodb create-table', tableWithKey('carts', 'id'));

  const undo = await rollBack(w, run);
  expect.soft(await tableNames(w)).toEqual(['carts', 'orders']);
  expect.soft(await queueNames(w)).toEqual(['jobs']);
  expect.soft([1, 2, 3, 4, 5].filter((number) => noteOn(undo, number))).toEqual([1, 2, 3, 4]);
  expect.soft(noteOn(undo, 2)).toMatch(/^Not undone: step 2 \(sqs create-queue jobs\): ./);
  await expect(w.aws('s3 list-objects-v2', { Bucket })).resolves.toMatchObject({ KeyCount: 1 });
});

test('a rollback leaves what a later run uses, and what that needs, until it is forced', async () => {
  const w = await world();
  const { run } = await applied(w, [
    createTable('orders'),
    step('iam create-role --role-name api --assume-role-policy-document', trustPolicy('lambda'), {
      ROLE: '$.Role.Arn',
    }),
    'lambda create-function --function-name api --runtime python3.12 --handler a.b --role <ROLE> --zip-file fileb://-',
    'sqs create-queue --queue-name unused',
  ]);
  const caller = `arn:aws:lambda:us-east-1:${w.account}:function:api`;
  const later = await applied(
    w,
    [
      createTable('orders'),
      step('events put-rule --name nightly --schedule-expression', 'rate(1 day)'),
      `events put-targets --rule nightly --targets Id=1,Arn=${caller}`,
    ],
    'worker',
  );

  const undo = await rollBack(w, run);
  expect.soft(await tableNames(w)).toEqual(['orders']);
  expect.soft(await functionNames(w)).toEqual(['api']);
  expect.soft(await roleNames(w)).toEqual(['api']);
  expect.soft(await queueNames(w)).toEqual([]);
  expect.soft(noteOn(undo, 1)).toContain(later.run);
  expect.soft(noteOn(undo, 3)).toContain(later.run);
  expect(noteOn(undo, 2)).not.toBe('');

  await forceRollBack(w, run);
  expect([await tableNames(w), await functionNames(w), await roleNames(w)]).toEqual([[], [], []]);
});

test('a rollback leaves what someone has changed since, until it is forced', async () => {
  const w = await world();
  const Bucket = `data-${w.account}`;
  await w.aws('s3 create-bucket', { Bucket });
  for (const name of ['/changed', '/untouched']) await setParameter(w, name, 'before');
  const zone = await w.aws('route53 create-hosted-zone', { Name: 'shop.test', CallerReference: '1' });
  const HostedZoneId = zone.HostedZone.Id.split('/').at(-1);
  const pointAt = (Value) => ({
    Changes: [
      {
        Action: 'UPSERT',
        ResourceRecordSet: { Name: 'www.shop.test', Type: 'A', TTL: 60, ResourceRecords: [{ Value }] },
      },
    ],
  });
  const addresses = async () =>
    (await w.aws('route53 list-resource-record-sets', { HostedZoneId })).ResourceRecordSets.filter(
      ({ Type }) => Type === 'A',
    ).map(({ ResourceRecords }) => ResourceRecords[0].Value);
  const objectCount = async () => (await w.aws('s3 list-objects-v2', { Bucket })).KeyCount;
  w.write('empty.json', '[]');
  const { run } = await applied(w, [
    putParameter('/changed'),
    `s3api put-object --bucket ${Bucket} --key customers.json --body empty.json`,
    step(
      `route53 change-resource-record-sets --hosted-zone-id ${HostedZoneId} --change-batch`,
      JSON.stringify(pointAt('192.0.2.1')),
    ),
    'sqs create-queue --queue-name tuned --attributes VisibilityTimeout=60',
    putParameter('/untouched'),
  ]);
  await setParameter(w, '/changed', 'theirs');
  await w.aws('s3 put-object', { Bucket, Key: 'customers.json', Body: '["a year of data"]' });
  await w.aws('route53 change-resource-record-sets', { HostedZoneId, ChangeBatch: pointAt('192.0.2.99') });
  const queue = await w.aws('sqs get-queue-url', { QueueName: 'tuned' });
  await w.aws('sqs set-queue-attributes', { ...queue, Attributes: { VisibilityTimeout: '5' } });

  const undo = await rollBack(w, run);
  expect.soft(await parameter(w, '/changed')).toBe('theirs');
  expect.soft(await objectCount()).toBe(1);
  expect.soft(await addresses()).toEqual(['192.0.2.99']);
  expect.soft(await queueNames(w)).toEqual(['tuned']);
  expect.soft(await parameter(w, '/untouched')).toBe('before');
  expect([1, 2, 3, 4, 5].filter((number) => noteOn(undo, number))).toEqual([1, 2, 3, 4]);

  await forceRollBack(w, run);
  expect.soft(await parameter(w, '/changed')).toBe('before');
  expect.soft(await objectCount()).toBe(0);
  expect.soft(await addresses()).toEqual([]);
  expect.soft(await queueNames(w)).toEqual([]);
});

test("a rollback takes out of a bucket's policy and tags only what the run put in", async () => {
  const w = await world();
  const Bucket = `shared-${w.account}`;
  const statement = (Sid, Effect, Action) => ({
    ...{ Sid, Effect, Action, Resource: `arn:aws:s3:::${Bucket}/*` },
    Principal: { AWS: `arn:aws:iam::${w.account}:root` },
  });
  const ours = statement('Ours', 'Allow', 's3:GetObject');
  const theirs = statement('Theirs', 'Deny', 's3:DeleteObjectVersion');
  const policy = (...Statement) => JSON.stringify({ Version: '2012-10-17', Statement });
  const tagging = (...keys) => ({ TagSet: keys.map((Key) => ({ Key, Value: 'yes' })) });
  await w.aws('s3 create-bucket', { Bucket });
  await w.aws('s3 put-bucket-tagging', { Bucket, Tagging: tagging('older') });
  await applied(w, [
    step(`s3api put-bucket-tagging --bucket ${Bucket} --tagging`, JSON.stringify(tagging('older', 'ours'))),
    step(`s3api put-bucket-policy --bucket ${Bucket} --policy`, policy(ours)),
  ]);
  await w.aws('s3 put-bucket-tagging', { Bucket, Tagging: tagging('older', 'ours', 'theirs') });
  await w.aws('s3 put-bucket-policy', { Bucket, Policy: policy(ours, theirs) });

  await rollBack(w);
  const { TagSet } = await w.aws('s3 get-bucket-tagging', { Bucket });
  expect.soft(TagSet.map(({ Key }) => Key).sort()).toEqual(['older', 'theirs']);
  expect(JSON.parse((await w.aws('s3 get-bucket-policy', { Bucket })).Policy).Statement).toEqual([theirs]);
});

test('what changes between the review of a rollback and its apply is left, and the rest is undone', async () => {
  const w = await world();
  for (const name of ['/changed', '/untouched']) await setParameter(w, name, 'before');
  await applied(w, [
    'sqs create-queue --queue-name first',
    putParameter('/untouched'),
    putParameter('/changed'),
    createTable('orders'),
    'sqs create-queue --queue-name last',
  ]);
  const undo = await w.json('rollback', 'last');
  await setParameter(w, '/changed', 'theirs');
  await w.aws('dynamodb delete-table', { TableName: 'orders' });
  await w.aws('dynamodb create-table', tableWithKey('orders', 'id'));

  const { exitCode, result } = await w.apply(undo, '--destroyer');
  expect.soft(await parameter(w, '/changed')).toBe('theirs');
  expect.soft(await tableNames(w)).toEqual(['orders']);
  expect.soft(await parameter(w, '/untouched')).toBe('before');
  expect.soft(await queueNames(w)).toEqual([]);
  expect.soft([exitCode, result.error?.code]).toEqual([4, 'step/changed']);
  const changing = undo.commands.filter(({ args }) => /^(put|delete)-/.test(args[1]));
  expect(changing.filter((command) => command.expect === undefined)).toEqual([]);
});

test('a table that someone made while a killed run was in doubt is neither taken over nor rolled back', async () => {
  const w = await world();
  const plan = planOf([createTable('orders')]);
  const child = w.startApply(plan);
  w.proxy.fault = ({ action }) => {
    if (action !== 'CreateTable') return undefined;
    child.kill('SIGKILL');
    return 'drop';
  };
  expect((await child).signal).toBe('SIGKILL');
  w.proxy.fault = undefined;
  await w.aws('dynamodb create-table', tableWithKey('orders', 'pk'));

  expect.soft((await w.apply(plan)).exitCode).not.toBe(0);
  await rollBack(w);
  expect(await tableNames(w)).toEqual(['orders']);
});

test('a create that answers with an older resource does not get it rolled back', async () => {
  const w = await world();
  const gateway = { Type: 'ipsec.1', PublicIp: '192.0.2.1', BgpAsn: 65000 };
  const { CustomerGatewayId } = (await w.aws('ec2 create-customer-gateway', gateway)).CustomerGateway;
  const newVpc = async (CidrBlock) => (await w.aws('ec2 create-vpc', { CidrBlock })).Vpc.VpcId;
  const ends = { VpcId: await newVpc('10.0.0.0/16'), PeerVpcId: await newVpc('10.1.0.0/16') };
  const { VpcPeeringConnectionId } = (await w.aws('ec2 create-vpc-peering-connection', ends)).VpcPeeringConnection;
  const definition = JSON.stringify({ StartAt: 'End', States: { End: { Type: 'Succeed' } } });
  const roleArn = `arn:aws:iam::${w.account}:role/flow`;
  const machine = await w.aws('stepfunctions create-state-machine', { name: 'flow', definition, roleArn });
  // AWS answers a repeated create with the resource that it has. The emulator does not.
  const reply = (type, id) => `<Response><${type}><${type}Id>${id}</${type}Id></${type}></Response>`;
  const older = {
    CreateCustomerGateway: reply('customerGateway', CustomerGatewayId),
    CreateVpcPeeringConnection: reply('vpcPeeringConnection', VpcPeeringConnectionId),
    CreateStateMachine: JSON.stringify({ ...machine, creationDate: Date.parse(machine.creationDate) / 1000 }),
  };
  w.proxy.fault = (call) => {
    if (call.action in older) return { status: 200, body: older[call.action] };
    return call.service === 'states' ? awsError(call, 403, 'AccessDenied') : undefined;
  };
  await applied(w, [
    'ec2 create-customer-gateway --type ipsec.1 --public-ip 192.0.2.1 --bgp-asn 65000',
    `ec2 create-vpc-peering-connection --vpc-id ${ends.VpcId} --peer-vpc-id ${ends.PeerVpcId}`,
    step(`stepfunctions create-state-machine --name flow --role-arn ${roleArn} --definition`, definition),
  ]);
  w.proxy.fault = undefined;

  const { commands } = await w.json('rollback', 'last');
  expect(commands.map(({ args }) => args[1]).filter((operation) => operation.startsWith('delete-'))).toEqual([]);
});

test("drift reports a change of order, but neither a later run's change nor a stack's own tags", async () => {
  const w = await world();
  const choice = (limit) => ({ Variable: '$.total', NumericGreaterThan: limit, Next: `Over${limit}` });
  const definition = (...limits) =>
    JSON.stringify({
      Comment: 'Sends each order to the first rule that fits it. '.repeat(5),
      StartAt: 'Route',
      States: {
        Route: { Type: 'Choice', Choices: limits.map(choice) },
        ...{ Over100: { Type: 'Succeed' }, Over10: { Type: 'Succeed' } },
      },
    });
  w.write('stack.yaml', 'Resources:\n  Queue:\n    Type: AWS::SQS::Queue\n');
  const { run } = await applied(w, [
    'sqs create-queue --queue-name jobs --attributes VisibilityTimeout=60',
    'cloudformation deploy --stack-name web --template-file stack.yaml --tags team=web',
    step(
      `stepfunctions create-state-machine --name route --role-arn arn:aws:iam::${w.account}:role/route --definition`,
      definition(100, 10),
    ),
  ]);
  const { QueueUrl } = await w.aws('sqs get-queue-url', { QueueName: 'jobs' });
  await applied(w, [`sqs set-queue-attributes --queue-url ${QueueUrl} --attributes VisibilityTimeout=5`], 'tuning');
  const [{ stateMachineArn }] = (await w.aws('stepfunctions list-state-machines')).stateMachines;
  await w.aws('stepfunctions update-state-machine', { stateMachineArn, definition: definition(10, 100) });

  const { resources } = await w.json('drift', run);
  const drifted = resources.filter(({ status }) => ['changed', 'gone'].includes(status));
  expect(drifted.map((resource) => resource.step)).toEqual([3]);
  // Long values must not be cut off before the point where they differ.
  const [{ wanted, actual }] = drifted[0].differences;
  expect(actual).not.toEqual(wanted);
});
