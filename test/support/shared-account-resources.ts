import { step, trustPolicy } from './plans.ts';

/*
 * Each type has one setting that its create call takes. The plan gives it the value 1, and a colleague a higher one.
 *
 *   step     the plan's step
 *   read     `{ setting, part }` as they are now; it may throw the service's "not found"
 *   create, change, remove, and for some types add (a part): what a colleague does, directly
 *   overwrites   the step writes over whatever has that name
 *   uses     the type of another resource of the run's, which this one needs
 *
 * Each function gets `{ aws, name, account, older }`, where `older` is what was in the account at first.
 */

const json = JSON.stringify;
const arn = (service, { account }, rest) => `arn:aws:${service}:us-east-1:${account}:${rest}`;
const policyArn = ({ account, name }) => `arn:aws:iam::${account}:policy/${name}`;
const queueUrl = async ({ aws, name }) => (await aws('sqs get-queue-url', { QueueName: name })).QueueUrl;
const topicArn = (it) => arn('sns', it, it.name);
const machineArn = (it) => arn('states', it, `stateMachine:${it.name}`);
const flow = (n) => json({ Comment: `${n}`, StartAt: 'A', States: { A: { Type: 'Succeed' } } });
const capacity = (n) => ({ ReadCapacityUnits: n, WriteCapacityUnits: 1 });
const OWNERSHIP = ['BucketOwnerPreferred', 'BucketOwnerEnforced', 'ObjectWriter'];
const ownership = (n) => OWNERSHIP[n % 2 === 0 ? 2 : 0];
const allow = (n) =>
  json({
    Version: '2012-10-17',
    Statement: [{ Effect: 'Allow', Action: 's3:GetObject', Resource: `arn:aws:s3:::${n}` }],
  });

export const levelTag = (n) => [{ Key: 'level', Value: `${n}` }];
export const levelIn = (tags = []) => tags.find(({ Key }) => Key === 'level')?.Value ?? 'none';

const parameter = {
  step: ({ name }) => `ssm put-parameter --name ${name} --type String --value 1`,
  read: async ({ aws, name }) => ({ setting: (await aws('ssm get-parameter', { Name: name })).Parameter.Value }),
  create: ({ aws, name }, n) =>
    aws('ssm put-parameter', { Name: name, Type: 'String', Value: `${n}`, Overwrite: true }),
  change: (it, n) => parameter.create(it, n),
  remove: ({ aws, name }) => aws('ssm delete-parameter', { Name: name }),
};

/** What roles and users have in common: inline policies are their parts. */
function identity(noun, key, { settingOf, ...rest }) {
  const policies = async ({ aws, name }) => (await aws(`iam list-${noun}-policies`, { [key]: name })).PolicyNames;
  return {
    ...rest,
    read: async (it) => ({ setting: await settingOf(it), part: (await policies(it))[0] }),
    add: ({ aws, name }, n) =>
      aws(`iam put-${noun}-policy`, { [key]: name, PolicyName: 'p', PolicyDocument: allow(n) }),
    async remove(it) {
      for (const PolicyName of await policies(it))
        await it.aws(`iam delete-${noun}-policy`, { [key]: it.name, PolicyName });
      await it.aws(`iam delete-${noun}`, { [key]: it.name });
    },
  };
}

const role = identity('role', 'RoleName', {
  step: ({ name }) =>
    step(`iam create-role --role-name ${name} --description 1 --assume-role-policy-document`, trustPolicy('lambda')),
  settingOf: async ({ aws, name }) => (await aws('iam get-role', { RoleName: name })).Role.Description,
  create: ({ aws, name }, n) =>
    aws('iam create-role', { RoleName: name, Description: `${n}`, AssumeRolePolicyDocument: trustPolicy('lambda') }),
  change: ({ aws, name }, n) => aws('iam update-role', { RoleName: name, Description: `${n}` }),
});

const putRule = ({ aws, name }, n) =>
  aws('events put-rule', { Name: name, ScheduleExpression: 'rate(1 day)', Description: `${n}` });

const putAlarm = ({ aws, name }, n) =>
  aws('cloudwatch put-metric-alarm', {
    ...{ AlarmName: name, Namespace: 'app', MetricName: 'load', Statistic: 'Sum', Period: 60 },
    ...{ EvaluationPeriods: 1, ComparisonOperator: 'GreaterThanThreshold', Threshold: n },
  });

export const createFunction = ({ aws, name, older }, n) =>
  aws('lambda create-function', {
    ...{ FunctionName: name, Runtime: 'python3.12', Handler: 'a.b', Role: older.role },
    ...{ Code: { ZipFile: 'code' }, Timeout: n },
  });

export const RESOURCES = {
  queue: {
    step: ({ name }) => `sqs create-queue --queue-name ${name} --attributes VisibilityTimeout=1`,
    async read(it) {
      const { Attributes } = await it.aws('sqs get-queue-attributes', {
        QueueUrl: await queueUrl(it),
        AttributeNames: ['All'],
      });
      return { setting: Attributes.VisibilityTimeout };
    },
    create: ({ aws, name }, n) =>
      aws('sqs create-queue', { QueueName: name, Attributes: { VisibilityTimeout: `${n}` } }),
    change: async (it, n) =>
      it.aws('sqs set-queue-attributes', { QueueUrl: await queueUrl(it), Attributes: { VisibilityTimeout: `${n}` } }),
    remove: async (it) => it.aws('sqs delete-queue', { QueueUrl: await queueUrl(it) }),
  },
  topic: {
    step: ({ name }) => `sns create-topic --name ${name} --attributes DisplayName=1`,
    read: async (it) => ({
      setting: (await it.aws('sns get-topic-attributes', { TopicArn: topicArn(it) })).Attributes.DisplayName,
      part: (await it.aws('sns list-subscriptions-by-topic', { TopicArn: topicArn(it) })).Subscriptions[0]?.Endpoint,
    }),
    create: ({ aws, name }, n) => aws('sns create-topic', { Name: name, Attributes: { DisplayName: `${n}` } }),
    change: (it, n) =>
      it.aws('sns set-topic-attributes', {
        TopicArn: topicArn(it),
        AttributeName: 'DisplayName',
        AttributeValue: `${n}`,
      }),
    add: (it, n) => it.aws('sns subscribe', { TopicArn: topicArn(it), Protocol: 'sqs', Endpoint: arn('sqs', it, n) }),
    remove: (it) => it.aws('sns delete-topic', { TopicArn: topicArn(it) }),
  },
  table: {
    step: ({ name }) =>
      `dynamodb create-table --table-name ${name} --attribute-definitions AttributeName=id,AttributeType=S --key-schema AttributeName=id,KeyType=HASH --provisioned-throughput ReadCapacityUnits=1,WriteCapacityUnits=1`,
    read: async ({ aws, name }) => ({
      setting: (await aws('dynamodb describe-table', { TableName: name })).Table.ProvisionedThroughput
        .ReadCapacityUnits,
    }),
    create: ({ aws, name }, n) =>
      aws('dynamodb create-table', {
        TableName: name,
        AttributeDefinitions: [{ AttributeName: 'id', AttributeType: 'S' }],
        KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' }],
        ProvisionedThroughput: capacity(n),
      }),
    change: ({ aws, name }, n) => aws('dynamodb update-table', { TableName: name, ProvisionedThroughput: capacity(n) }),
    remove: ({ aws, name }) => aws('dynamodb delete-table', { TableName: name }),
  },
  bucket: {
    step: ({ name }) => `s3api create-bucket --bucket ${name} --object-ownership ${OWNERSHIP[1]}`,
    async read({ aws, name }) {
      const { OwnershipControls } = await aws('s3 get-bucket-ownership-controls', { Bucket: name });
      return { setting: OWNERSHIP.indexOf(OwnershipControls.Rules[0].ObjectOwnership) };
    },
    create: ({ aws, name }, n) => aws('s3 create-bucket', { Bucket: name, ObjectOwnership: ownership(n) }),
    change: ({ aws, name }, n) =>
      aws('s3 put-bucket-ownership-controls', {
        Bucket: name,
        OwnershipControls: { Rules: [{ ObjectOwnership: ownership(n) }] },
      }),
    remove: ({ aws, name }) => aws('s3 delete-bucket', { Bucket: name }),
  },
  parameter,
  'overwritten parameter': { ...parameter, overwrites: true, step: (it) => `${parameter.step(it)} --overwrite` },
  secret: {
    step: ({ name }) => `secretsmanager create-secret --name ${name} --description 1`,
    async read({ aws, name }) {
      const { Description, DeletedDate } = await aws('secretsmanager describe-secret', { SecretId: name });
      return DeletedDate ? {} : { setting: Description };
    },
    create: ({ aws, name }, n) => aws('secretsmanager create-secret', { Name: name, Description: `${n}` }),
    change: ({ aws, name }, n) => aws('secretsmanager update-secret', { SecretId: name, Description: `${n}` }),
    remove: ({ aws, name }) =>
      aws('secretsmanager delete-secret', { SecretId: name, ForceDeleteWithoutRecovery: true }),
  },
  'log group': {
    step: ({ name }) => `logs create-log-group --log-group-name ${name} --tags level=1`,
    read: async ({ aws, name }) => ({
      setting: (await aws('logs list-tags-log-group', { logGroupName: name })).tags.level,
    }),
    create: ({ aws, name }, n) => aws('logs create-log-group', { logGroupName: name, tags: { level: `${n}` } }),
    change: ({ aws, name }, n) => aws('logs tag-log-group', { logGroupName: name, tags: { level: `${n}` } }),
    remove: ({ aws, name }) => aws('logs delete-log-group', { logGroupName: name }),
  },
  role,
  user: identity('user', 'UserName', {
    step: ({ name }) => `iam create-user --user-name ${name} --tags Key=level,Value=1`,
    settingOf: async ({ aws, name }) => levelIn((await aws('iam get-user', { UserName: name })).User.Tags),
    create: ({ aws, name }, n) => aws('iam create-user', { UserName: name, Tags: levelTag(n) }),
    change: ({ aws, name }, n) => aws('iam tag-user', { UserName: name, Tags: levelTag(n) }),
  }),
  'managed policy': {
    step: ({ name }) => step(`iam create-policy --policy-name ${name} --policy-document`, allow(1)),
    async read(it) {
      const PolicyArn = policyArn(it);
      const VersionId = (await it.aws('iam get-policy', { PolicyArn })).Policy.DefaultVersionId;
      const { PolicyVersion } = await it.aws('iam get-policy-version', { PolicyArn, VersionId });
      return { setting: PolicyVersion.Document.Statement[0].Resource.split(':').at(-1) };
    },
    create: ({ aws, name }, n) => aws('iam create-policy', { PolicyName: name, PolicyDocument: allow(n) }),
    change: (it, n) =>
      it.aws('iam create-policy-version', { PolicyArn: policyArn(it), PolicyDocument: allow(n), SetAsDefault: true }),
    async remove(it) {
      const PolicyArn = policyArn(it);
      for (const { VersionId, IsDefaultVersion } of (await it.aws('iam list-policy-versions', { PolicyArn }))
        .Versions) {
        if (!IsDefaultVersion) await it.aws('iam delete-policy-version', { PolicyArn, VersionId });
      }
      await it.aws('iam delete-policy', { PolicyArn });
    },
  },
  'role of the function': { step: (it) => ({ ...role.step(it), produces: { ROLE: '$.Role.Arn' } }), read: role.read },
  function: {
    uses: 'role of the function',
    step: ({ name }) =>
      `lambda create-function --function-name ${name} --runtime python3.12 --handler a.b --role <ROLE> --zip-file fileb://- --timeout 1`,
    read: async ({ aws, name }) => ({
      setting: (await aws('lambda get-function-configuration', { FunctionName: name })).Timeout,
    }),
    create: createFunction,
    change: ({ aws, name }, n) => aws('lambda update-function-configuration', { FunctionName: name, Timeout: n }),
    remove: ({ aws, name }) => aws('lambda delete-function', { FunctionName: name }),
  },
  repository: {
    step: ({ name }) => `ecr create-repository --repository-name ${name} --image-tag-mutability IMMUTABLE`,
    async read({ aws, name }) {
      const { repositories } = await aws('ecr describe-repositories', { repositoryNames: [name] });
      return { setting: repositories[0].imageTagMutability === 'IMMUTABLE' ? 1 : 2 };
    },
    create: ({ aws, name }) => aws('ecr create-repository', { repositoryName: name, imageTagMutability: 'MUTABLE' }),
    change: ({ aws, name }) =>
      aws('ecr put-image-tag-mutability', { repositoryName: name, imageTagMutability: 'MUTABLE' }),
    remove: ({ aws, name }) => aws('ecr delete-repository', { repositoryName: name }),
  },
  'event rule': {
    overwrites: true,
    step: ({ name }) => step(`events put-rule --name ${name} --description 1 --schedule-expression`, 'rate(1 day)'),
    read: async ({ aws, name }) => ({
      setting: (await aws('events describe-rule', { Name: name })).Description ?? 'none',
      part: (await aws('events list-targets-by-rule', { Rule: name })).Targets[0]?.Arn,
    }),
    create: putRule,
    change: putRule,
    add: (it, n) => it.aws('events put-targets', { Rule: it.name, Targets: [{ Id: 'a', Arn: arn('sqs', it, n) }] }),
    async remove({ aws, name }) {
      await aws('events remove-targets', { Rule: name, Ids: ['a'] });
      await aws('events delete-rule', { Name: name });
    },
  },
  alarm: {
    overwrites: true,
    step: ({ name }) =>
      `cloudwatch put-metric-alarm --alarm-name ${name} --namespace app --metric-name load --statistic Sum --period 60 --evaluation-periods 1 --comparison-operator GreaterThanThreshold --threshold 1`,
    read: async ({ aws, name }) => ({
      setting: (await aws('cloudwatch describe-alarms', { AlarmNames: [name] })).MetricAlarms[0]?.Threshold,
    }),
    create: putAlarm,
    change: putAlarm,
    remove: ({ aws, name }) => aws('cloudwatch delete-alarms', { AlarmNames: [name] }),
  },
  'state machine': {
    step: ({ name, older }) =>
      step(`stepfunctions create-state-machine --name ${name} --role-arn ${older.role} --definition`, flow(1)),
    async read(it) {
      const { definition } = await it.aws('stepfunctions describe-state-machine', { stateMachineArn: machineArn(it) });
      return { setting: JSON.parse(definition).Comment };
    },
    create: ({ aws, name, older }, n) =>
      aws('stepfunctions create-state-machine', { name, roleArn: older.role, definition: flow(n) }),
    change: (it, n) =>
      it.aws('stepfunctions update-state-machine', { stateMachineArn: machineArn(it), definition: flow(n) }),
    remove: (it) => it.aws('stepfunctions delete-state-machine', { stateMachineArn: machineArn(it) }),
  },
  stream: {
    step: ({ name }) => `kinesis create-stream --stream-name ${name} --shard-count 1`,
    async read({ aws, name }) {
      const { StreamDescriptionSummary } = await aws('kinesis describe-stream-summary', { StreamName: name });
      return { setting: StreamDescriptionSummary.OpenShardCount };
    },
    create: ({ aws, name }) => aws('kinesis create-stream', { StreamName: name, ShardCount: 2 }),
    change: ({ aws, name }) =>
      aws('kinesis update-shard-count', { StreamName: name, TargetShardCount: 2, ScalingType: 'UNIFORM_SCALING' }),
    remove: ({ aws, name }) => aws('kinesis delete-stream', { StreamName: name }),
  },
};
