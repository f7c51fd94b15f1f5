import { type JsonObject, own } from '../../../base/json.ts';
import { pick } from '../../../resources/settings.ts';
import { ANY, type ApiCall, textsOf } from './api-call.ts';

// The API calls behind the commands that are the CLI's own work, and behind those that clanker sends in another form.

export type Sent = [title: string, request: JsonObject];

function objectAt(url: string | undefined): { Bucket: string; Key: string } | undefined {
  const [, Bucket, Key = ''] = /^s3:\/\/([^/]+)\/?(.*)$/s.exec(url ?? '') ?? [];
  if (Bucket !== undefined) return { Bucket, Key };
  // An address that a step produces may be in any bucket.
  return url === ANY ? { Bucket: ANY, Key: ANY } : undefined;
}

const under = ({ Bucket, Key }: { Bucket: string; Key: string }): JsonObject => ({
  Bucket,
  Key: Key === '' || Key.endsWith('/') || Key === ANY ? Key.replace(/\*?$/, ANY) : `${Key}/${ANY}`,
});

function transfer(call: ApiCall): Sent[] {
  const { title, request, positionals } = call;
  const [source, target] = positionals.map(objectAt);
  const isMany = title === 's3 sync' || request.Recursive === true;
  const sent: Sent[] = [];
  if (source) {
    const objects = isMany ? under(source) : source;
    sent.push(['s3api get-object', objects]);
    if (isMany) sent.push(['s3api list-objects-v2', source]);
    if (target) sent.push(['s3api get-object-tagging', objects]);
    if (title === 's3 mv') sent.push(['s3api delete-object', objects]);
  }
  if (target) {
    const isFolder = target.Key === '' || target.Key.endsWith('/');
    const name = (positionals[0] ?? '').replace(/.*[/\\]/, '');
    const objects = isMany ? under(target) : { ...target, Key: isFolder ? target.Key + name : target.Key };
    const options = { ...pick(request, ['SseKmsKeyId']), ...((request.Acl ?? request.Grants) && { ACL: ANY }) };
    sent.push(['s3api put-object', { ...objects, ...options }], ['s3api abort-multipart-upload', objects]);
    if (source) sent.push(['s3api put-object-tagging', objects]);
    if (title === 's3 sync') sent.push(['s3api list-objects-v2', target]);
    if (request.Delete) sent.push(['s3api delete-object', objects]);
  }
  return sent;
}

function emptying(object: { Bucket: string; Key: string }): Sent[] {
  return [
    ['s3api list-objects-v2', object],
    ['s3api delete-object', under(object)],
  ];
}

const onBucket =
  (sent: (object: { Bucket: string; Key: string }, request: JsonObject) => Sent[]) =>
  ({ positionals: [url = ANY], request }: ApiCall): Sent[] =>
    sent(objectAt(url) ?? objectAt(`s3://${url}`) ?? { Bucket: ANY, Key: '' }, request);

function upload(call: ApiCall): Sent[] {
  const [prefix = ''] = textsOf(call, 'S3Prefix');
  return textsOf(call, 'S3Bucket').flatMap((Bucket): Sent[] => [
    ['s3api head-object', under({ Bucket, Key: prefix })],
    ['s3api put-object', under({ Bucket, Key: prefix })],
  ]);
}

const onStack = ({ request }: ApiCall, ...operations: string[]): Sent[] =>
  operations.map((operation) => [
    `cloudformation ${operation}`,
    pick(request, ['StackName', 'RoleARN', 'RoleArn', 'Tags']),
  ]);

const FOLLOWING = ['describe-stacks', 'describe-stack-events'];
const CHANGE_SET = ['create-change-set', 'describe-change-set', 'execute-change-set', 'delete-change-set'];

const COMMANDS: Record<string, (call: ApiCall) => Sent[]> = {
  's3 cp': transfer,
  's3 mv': transfer,
  's3 sync': transfer,
  's3 mb': onBucket((bucket) => [['s3api create-bucket', bucket]]),
  's3 rb': onBucket((bucket, { Force }) => [...(Force ? emptying(bucket) : []), ['s3api delete-bucket', bucket]]),
  's3 rm': onBucket((object, { Recursive }) => (Recursive ? emptying(object) : [['s3api delete-object', object]])),
  's3 ls': (call) =>
    call.positionals.length > 0
      ? onBucket((bucket) => [['s3api list-objects-v2', bucket]])(call)
      : [['s3api list-buckets', {}]],
  's3 website': onBucket((bucket) => [['s3api put-bucket-website', bucket]]),
  // The address is signed with the caller's own rights.
  's3 presign': onBucket((object) => [['s3api get-object', object]]),
  'cloudformation deploy': (call) => [
    ...onStack(call, ...FOLLOWING, ...CHANGE_SET, 'get-template-summary'),
    ...upload(call),
  ],
  'cloudformation package': upload,
  'cloudfront sign': () => [],
  'ddb put': ({ positionals: [TableName = ANY] }) => [
    ['dynamodb put-item', { TableName }],
    ['dynamodb batch-write-item', { TableName }],
  ],
  'ddb select': ({ positionals: [TableName = ANY], request }) => [
    [request.KeyCondition ? 'dynamodb query' : 'dynamodb scan', { ...request, TableName }],
  ],
  'ecr get-login': () => [['ecr get-authorization-token', {}]],
  'ecr get-login-password': () => [['ecr get-authorization-token', {}]],
  'ecr-public get-login-password': () => [['ecr-public get-authorization-token', {}]],
  'eks get-token': () => [],
  'logs tail': ({ positionals: [logGroupName = ANY] }) => [['logs filter-log-events', { logGroupName }]],
  'rds generate-db-auth-token': () => [],
};

/** Undefined for a command that is not known. */
export const sentByCommand = (call: ApiCall): Sent[] | undefined => own(COMMANDS, call.title)?.(call);

/** What `run/call.ts` and `run/stacks.ts` send around a step, apart from the look-ups of its resource type. */
const AROUND: Record<string, (call: ApiCall) => Sent[]> = {
  'cloudformation create-stack': (call) => onStack(call, ...FOLLOWING),
  'cloudformation delete-stack': (call) => onStack(call, ...FOLLOWING),
  'cloudformation update-stack': (call) => onStack(call, ...FOLLOWING, ...CHANGE_SET),
  'cloudformation execute-change-set': (call) => onStack(call, ...FOLLOWING, 'describe-change-set'),
};

export const sentAround = (call: ApiCall): Sent[] => own(AROUND, call.title)?.(call) ?? [];
