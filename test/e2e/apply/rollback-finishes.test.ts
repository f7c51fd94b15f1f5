import { expect, test } from 'vitest';
import { planOf, step, trustPolicy } from '../../support/plans.ts';
import { awsError, onCall } from '../../support/proxy.ts';
import { ownVpcs, queueNames, rollBack, world } from '../../support/world.ts';

const TABLE =
  'dynamodb create-table --table-name orders --billing-mode PAY_PER_REQUEST --attribute-definitions AttributeName=id,AttributeType=S --key-schema AttributeName=id,KeyType=HASH';

const allow = (Action) =>
  JSON.stringify({ Version: '2012-10-17', Statement: [{ Effect: 'Allow', Action, Resource: '*' }] });
const operations = ({ commands }) => commands.map(({ args }) => args[1]);
const denied = (call) => awsError(call, 403, 'AccessDenied', 'not allowed');

async function applied(w, commands) {
  const { result } = await w.apply(planOf(commands));
  expect(result.error).toBeUndefined();
  return result;
}

test('a rollback first detaches what would keep a resource from being deleted', async () => {
  const w = await world();
  const [app, logs] = [`app-${w.account}`, `logs-${w.account}`];
  await applied(w, [
    step('iot create-policy --policy-name devices --policy-document', allow('iot:Connect')),
    step('iot create-keys-and-certificate --set-as-active', { CERT: '$.certificateArn' }),
    'iot attach-policy --policy-name devices --target <CERT>',
    'secretsmanager create-secret --name copied --add-replica-regions Region=eu-west-1',
    `s3api create-bucket --bucket ${app}`,
    `s3api create-bucket --bucket ${logs}`,
    `s3api put-bucket-acl --bucket ${logs} --acl log-delivery-write`,
    `s3api put-bucket-logging --bucket ${app} --bucket-logging-status LoggingEnabled={TargetBucket=${logs},TargetPrefix=logs/}`,
  ]);

  const { result } = await w.apply(await w.json('rollback', 'last'), '--destroyer');
  expect.soft(result.error).toBeUndefined();
  expect.soft((await w.aws('iot list-policies')).policies).toEqual([]);
  expect.soft((await w.aws('iot list-certificates')).certificates).toEqual([]);
  expect.soft((await w.aws('secretsmanager list-secrets')).SecretList).toEqual([]);
  expect.soft((await w.aws('s3 list-buckets')).Buckets).toEqual([]);
});

test("a function's role stays until its network interface has gone, so that its VPC can go", async () => {
  const w = await world();
  await applied(w, [
    step('ec2 create-vpc --cidr-block 10.0.0.0/16', { VPC: '$.Vpc.VpcId' }),
    step('ec2 create-subnet --vpc-id <VPC> --cidr-block 10.0.1.0/24', { SUBNET: '$.Subnet.SubnetId' }),
    step('ec2 create-security-group --vpc-id <VPC> --group-name api --description api', { GROUP: '$.GroupId' }),
    step('iam create-role --role-name api --assume-role-policy-document', trustPolicy('lambda'), {
      ROLE: '$.Role.Arn',
    }),
    'lambda create-function --function-name api --runtime python3.12 --handler a.b --role <ROLE> --zip-file fileb://- --vpc-config SubnetIds=<SUBNET>,SecurityGroupIds=<GROUP>',
  ]);
  const { VpcConfig } = await w.aws('lambda get-function-configuration', { FunctionName: 'api' });
  const { NetworkInterface } = await w.aws('ec2 create-network-interface', {
    ...{ SubnetId: VpcConfig.SubnetIds[0], Groups: VpcConfig.SecurityGroupIds },
    Description: 'AWS Lambda VPC ENI-api',
  });
  // Lambda removes the interface a while after the function, and needs the function's role to do it.
  let callsLeft = 4;
  w.proxy.fault = async (call, forward) => {
    if (call.service !== 'ec2' || callsLeft === 0) return undefined;
    const isFunctionGone = (await w.aws('lambda list-functions')).Functions.length === 0;
    if (isFunctionGone && w.proxy.count('DeleteRole') === 0 && --callsLeft === 0) {
      await w.aws('ec2 delete-network-interface', { NetworkInterfaceId: NetworkInterface.NetworkInterfaceId });
      return undefined;
    }
    if (call.isChange) return awsError(call, 400, 'DependencyViolation', 'has dependencies and cannot be deleted');
    if (call.action !== 'DescribeNetworkInterfaces') return undefined;
    const reply = String((await forward()).body).replace(/<interfaceType>\w*<\/interfaceType>/g, '');
    return { status: 200, body: reply.replace('<networkInterfaceId>', '<interfaceType>lambda</interfaceType>$&') };
  };

  await rollBack(w);
  expect(await ownVpcs(w)).toEqual([]);
  expect((await w.aws('iam list-roles')).Roles).toEqual([]);
});

test('a change inside a new resource goes with it, with no note and no backup', async () => {
  const w = await world();
  const bucket = `site-${w.account}`;
  await applied(w, [
    `s3api create-bucket --bucket ${bucket}`,
    `s3api put-object --bucket ${bucket} --key a`,
    `s3api copy-object --bucket ${bucket} --copy-source ${bucket}/a --key b`,
    `s3 website s3://${bucket} --index-document a`,
    TABLE,
    step('dynamodb update-item --table-name orders --key {"id":{"S":"1"}} --update-expression', 'REMOVE note'),
  ]);

  const undo = await w.json('rollback', 'last');
  expect(operations(undo)).toEqual(expect.arrayContaining(['delete-bucket', 'delete-table']));
  expect(operations(undo)).not.toContain('create-backup');
  expect((undo.notes ?? []).filter((note) => note.startsWith('Not undone'))).toEqual([]);
});

test('a failed step or look-up strands nothing else, and a second rollback does only what is left', async () => {
  const w = await world();
  const { run } = await applied(w, [
    'sqs create-queue --queue-name first',
    step('iam create-role --role-name app --assume-role-policy-document', trustPolicy('ec2')),
    'iam attach-role-policy --role-name app --policy-arn arn:aws:iam::aws:policy/ReadOnlyAccess',
    'sns create-topic --name stuck',
    'sqs create-queue --queue-name last',
  ]);
  w.proxy.fault = onCall(/^(DeleteTopic|ListAttachedRolePolicies)$/, denied, Infinity);
  expect((await w.apply(await w.json('rollback', run), '--destroyer')).exitCode).toBe(1);
  expect.soft(await queueNames(w)).toEqual([]);

  w.proxy.fault = undefined;
  expect.soft(operations(await rollBack(w, run))).not.toContain('delete-queue');
  expect((await w.aws('sns list-topics')).Topics).toEqual([]);
  expect((await w.aws('iam list-roles')).Roles).toEqual([]);
  expect((await w.clanker(['rollback', run])).stderr).toContain('already undone');
});

test('a resource whose id is known is removed though no list shows it', async () => {
  const w = await world();
  await applied(w, [
    'acm request-certificate --domain-name shop.test --key-algorithm EC_prime256v1 --validation-method DNS',
    'cognito-idp create-user-pool --pool-name users',
    'ec2 create-vpc --cidr-block 10.0.0.0/16',
  ]);
  const emptyLists = {
    ListCertificates: '{"CertificateSummaryList":[]}',
    ListUserPools: '{"UserPools":[]}',
    DescribeVpcs: '<DescribeVpcsResponse><vpcSet/></DescribeVpcsResponse>',
  };
  w.proxy.fault = ({ action }) => (action in emptyLists ? { status: 200, body: emptyLists[action] } : undefined);
  const undo = await w.json('rollback', 'last');
  w.proxy.fault = undefined;

  expect((await w.apply(undo, '--destroyer')).result.error).toBeUndefined();
  expect.soft((await w.aws('acm list-certificates')).CertificateSummaryList).toEqual([]);
  expect.soft((await w.aws('cognito-idp list-user-pools', { MaxResults: 60 })).UserPools).toEqual([]);
  expect.soft(await ownVpcs(w)).toEqual([]);
});

test('the review of an old run says what data goes, and its table and database are backed up first', async () => {
  const w = await world();
  const Bucket = `reports-${w.account}`;
  const clock = w.write(
    'month-ago.cjs',
    `const Real = Date;
    const now = () => Real.now() - 30 * 86_400_000;
    globalThis.Date = class extends Real {
      constructor(...args) { super(...(args.length > 0 ? args : [now()])); }
      static now = now;
    };`,
  );
  const plan = planOf([
    `s3api create-bucket --bucket ${Bucket}`,
    TABLE,
    'rds create-db-instance --db-instance-identifier shop --engine postgres --db-instance-class db.t3.micro --allocated-storage 20 --master-username shop --manage-master-user-password',
  ]);
  const env = { NODE_OPTIONS: `--require ${clock}` };
  const { exitCode, stderr } = await w.clanker(['ask', '--apply'], { input: JSON.stringify(plan), env });
  expect(exitCode, stderr).toBe(0);
  for (const Key of ['a', 'b']) await w.aws('s3 put-object', { Bucket, Key });

  const bare = await w.clanker(['rollback', 'last', '--no-backup']);
  expect.soft(bare.stdout).toContain('delete-table');
  expect.soft(bare.stdout).not.toMatch(/create-backup|--final-db-snapshot-identifier/);

  const { stdout: undo, stderr: review } = await w.clanker(['rollback', 'last']);
  const [beforeSteps] = review.split(/delete-(?:bucket|table|db-instance)/);
  expect.soft(beforeSteps).toContain('Data that will be deleted');
  expect.soft(beforeSteps).toContain(`bucket ${Bucket}: 2 objects, 30 days old`);
  expect((await w.apply(undo, '--destroyer')).result.error).toBeUndefined();
  expect.soft((await w.aws('dynamodb list-tables')).TableNames).toEqual([]);
  expect.soft((await w.aws('dynamodb list-backups')).BackupSummaries).toMatchObject([{ TableName: 'orders' }]);
  expect.soft((await w.aws('rds describe-db-instances')).DBInstances).toEqual([]);
  expect.soft((await w.aws('rds describe-db-snapshots', { SnapshotType: 'manual' })).DBSnapshots).toHaveLength(1);
});

test('changes to older resources are undone, whatever their names and though a reply was lost', async () => {
  const w = await world();
  const Bucket = `site-${w.account}`;
  await w.aws('s3 create-bucket', { Bucket });
  await w.aws('s3 put-bucket-versioning', { Bucket, VersioningConfiguration: { Status: 'Enabled' } });
  for (const clusterName of ['prod', 'staging']) await w.aws('ecs create-cluster', { clusterName });
  const containerDefinitions = [{ name: 'web', image: 'web', memory: 64 }];
  await w.aws('ecs register-task-definition', { family: 'web', containerDefinitions });
  await w.aws('ecs create-service', { cluster: 'prod', serviceName: 'web', taskDefinition: 'web', desiredCount: 6 });
  const { Instances } = await w.aws('ec2 run-instances', { ImageId: 'ami-12c6146b', MinCount: 1, MaxCount: 1 });
  const origin = { Id: 'a', DomainName: `${Bucket}.s3.amazonaws.com`, S3OriginConfig: { OriginAccessIdentity: '' } };
  const site = {
    ...{ CallerReference: '1', Comment: 'before', Enabled: true },
    Origins: { Quantity: 1, Items: [origin] },
    DefaultCacheBehavior: { TargetOriginId: 'a', ViewerProtocolPolicy: 'allow-all' },
  };
  const { Id } = (await w.aws('cloudfront create-distribution', { DistributionConfig: site })).Distribution;
  w.write('page.txt', 'hello');
  const loseReply = (_, forward) => forward().then(() => 'drop');
  w.proxy.fault = onCall(/^PUT .*page\.txt/, loseReply);
  await applied(w, [
    `s3api put-object --bucket ${Bucket} --key page.txt --body page.txt`,
    'ecs create-service --cluster staging --service-name web --task-definition web --desired-count 1',
    'ecs update-service --cluster prod --service web --desired-count 1',
    `ec2 stop-instances --instance-ids ${Instances[0].InstanceId}`,
    'ec2 enable-ebs-encryption-by-default',
    step('logs put-resource-policy --policy-name delivery --policy-document', allow('logs:PutLogEvents')),
    step(`cloudfront get-distribution-config --id ${Id}`, { ETAG: '$.ETag' }),
    step(
      `cloudfront update-distribution --id ${Id} --if-match <ETAG> --distribution-config`,
      JSON.stringify({ ...site, Comment: 'after' }),
    ),
  ]);

  await rollBack(w);
  expect.soft((await w.aws('s3 list-objects-v2', { Bucket })).KeyCount).toBe(0);
  const { services } = await w.aws('ecs describe-services', { cluster: 'prod', services: ['web'] });
  expect.soft(services[0].desiredCount).toBe(6);
  expect.soft((await w.aws('ec2 describe-instances')).Reservations[0].Instances[0].State.Name).toBe('running');
  expect.soft((await w.aws('ec2 get-ebs-encryption-by-default')).EbsEncryptionByDefault).toBe(false);
  expect.soft((await w.aws('logs describe-resource-policies')).resourcePolicies).toEqual([]);
  expect.soft((await w.aws('cloudfront get-distribution-config', { Id })).DistributionConfig.Comment).toBe('before');
});

test('a rollback does not try to put a policy back on a role that the run deleted', async () => {
  const w = await world();
  await w.aws('iam create-role', { RoleName: 'old', AssumeRolePolicyDocument: trustPolicy('ec2') });
  await w.aws('iam put-role-policy', { RoleName: 'old', PolicyName: 'read', PolicyDocument: allow('s3:GetObject') });
  const plan = planOf(['iam delete-role-policy --role-name old --policy-name read', 'iam delete-role --role-name old']);
  expect((await w.apply(plan, '--destroyer')).result.error).toBeUndefined();
  expect(operations(await w.json('rollback', 'last'))).not.toContain('put-role-policy');
});

test('an apply warns when it cannot read the value that it overwrites', async () => {
  const w = await world();
  await w.aws('ssm put-parameter', { Name: '/host', Type: 'String', Value: 'before' });
  w.proxy.fault = (call) => (call.service === 'ssm' && !call.isChange ? denied(call) : undefined);
  const { exitCode, events } = await w.apply(
    planOf(['ssm put-parameter --name /host --type String --value after --overwrite']),
  );
  expect(exitCode).toBe(0);
  const afterStart = events.slice(events.findIndex(({ type }) => type === 'run'));
  expect(afterStart.filter(({ level, severity }) => (level ?? severity) === 'warning')).not.toEqual([]);
});

test('a table that is being deleted is not adopted', async () => {
  const w = await world();
  await w.aws('dynamodb create-table', {
    TableName: 'orders',
    BillingMode: 'PAY_PER_REQUEST',
    AttributeDefinitions: [{ AttributeName: 'id', AttributeType: 'S' }],
    KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' }],
  });
  let looks = 0;
  w.proxy.fault = onCall(
    'DescribeTable',
    async (_, forward) => {
      const { Table } = JSON.parse((await forward()).body);
      if (++looks === 4) await w.aws('dynamodb delete-table', { TableName: 'orders' });
      return { status: 200, body: JSON.stringify({ Table: { ...Table, TableStatus: 'DELETING' } }) };
    },
    4,
  );

  const { exitCode, events } = await w.apply(planOf([TABLE]));
  expect(events.filter(({ how }) => how === 'adopted')).toEqual([]);
  // It may stop, or wait and make a new table; it may not succeed on the old one.
  const isNew = looks === 4 && (await w.aws('dynamodb list-tables')).TableNames.includes('orders');
  expect(exitCode === 0).toBe(isNew);
});
