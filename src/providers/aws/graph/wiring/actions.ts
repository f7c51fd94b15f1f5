import { own } from '../../../../base/json.ts';
import { words } from '../../../../base/text.ts';
import type { Graph, Resource } from '../graph.ts';
import { TYPE_NAMES, TYPES } from '../types.ts';
import { parseArn } from '../values.ts';

// The IAM actions that a use of a resource takes, by the service in its ARN.

const DELIVER: Record<string, string> = {
  lambda: 'lambda:InvokeFunction',
  sqs: 'sqs:SendMessage',
  sns: 'sns:Publish',
  states: 'states:StartExecution',
  events: 'events:PutEvents',
  codebuild: 'codebuild:StartBuild',
  kinesis: 'kinesis:PutRecord kinesis:PutRecords',
  firehose: 'firehose:PutRecord firehose:PutRecordBatch',
};

const POLL: Record<string, string> = {
  sqs: 'sqs:ReceiveMessage sqs:DeleteMessage sqs:GetQueueAttributes',
  kinesis: 'kinesis:GetRecords kinesis:GetShardIterator',
  dynamodb: 'dynamodb:GetRecords dynamodb:GetShardIterator dynamodb:DescribeStream',
};

const USE: Record<string, string> = {
  ...DELIVER,
  dynamodb:
    'dynamodb:PutItem dynamodb:GetItem dynamodb:Query dynamodb:Scan dynamodb:UpdateItem dynamodb:DeleteItem dynamodb:BatchWriteItem dynamodb:BatchGetItem dynamodb:PartiQLSelect dynamodb:DescribeTable',
  s3: 's3:GetObject s3:PutObject s3:DeleteObject s3:ListBucket s3:GetObjectVersion s3:PutObjectTagging',
  sqs: 'sqs:SendMessage sqs:ReceiveMessage sqs:GetQueueAttributes sqs:DeleteMessage sqs:StartMessageMoveTask',
  kinesis: 'kinesis:PutRecord kinesis:PutRecords kinesis:GetRecords',
  secretsmanager: 'secretsmanager:GetSecretValue secretsmanager:PutSecretValue',
  states: 'states:StartExecution states:StartSyncExecution states:ListExecutions',
};

const actionsIn =
  (table: Record<string, string>) =>
  (arn: string): string[] =>
    words(own(table, parseArn(arn)?.service ?? '') ?? '');

/** Any one of these delivers a message or starts a run. An API destination takes another action. */
export const deliveryActions = (arn: string): string[] =>
  arn.includes(':api-destination/') ? [] : actionsIn(DELIVER)(arn);

/** All of these are needed to read a queue or a stream. */
export const pollingActions = actionsIn(POLL);

/** An app that may do none of these cannot use the resource. */
export const usageActions = actionsIn(USE);

/** The resource that an ARN names or lies within. A diff reads it if it exists. */
export function resourceWithArn(graph: Graph, arn: string): Resource | undefined {
  const { service, path = '' } = parseArn(arn) ?? {};
  const type = TYPE_NAMES.find((name) => {
    const [own, prefix = ''] = TYPES[name].arn ?? [];
    return own === service && path.startsWith(prefix);
  });
  return type && graph.find(type, service === 's3' ? path.replace(/\/.*/, '') : arn);
}
