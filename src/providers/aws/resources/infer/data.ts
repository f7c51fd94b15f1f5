import { canonical, dig, type JsonObject, stringsIn } from '../../../../base/json.ts';
import { clip, count, sha256 } from '../../../../base/text.ts';
import type { ChangeRecord } from '../../../../resources/change.ts';
import { pick } from '../../../../resources/settings.ts';
import { asJson, known } from '../client.ts';
import { resource, setting } from '../definition.ts';
import { TYPES_BY_TITLE } from '../resource-types.ts';
import { BUCKET } from '../types/s3.ts';
import type { Inferred } from './index.ts';

// Commands that overwrite or delete what a bucket, a table, a queue or a secret holds.

const PAGE = 1000;

/** `fate` is what becomes of the objects under a prefix. */
const objectsUnder = (fate: string): Inferred['type'] =>
  setting('s3api', 'listObjectsV2', {
    noun: 'objects',
    parent: BUCKET,
    keys: ['Prefix'],
    async find(aws, { Bucket, Prefix }) {
      const [{ Contents = [], IsTruncated = false } = {}] = await aws.list('listObjectsV2', {
        Bucket,
        Prefix: Prefix || undefined,
        MaxKeys: PAGE,
      });
      const keys = Contents.map(({ Key }) => Key);
      const Listing = sha256(JSON.stringify(Contents.map(({ Key, ETag }) => [Key, ETag]))).slice(0, 16);
      return keys.length > 0 ? [{ keys, IsTruncated, Listing }] : [];
    },
    wanted: () => ({}),
    watch: ['Listing'],
    loses: (_, { now, request: { Bucket, Prefix } }) => [
      now &&
        `${now.IsTruncated ? 'more than ' : ''}${count(now.keys.length, 'object')} in s3://${Bucket}/${Prefix} ${fate}: ${clip(now.keys.join(', '), 200)}`,
    ],
  });

const hashOf = (item: unknown): string => sha256(canonical(item)).slice(0, 16);

/** `fate` is what becomes of the item with the key of the request's `Item`. */
const itemThatIs = (fate: 'overwritten' | 'deleted'): Inferred['type'] =>
  resource('dynamodb', 'putItem', {
    parent: { noun: 'table', key: 'TableName' },
    onExisting: 'overwrites',
    keepsInLocator: ['Item'],
    async find(aws, { TableName, Item = {} }) {
      const [table] = await aws.list('describeTable', { TableName }, 'Table');
      const Key = pick(
        Item,
        table?.KeySchema?.map(({ AttributeName }) => known(AttributeName)),
      );
      const items = table ? await aws.list('getItem', { TableName, Key, ConsistentRead: true }, 'Item') : [];
      // An item may hold anything, so only its key is shown.
      return items.map((item) => ({ key: stringsIn(asJson(Key)).join(', '), Content: hashOf(item) }));
    },
    wanted: () => ({}),
    watch: ['Content'],
    loses: (_, { now, request: { TableName, Item } }) => [
      now && (fate === 'deleted' || now.Content !== hashOf(Item)) && `the item ${now.key} of ${TableName} is ${fate}`,
    ],
  });

const MESSAGES = setting('sqs', 'purgeQueue', {
  noun: 'messages',
  parent: { noun: 'queue', key: 'QueueUrl' },
  find: (aws, { QueueUrl }) => aws.list('getQueueAttributes', { QueueUrl, AttributeNames: ['All'] }, 'Attributes'),
  loses: (_, { now, request }) => [
    `all messages in ${request.QueueUrl?.replace(/.*\//, '')} are deleted, now about ${now?.ApproximateNumberOfMessages ?? 0}`,
  ],
});

function deletedObjects(Bucket: JsonObject[string], objects: JsonObject[]): Inferred[] | undefined {
  const type = TYPES_BY_TITLE.get('s3api put-object');
  // A long list is not read object by object.
  if (!type || objects.length > 20) return undefined;
  return objects.map(({ Key = '', VersionId }) => ({
    type,
    request: { Bucket, Key },
    id: VersionId === 'null' ? undefined : stringsIn(VersionId)[0],
    overrides: { action: 'delete', losses: undefined },
  }));
}

function newSecretValue(request: JsonObject): Inferred[] | undefined {
  const type = TYPES_BY_TITLE.get('secretsmanager put-secret-value');
  const hasValue = 'SecretString' in request || 'SecretBinary' in request;
  return type && hasValue ? [{ type, request: pick(request, ['SecretId']) }] : undefined;
}

export function dataTargets({ title, request }: ChangeRecord): Inferred[] | undefined {
  const { Bucket = null, Prefix } = request;
  const isFiltered = request.Exclude !== undefined;
  const under = (fate: string, overrides?: Inferred['overrides']): Inferred[] | undefined =>
    Prefix === undefined ? undefined : [{ type: objectsUnder(fate), request: { Bucket, Prefix }, overrides }];
  switch (title) {
    case 's3 cp':
    case 's3 sync':
      // A download changes nothing in the account.
      if (Bucket === null) return [];
      return under(request.Delete ? 'may be overwritten or deleted' : 'may be overwritten');
    case 's3 rm':
      return request.Recursive
        ? under(isFiltered ? 'may be deleted' : 'will be deleted', { action: 'delete' })
        : deletedObjects(Bucket, [{ Key: Prefix ?? '' }]);
    case 's3api delete-object':
      return deletedObjects(Bucket, [request]);
    case 's3api delete-objects':
      return deletedObjects(
        Bucket,
        dig(request, 'Delete', 'Objects').map((object) => asJson(Object(object))),
      );
    case 'dynamodb put-item':
      return request.ConditionExpression === undefined
        ? [{ type: itemThatIs('overwritten'), request, key: hashOf(request.Item) }]
        : undefined;
    case 'dynamodb delete-item':
      return [
        {
          type: itemThatIs('deleted'),
          request: { ...request, Item: request.Key ?? {} },
          key: hashOf(request.Key),
          overrides: { action: 'delete' },
        },
      ];
    case 'secretsmanager update-secret':
      return newSecretValue(request);
    case 'sqs purge-queue':
      return [{ type: MESSAGES, request, overrides: { action: 'delete' } }];
    default:
      return undefined;
  }
}
