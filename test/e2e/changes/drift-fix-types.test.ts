import { expect, test } from 'vitest';
import { settingsIn } from '../../support/account-settings.ts';
import { planOf, step, trustPolicy } from '../../support/plans.ts';
import { world } from '../../support/world.ts';

const FUNCTION =
  'lambda create-function --function-name api --role <ROLE> --runtime python3.12 --handler index.handler';
const TABLE = 'dynamodb create-table --table-name orders --billing-mode PAY_PER_REQUEST';
const BY_DAY = {
  IndexName: 'by-day',
  KeySchema: [{ AttributeName: 'day', KeyType: 'HASH' }],
  Projection: { ProjectionType: 'ALL' },
};
const TAG = 'Key=team,Value=red';

const PLAN = planOf([
  step('iam create-role --role-name app --assume-role-policy-document', trustPolicy('lambda'), { ROLE: '$.Role.Arn' }),
  step(`${FUNCTION} --zip-file fileb://-`, { FUNCTION: '$.FunctionArn' }),
  step(
    `${TABLE} --key-schema AttributeName=id,KeyType=HASH --attribute-definitions AttributeName=id,AttributeType=S AttributeName=day,AttributeType=S --global-secondary-indexes`,
    JSON.stringify([BY_DAY]),
    { TABLE: '$.TableDescription.TableArn' },
  ),
  step('sqs create-queue --queue-name jobs --tags tier=gold', { QUEUE: '$.QueueUrl' }),
  step('sns create-topic --name news', { TOPIC: '$.TopicArn' }),
  step('ec2 create-vpc --cidr-block 10.0.0.0/16', { VPC: '$.Vpc.VpcId' }),
  step(
    'ec2 create-subnet --vpc-id <VPC> --cidr-block 10.0.1.0/24 --tag-specifications ResourceType=subnet,Tags=[{Key=Name,Value=a}]',
  ),
  step('kms create-key --description app', { KEY: '$.KeyMetadata.KeyId' }),
  step('ecs create-cluster --cluster-name apps', { CLUSTER: '$.cluster.clusterArn' }),
  step('elbv2 create-target-group --name web --protocol HTTP --port 80 --vpc-id <VPC>', {
    TARGETS: '$.TargetGroups[0].TargetGroupArn',
  }),
  step(
    'rds create-db-cluster --db-cluster-identifier main --engine aurora-postgresql --master-username app --manage-master-user-password',
    { DATABASE: '$.DBCluster.DBClusterArn' },
  ),
  'secretsmanager create-secret --name token --secret-string first-value',
  'logs create-log-group --log-group-name /app',
  'kinesis create-stream --stream-name clicks --shard-count 1',
  's3api create-bucket --bucket files-<ACCOUNT_ID>',
  `iam tag-role --role-name app --tags ${TAG}`,
  'lambda tag-resource --resource <FUNCTION> --tags team=red',
  `dynamodb tag-resource --resource-arn <TABLE> --tags ${TAG}`,
  'sqs tag-queue --queue-url <QUEUE> --tags team=red',
  `sns tag-resource --resource-arn <TOPIC> --tags ${TAG}`,
  'kms tag-resource --key-id <KEY> --tags TagKey=team,TagValue=red',
  'ecs tag-resource --resource-arn <CLUSTER> --tags key=team,value=red',
  `elbv2 add-tags --resource-arns <TARGETS> --tags ${TAG}`,
  `rds add-tags-to-resource --resource-name <DATABASE> --tags ${TAG}`,
  `secretsmanager tag-resource --secret-id token --tags ${TAG}`,
  'logs tag-resource --resource-arn arn:aws:logs:<REGION>:<ACCOUNT_ID>:log-group:/app --tags team=red',
]);

async function meddle({ aws, account }) {
  const { QueueUrl } = await aws('sqs get-queue-url', { QueueName: 'jobs' });
  const [{ SubnetId }] = (await aws('ec2 describe-subnets', { Filters: [{ Name: 'tag:Name', Values: ['a'] }] }))
    .Subnets;
  await aws('iam update-role', { RoleName: 'app', Description: 'by hand', MaxSessionDuration: 7200 });
  await aws('lambda update-function-configuration', { FunctionName: 'api', Timeout: 60 });
  await aws('lambda update-function-code', { FunctionName: 'api', ZipFile: 'other code' });
  await aws('dynamodb update-table', {
    TableName: 'orders',
    GlobalSecondaryIndexUpdates: [{ Delete: { IndexName: 'by-day' } }],
  });
  await aws('sqs set-queue-attributes', { QueueUrl, Attributes: { VisibilityTimeout: '90' } });
  await aws('sqs tag-queue', { QueueUrl, Tags: { tier: 'tin', team: 'blue' } });
  await aws('ec2 modify-subnet-attribute', { SubnetId, MapPublicIpOnLaunch: { Value: true } });
  await aws('logs put-retention-policy', { logGroupName: '/app', retentionInDays: 7 });
  await aws('kinesis increase-stream-retention-period', { StreamName: 'clicks', RetentionPeriodHours: 48 });
  await aws('s3 put-public-access-block', {
    Bucket: `files-${account}`,
    PublicAccessBlockConfiguration: { BlockPublicAcls: true },
  });
}

test("tag commands on a run's own resources are no drift, what is changed by hand is put back, and a rollback only removes", async () => {
  const w = await world();
  expect((await w.apply(PLAN)).result.error).toBeUndefined();
  const settings = await settingsIn(w);
  const untouched = await w.clanker(['drift', 'last']);
  expect(untouched.exitCode, untouched.stdout + untouched.stderr).toBe(0);

  const rollback = await w.clanker(['rollback', 'last']);
  expect(rollback.exitCode, rollback.stderr).toBe(0);
  expect(JSON.parse(rollback.stdout).commands.filter(({ args }) => args[1].includes('tag'))).toEqual([]);

  await meddle(w);
  const fix = await w.clanker(['drift', 'last', '--fix']);
  expect(fix.exitCode, fix.stderr).toBe(0);
  expect((await w.apply(fix.stdout, '--destroyer')).result.error).toBeUndefined();
  expect(await settingsIn(w)).toEqual(settings);
});
