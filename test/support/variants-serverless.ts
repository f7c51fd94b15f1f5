import { trustPolicy } from './plans.ts';
import { allowing, at, type Family, flag, pairs, tagList, tagMap, unlessEmpty } from './variants.ts';

// Parameters that the emulator ignores or refuses in an update are left out.

const keyedBy = (name: string) => [{ AttributeName: name, KeyType: 'HASH' }];

export const SERVERLESS: Record<string, Family> = {
  iam: ({ pick, seldom, maybe, tags }) => [
    at('runner', 'iam create-role --role-name runner', flag('--assume-role-policy-document', trustPolicy('lambda')), {
      RUNNER: '$.Role.Arn',
    }),
    at('limit', 'iam create-policy --policy-name limit', flag('--policy-document', allowing('s3:GetObject')), {
      LIMIT: '$.Policy.Arn',
    }),
    at(
      'role',
      'iam create-role --role-name app',
      flag('--assume-role-policy-document', trustPolicy(pick('ec2', 'ecs-tasks'))),
      maybe('--description', 'one', 'two'),
      maybe('--max-session-duration', 7200, 14400),
      maybe('--permissions-boundary', '<LIMIT>'),
      tagList(tags()),
    ),
    at(
      'policy',
      `iam create-policy --policy-name app --description ${seldom('one', 'two')}`,
      flag('--policy-document', allowing(pick('s3:GetObject', 'sqs:SendMessage'))),
      tagList(tags()),
      { POLICY: '$.Policy.Arn' },
    ),
    at('attachment', 'iam attach-role-policy --role-name app --policy-arn <POLICY>'),
    at(
      'inline',
      `iam put-role-policy --role-name app --policy-name ${seldom('read', 'write')}`,
      flag('--policy-document', allowing(pick('s3:GetObject', 's3:PutObject'))),
    ),
    at('user', 'iam create-user --user-name ada', maybe('--path', '/staff/'), tagList(tags())),
    at('role-tags', 'iam tag-role --role-name runner', tagList(pick({ a: '1' }, { a: '2', b: '' }))),
  ],
  queues: ({ pick, seldom, maybe, tags }) => [
    at(
      'queue',
      `sqs create-queue --queue-name ${seldom('jobs', 'work')}`,
      unlessEmpty('--attributes', {
        VisibilityTimeout: pick(undefined, '60', '90'),
        DelaySeconds: pick(undefined, '5'),
      }),
      tagMap(tags()),
      { QUEUE: '$.QueueUrl' },
    ),
    at('queue-arn', 'sqs get-queue-attributes --queue-url <QUEUE> --attribute-names QueueArn', {
      QUEUE_ARN: '$.Attributes.QueueArn',
    }),
    pick(
      false,
      ...['3600', '7200'].map((seconds) =>
        at('retention', `sqs set-queue-attributes --queue-url <QUEUE> --attributes MessageRetentionPeriod=${seconds}`),
      ),
    ),
    pick(
      false,
      ...['a=1', 'a=2,b=3'].map((given) => at('queue-tags', `sqs tag-queue --queue-url <QUEUE> --tags ${given}`)),
    ),
    pick(at('old', 'sqs create-queue --queue-name one-side'), at('new', 'sns create-topic --name other-side')),
    at(
      'topic',
      'sns create-topic --name news',
      maybe('--attributes', { DisplayName: 'One' }, { DisplayName: 'Two' }),
      tagList(tags()),
      { TOPIC: '$.TopicArn' },
    ),
    pick(false, at('topic-tags', 'sns tag-resource --resource-arn <TOPIC> --tags Key=a,Value=1')),
    at(
      'subscription',
      'sns subscribe --topic-arn <TOPIC> --protocol sqs --notification-endpoint <QUEUE_ARN>',
      unlessEmpty('--attributes', {
        RawMessageDelivery: pick(undefined, 'true'),
        FilterPolicy: pick(undefined, '{"kind":["a"]}', '{"kind":["b"]}'),
      }),
    ),
    at(
      'rule',
      'events put-rule --name tick',
      flag('--schedule-expression', pick('rate(1 hour)', 'rate(2 hours)')),
      maybe('--description', 'one'),
      tagList(tags()),
    ),
    at(
      'targets',
      'events put-targets --rule tick',
      flag(
        '--targets',
        pick(['a'], ['a', 'b'], ['b']).map((Id) => ({ Id, Arn: '<QUEUE_ARN>' })),
      ),
    ),
    at(
      'schedule',
      'scheduler create-schedule --name nightly --flexible-time-window Mode=OFF',
      flag('--schedule-expression', pick('rate(1 day)', 'rate(2 days)')),
      flag('--target', { Arn: '<QUEUE_ARN>', RoleArn: '<RUNNER>' }),
      maybe('--description', 'one', 'two'),
      maybe('--state', 'DISABLED'),
    ),
    at('stream', `kinesis create-stream --stream-name clicks --shard-count ${pick(1, 2, 4)}`),
  ],
  bucket: ({ pick, maybe }) => [
    at(
      'bucket',
      's3api create-bucket --bucket files-<ACCOUNT_ID>',
      maybe('--object-ownership', 'BucketOwnerPreferred', 'ObjectWriter'),
    ),
    pick(
      false,
      at(
        'versioning',
        's3api put-bucket-versioning --bucket files-<ACCOUNT_ID> --versioning-configuration Status=Enabled',
      ),
    ),
    pick(
      false,
      ...['GET', 'PUT'].map((method) =>
        at(
          'cors',
          's3api put-bucket-cors --bucket files-<ACCOUNT_ID>',
          flag('--cors-configuration', {
            CORSRules: [{ AllowedMethods: [method], AllowedOrigins: ['https://example.com'] }],
          }),
        ),
      ),
    ),
    pick(
      false,
      ...[{ a: '1' }, { b: '2' }].map((tags) =>
        at(
          'bucket-tags',
          's3api put-bucket-tagging --bucket files-<ACCOUNT_ID>',
          flag('--tagging', { TagSet: pairs(tags) }),
        ),
      ),
    ),
  ],
  table({ pick, seldom, added, tags }) {
    const [key, indexed, units] = [seldom('id', 'pk'), pick([], ['owner'], ['owner', 'day'], ['day']), pick(0, 5, 10)];
    const ProvisionedThroughput = units ? { ReadCapacityUnits: units, WriteCapacityUnits: units } : undefined;
    const indexes = indexed.map((name) => ({
      IndexName: `by-${name}`,
      KeySchema: keyedBy(name),
      Projection: { ProjectionType: 'ALL' },
      ProvisionedThroughput,
    }));
    return [
      at(
        'table',
        'dynamodb create-table --table-name orders',
        flag('--key-schema', keyedBy(key)),
        flag(
          '--attribute-definitions',
          [key, ...indexed].map((AttributeName) => ({ AttributeName, AttributeType: 'S' })),
        ),
        units ? flag('--provisioned-throughput', ProvisionedThroughput) : '--billing-mode PAY_PER_REQUEST',
        unlessEmpty('--global-secondary-indexes', indexes),
        pick('', '--deletion-protection-enabled'),
        added(
          '--stream-specification',
          ...['KEYS_ONLY', 'NEW_IMAGE'].map((StreamViewType) => ({ StreamEnabled: true, StreamViewType })),
        ),
        tagList(tags()),
        { TABLE: '$.TableDescription.TableArn' },
      ),
      pick(false, at('table-tags', 'dynamodb tag-resource --resource-arn <TABLE> --tags Key=a,Value=1')),
    ];
  },
  lambda: ({ pick, seldom, maybe, tags }) => [
    {
      ...at(
        'function',
        `lambda create-function --function-name ${seldom('api', 'web')} --role <RUNNER> --handler index.handler --zip-file fileb://-`,
        `--runtime ${pick('python3.12', 'python3.13')}`,
        maybe('--timeout', 10, 20),
        maybe('--memory-size', 256),
        maybe('--description', 'one'),
        maybe('--environment', { Variables: { ONE: 'first' } }, { Variables: { TWO: 'second' } }),
        tagMap(tags()),
        { FUNCTION: '$.FunctionArn', FUNCTION_NAME: '$.FunctionName' },
      ),
      stdin: `def handler(event, context):\n    return ${pick(1, 2)}\n`,
    },
    pick(false, at('function-tags', 'lambda tag-resource --resource <FUNCTION> --tags a=1')),
    at(
      'url',
      `lambda create-function-url-config --function-name <FUNCTION_NAME> --auth-type ${pick('AWS_IAM', 'NONE')}`,
      flag('--cors', { AllowOrigins: [pick('https://example.com', 'https://example.org')] }),
    ),
    at(
      'alias',
      'lambda create-alias --function-name <FUNCTION_NAME> --name live --function-version $LATEST',
      flag('--description', pick('one', 'two')),
    ),
    at(
      'mapping',
      'lambda create-event-source-mapping --function-name <FUNCTION_NAME> --event-source-arn <QUEUE_ARN>',
      maybe('--batch-size', 2, 5),
    ),
  ],
  api: ({ pick, seldom, maybe, tags }) => [
    at(
      'api',
      `apigatewayv2 create-api --name ${pick('shop', 'store')} --protocol-type HTTP`,
      maybe('--description', 'one', 'two'),
      maybe(
        '--cors-configuration',
        { AllowOrigins: ['https://example.com'] },
        { AllowOrigins: ['https://example.org'] },
      ),
      tagMap(tags()),
      { API: '$.ApiId' },
    ),
    at(
      'integration',
      'apigatewayv2 create-integration --api-id <API> --integration-type AWS_PROXY --integration-uri <FUNCTION>',
      `--payload-format-version ${pick('1.0', '2.0')}`,
      maybe('--description', 'one'),
      { INTEGRATION: '$.IntegrationId' },
    ),
    at(
      'api-route',
      'apigatewayv2 create-route --api-id <API> --target integrations/<INTEGRATION>',
      flag('--route-key', pick('GET /a', 'GET /b')),
      maybe('--authorization-type', 'AWS_IAM'),
    ),
    at('stage', `apigatewayv2 create-stage --api-id <API> --stage-name ${seldom('live', 'prod')}`),
  ],
};
