import { type JsonObject, stringsIn } from '../../../../base/json.ts';
import { asJson, known } from '../client.ts';
import { type EntriesDefinition, entries } from '../definition.ts';
import { fact } from '../facts.ts';
import type { Service } from '../sdk.ts';
import { ROLE } from './iam.ts';
import { type ReadableTagCalls, TAG_CALLS, tagMap, tagSteps } from './tag-calls.ts';

type Tag = [key: string, { Value: string; isSet: true }];

// A tag's key among the entries is its resource, a space, and its own key. No id or ARN has a space.
const keyOf = (resource: string | undefined, key: string | undefined): string => `${resource} ${key}`;

function partsOf(key: string): [resource: string, key: string] {
  const at = key.indexOf(' ');
  return [key.slice(0, at), key.slice(at + 1)];
}

/** In a structure, so that a tag with an empty value is not taken for no tag. */
const tag = (Value = ''): Tag[1] => ({ Value, isSet: true });

type Tagged = { name: string; tags: Record<string, string> };

/** A service's own command for tags. `key` is its parameter that names the resource, or several. */
function serviceTags<S extends Service, Request extends object>(
  key: keyof Request & string,
  calls: ReadableTagCalls<S>,
): EntriesDefinition<S, Request, Tagged, Tag[1]> {
  const namesIn = (request: Request): string[] => stringsIn(asJson(request)[key]);
  const isSeveral = (request: Request): boolean => Array.isArray(request[key]);
  // `Tags.team` is also the path among the resource's own settings, so the tag is not taken for drift there.
  const prefixOf = (name: string, request: Request): string => (isSeveral(request) ? keyOf(name, '') : 'Tags.');
  const entriesIn = (found: Tagged[], request: Request): Tag[] =>
    found.flatMap(({ name, tags }) =>
      Object.entries(tags).map(([tagKey, value]): Tag => [prefixOf(name, request) + tagKey, tag(value)]),
    );
  const tagsIn = (holder: JsonObject): Tagged['tags'] => tagMap(fact(holder, 'Tags') ?? holder.TagList);
  return {
    noun: 'tags',
    keys: [key],
    async find(aws, request) {
      const found: Tagged[] = [];
      for (const name of namesIn(request))
        found.push(...(await calls.read(aws, name)).map((reply) => ({ name, tags: tagsIn(asJson(reply)) })));
      return found.length > 0 ? found : undefined;
    },
    entriesIn,
    wantedEntries: (request) =>
      entriesIn(
        namesIn(request).map((name) => ({ name, tags: tagsIn(asJson(request)) })),
        request,
      ),
    write: (aws, { put, remove }, request) =>
      namesIn(request).flatMap((name) => {
        const prefix = prefixOf(name, request);
        const own = (list: Tag[]): Tagged['tags'] =>
          Object.fromEntries(
            list.flatMap(([at, { Value }]) => (at.startsWith(prefix) ? [[at.slice(prefix.length), Value]] : [])),
          );
        return tagSteps(aws, calls, name, { put: own(put), remove: Object.keys(own(remove)) });
      }),
  };
}

export const TAGS = [
  entries('sqs', 'tagQueue', { ...serviceTags('QueueUrl', TAG_CALLS.sqs), parent: { noun: 'queue', key: 'QueueUrl' } }),
  entries('sns', 'tagResource', {
    ...serviceTags('ResourceArn', TAG_CALLS.sns),
    parent: { noun: 'topic', key: 'ResourceArn' },
  }),
  entries('dynamodb', 'tagResource', {
    ...serviceTags('ResourceArn', TAG_CALLS.dynamodb),
    parent: { noun: 'table', key: 'ResourceArn' },
  }),
  entries('kms', 'tagResource', { ...serviceTags('KeyId', TAG_CALLS.kms), parent: { noun: 'key', key: 'KeyId' } }),
  entries('secretsmanager', 'tagResource', {
    ...serviceTags('SecretId', TAG_CALLS.secretsmanager),
    parent: { noun: 'secret', key: 'SecretId' },
  }),
  entries('iam', 'tagRole', { ...serviceTags('RoleName', TAG_CALLS.role), parent: ROLE }),
  entries('lambda', 'tagResource', {
    ...serviceTags('Resource', TAG_CALLS.lambda),
    parent: { noun: 'function', key: 'Resource' },
  }),
  // These take resources of several types, so what the tags go with is told from the ARN.
  entries('logs', 'tagResource', serviceTags('resourceArn', TAG_CALLS.logs)),
  entries('ecs', 'tagResource', serviceTags('resourceArn', TAG_CALLS.ecs)),
  entries('rds', 'addTagsToResource', serviceTags('ResourceName', TAG_CALLS.rds)),
  entries('elbv2', 'addTags', serviceTags('ResourceArns', TAG_CALLS.elbv2)),
  entries('ec2', 'createTags', {
    locator: ({ Resources, Tags }) => ({ Resources, Tags: Tags?.map(({ Key }) => ({ Key })) }),
    find: (aws, { Resources }) =>
      aws.list('describeTags', { Filters: [{ Name: 'resource-id', Values: known(Resources) }] }, 'Tags'),
    entriesIn: (found) => found.map(({ ResourceId, Key, Value }): Tag => [keyOf(ResourceId, Key), tag(Value)]),
    wantedEntries: ({ Resources = [], Tags = [] }) =>
      Resources.flatMap((id) => Tags.map(({ Key, Value }): Tag => [keyOf(id, Key), tag(Value)])),
    write: (aws, { put, remove }) => [
      ...remove
        .map(([key]) => partsOf(key))
        .map(([id, Key]) => aws.step('deleteTags', { Resources: [id], Tags: [{ Key }] })),
      ...put.map(([key, { Value }]) =>
        aws.step('createTags', { Resources: [partsOf(key)[0]], Tags: [{ Key: partsOf(key)[1], Value }] }),
      ),
    ],
  }),
  entries('resourcegroupstaggingapi', 'tagResources', {
    noun: 'tags',
    locator: ({ ResourceARNList }) => ({ ResourceARNList }),
    find: (aws, { ResourceARNList }) =>
      aws.list('getResources', { ResourceARNList: known(ResourceARNList) }, 'ResourceTagMappingList'),
    entriesIn: (found) =>
      found.flatMap(({ ResourceARN, Tags = [] }) =>
        Tags.map(({ Key, Value }): Tag => [keyOf(ResourceARN, Key), tag(Value)]),
      ),
    wantedEntries: ({ ResourceARNList = [], Tags = {} }) =>
      ResourceARNList.flatMap((arn) => Object.entries(Tags).map(([key, value]): Tag => [keyOf(arn, key), tag(value)])),
    write: (aws, { put, remove }) => [
      ...remove
        .map(([key]) => partsOf(key))
        .map(([arn, key]) => aws.step('untagResources', { ResourceARNList: [arn], TagKeys: [key] })),
      ...put.map(([key, { Value }]) =>
        aws.step('tagResources', { ResourceARNList: [partsOf(key)[0]], Tags: { [partsOf(key)[1]]: Value } }),
      ),
    ],
  }),
];
