import { expect } from 'vitest';
import { step, trustPolicy } from './plans.ts';

// A case is a step, the action that a diff gives it, and a part of the loss that it names, if it names one.

const json = JSON.stringify;
const policy = (...Statement) => json({ Version: '2012-10-17', Statement });
const allow = (Action) => ({ Effect: 'Allow', Action, Resource: '*' });
const item = (id) => json({ id: { S: id } });
const ALARM = { Namespace: 'N', MetricName: 'M', Statistic: 'Sum', Period: 60, EvaluationPeriods: 1, Threshold: 1 };
const PUT_ALARM =
  'cloudwatch put-metric-alarm --alarm-name errors --namespace N --metric-name M --statistic Sum --period 60 --evaluation-periods 1 --threshold 1 --comparison-operator GreaterThanThreshold';

export const expectedOf = ([, action, loss], i) => [i + 1, action, loss ? expect.stringContaining(loss) : ''];

/** Each value that must not be shown is a canary. */
export async function fillAccount({ aws, account, write }) {
  const bucket = `data-${account}`;
  for (const name of ['a.txt', 'site/index.html']) write(name, 'new');
  const { Role } = await aws('iam create-role', { RoleName: 'app', AssumeRolePolicyDocument: trustPolicy('lambda') });
  const PolicyDocument = policy(allow(['s3:GetObject', 's3:PutObject']), allow('sqs:SendMessage'));
  await aws('iam put-role-policy', { RoleName: 'app', PolicyName: 'own', PolicyDocument });
  await aws('lambda create-function', {
    ...{ FunctionName: 'app', Runtime: 'python3.12', Handler: 'a.b', Role: Role.Arn, Code: { ZipFile: 'x' } },
    Environment: { Variables: { DB: 'canary-1', name: 'canary-2', DOC: json({ key: 'canary-3', pin: 987654321 }) } },
  });
  await aws('ecs register-task-definition', {
    family: 'app',
    containerDefinitions: [
      { name: 'web', image: 'a:1', memory: 64, environment: [{ name: 'TOKEN', value: 'canary-4' }] },
    ],
  });
  await aws('ssm put-parameter', { Name: '/key', Type: 'SecureString', Value: 'canary-5' });
  await aws('ssm put-parameter', { Name: '/mode', Type: 'String', Value: 'on' });
  await aws('secretsmanager create-secret', { Name: 'db', SecretString: 'canary-6' });
  await aws('s3 create-bucket', { Bucket: bucket });
  for (const Key of ['a.txt', 'logs/1', 'logs-old/1']) await aws('s3 put-object', { Bucket: bucket, Key, Body: 'x' });
  await aws('logs create-log-group', { logGroupName: '/app' });
  await aws('logs put-retention-policy', { logGroupName: '/app', retentionInDays: 90 });
  await aws('dynamodb create-table', {
    ...{ TableName: 'carts', BillingMode: 'PAY_PER_REQUEST', KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' }] },
    AttributeDefinitions: [{ AttributeName: 'id', AttributeType: 'S' }],
  });
  await aws('dynamodb put-item', { TableName: 'carts', Item: { id: { S: '1' }, card: { S: 'canary-7' } } });
  const { QueueUrl: queue } = await aws('sqs create-queue', { QueueName: 'jobs', tags: { env: 'prod' } });
  const { TopicArn: topic } = await aws('sns create-topic', { Name: 'alerts' });
  await aws('cloudwatch put-metric-alarm', {
    ...{ ...ALARM, AlarmName: 'errors', ComparisonOperator: 'GreaterThanThreshold', AlarmActions: [topic] },
  });
  const { HostedZone } = await aws('route53 create-hosted-zone', { Name: 'shop.test', CallerReference: 'x' });
  const { KeyMetadata } = await aws('kms create-key');
  const { ApiId: api } = await aws('apigatewayv2 create-api', {
    ...{ Name: 'shop', ProtocolType: 'HTTP', CorsConfiguration: { AllowOrigins: ['https://a.test'] } },
  });
  const { VpcId } = (await aws('ec2 create-vpc', { CidrBlock: '10.0.0.0/16' })).Vpc;
  const subnets = [];
  for (const CidrBlock of ['10.0.1.0/24', '10.0.2.0/24'])
    subnets.push((await aws('ec2 create-subnet', { VpcId, CidrBlock })).Subnet.SubnetId);
  const { GroupId: group } = await aws('ec2 create-security-group', { GroupName: 'web', Description: 'old', VpcId });
  return {
    VpcId,
    group,
    subnets,
    bucket,
    queue,
    topic,
    api,
    zone: HostedZone.Id.split('/').at(-1),
    key: KeyMetadata.Arn,
  };
}

export const sameValueCases = ({ queue, topic, api }) =>
  [
    step(
      'iam put-role-policy --role-name app --policy-name own --policy-document',
      policy(allow(['sqs:SendMessage']), allow(['s3:PutObject', 's3:GetObject'])),
    ),
    'lambda update-function-configuration --function-name app --timeout 3',
    'ssm put-parameter --name /mode --type String --value on --overwrite',
    'logs put-retention-policy --log-group-name /app --retention-in-days 90',
    'sqs create-queue --queue-name jobs',
    `sqs set-queue-attributes --queue-url ${queue} --attributes VisibilityTimeout=30`,
    `${PUT_ALARM} --alarm-actions ${topic}`,
    `apigatewayv2 update-api --api-id ${api} --cors-configuration AllowOrigins=https://a.test`,
  ].map((command) => [command, 'none']);

export const lossCases = ({ bucket, queue, api, zone, key, VpcId, group, subnets }) => [
  ['sqs create-queue --queue-name new', 'create'],
  ['sqs create-queue --queue-name jobs --attributes DelaySeconds=9', 'conflict'],
  ['ec2 create-subnet --vpc-id vpc-0123456789abcdef0 --cidr-block 10.0.1.0/24', 'conflict'],
  ['lambda update-function-configuration --function-name gone --timeout 9', 'conflict'],
  [
    'lambda update-function-configuration --function-name app --timeout 30 --environment Variables={NEW=<PASSWORD>}',
    'update',
    'Variables.DB is dropped',
  ],
  ['ecs register-task-definition --family app --container-definitions name=web,image=a:2,memory=64', 'update', 'TOKEN'],
  [
    step('iam put-role-policy --role-name app --policy-name own --policy-document', policy(allow('sqs:SendMessage'))),
    'update',
    '(Allow s3:GetObject, s3:PutObject) is dropped',
  ],
  ['ssm put-parameter --name /key --type SecureString --value <PASSWORD> --overwrite', 'update', 'is overwritten'],
  ['secretsmanager update-secret --secret-id db --secret-string <PASSWORD>', 'update', 'is overwritten'],
  [`s3 cp a.txt s3://${bucket}/`, 'update', 'a.txt (1 byte) is overwritten'],
  [`s3 cp a.txt s3://${bucket}/b.txt`, 'create'],
  ['logs put-retention-policy --log-group-name /app --retention-in-days 1', 'update', 'older than 1 day expire'],
  [step('dynamodb put-item --table-name carts --item', item('1')), 'update', 'the item 1 of carts is overwritten'],
  [step('dynamodb put-item --table-name carts --item', item('2')), 'create'],
  [`s3 sync site s3://${bucket}/site`, 'create'],
  [`s3 sync site s3://${bucket}/site --cache-control no-cache`, 'update'],
  [PUT_ALARM, 'update', 'alerts is dropped'],
  [`apigatewayv2 update-api --api-id ${api} --cors-configuration AllowOrigins=https://b.test`, 'update', 'a.test'],
  [step('dynamodb delete-item --table-name carts --key', item('1')), 'delete', 'the item 1 of carts is deleted'],
  ...subnets.map((id) => [`ec2 delete-subnet --subnet-id ${id}`, 'delete', `${id} is deleted`]),
  [`ec2 delete-subnet --subnet-id ${subnets[0]}`, 'none'],
  [`ec2 delete-security-group --group-id ${group}`, 'delete', '(name: web)'],
  [`ec2 create-security-group --group-name web --description new --vpc-id ${VpcId}`, 'create'],
  ['dynamodb delete-table --table-name carts', 'delete', 'with 1 item'],
  [`s3 rm s3://${bucket}/logs --recursive`, 'delete', '1 object'],
  ['logs delete-retention-policy --log-group-name /app', 'delete', 'is deleted'],
  ['secretsmanager delete-secret --secret-id db --recovery-window-in-days 7', 'delete', 'restored for 7 days'],
  [`sqs delete-queue --queue-url ${queue}`, 'delete', '(tags: env=prod)'],
  [`route53 delete-hosted-zone --id ${zone}`, 'delete', '(name: shop.test.)'],
  [`kms schedule-key-deletion --key-id ${key}`, 'delete', 'all that it encrypts, after 30 days'],
  [`apigatewayv2 delete-api --api-id ${api}`, 'delete', '(name: shop)'],
  ['ecs deregister-task-definition --task-definition app:1', 'delete', 'app:1 is deleted'],
  ['lambda delete-function --function-name app', 'delete', 'app is deleted'],
  ['lambda update-function-configuration --function-name app --timeout 9', 'conflict'],
  ['lambda delete-function --function-name gone', 'none'],
  ['route53 delete-hosted-zone --id Z0000000000000', 'none'],
  ['cloudfront delete-distribution --id E0000000000000', 'none'],
];
