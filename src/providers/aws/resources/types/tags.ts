import { known } from '../client.ts';
import { entries } from '../definition.ts';

type Tag = [key: string, { Value: string; isSet: true }];

// A tag's key among the entries is its resource, a space, and its own key. No id or ARN has a space.
const keyOf = (resource: string | undefined, key: string | undefined): string => `${resource} ${key}`;

function partsOf(key: string): [resource: string, key: string] {
  const at = key.indexOf(' ');
  return [key.slice(0, at), key.slice(at + 1)];
}

/** In a structure, so that a tag with an empty value is not taken for no tag. */
const tag = (Value = ''): Tag[1] => ({ Value, isSet: true });

export const TAGS = [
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
