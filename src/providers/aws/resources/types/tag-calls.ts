import { asList, isObject, type Json } from '../../../../base/json.ts';
import type { UndoStep } from '../../../../resources/resource.ts';
import type { Client } from '../client.ts';
import { fact } from '../facts.ts';
import type { Service } from '../sdk.ts';

type Tags = Record<string, string>;

/** A service's own calls for tags. `name` is whatever they know the resource by. */
export interface TagCalls<S extends Service> {
  put(aws: Client<S>, name: string, tags: Tags): UndoStep;
  remove(aws: Client<S>, name: string, keys: string[]): UndoStep;
}

export interface ReadableTagCalls<S extends Service> extends TagCalls<S> {
  /** Gives what holds the tags, or nothing if the resource is not there. */
  read(aws: Client<S>, name: string): Promise<object[]>;
}

/** Tags as a map, from any of the forms that requests and descriptions give them in. */
export function tagMap(tags: Json | undefined): Tags {
  const pairOf = (tag: Json): [Json | undefined, Json | undefined] => [
    fact(tag, 'Key') ?? fact(tag, 'TagKey'),
    fact(tag, 'Value') ?? fact(tag, 'TagValue'),
  ];
  const pairs = isObject(tags) ? Object.entries(tags) : asList(tags).map(pairOf);
  return Object.fromEntries(pairs.map(([key, value]) => [String(key), String(value ?? '')]));
}

export const tagList = (tags: Tags): { Key: string; Value: string }[] =>
  Object.entries(tags).map(([Key, Value]) => ({ Key, Value }));

const lowerList = (tags: Tags): { key: string; value: string }[] =>
  Object.entries(tags).map(([key, value]) => ({ key, value }));

/** Removals come first, since a resource may have only so many tags. */
export const tagSteps = <S extends Service>(
  aws: Client<S>,
  calls: TagCalls<S>,
  name: string,
  { put, remove }: { put: Tags; remove: string[] },
): UndoStep[] => [
  ...(remove.length > 0 ? [calls.remove(aws, name, remove)] : []),
  ...(Object.keys(put).length > 0 ? [calls.put(aws, name, put)] : []),
];

const readable = <S extends Service>(_service: S, calls: ReadableTagCalls<S>): ReadableTagCalls<S> => calls;
const writable = <S extends Service>(_service: S, calls: TagCalls<S>): TagCalls<S> => calls;

export const TAG_CALLS = {
  sqs: readable('sqs', {
    read: (aws, QueueUrl) => aws.list('listQueueTags', { QueueUrl }),
    put: (aws, QueueUrl, tags) => aws.step('tagQueue', { QueueUrl, Tags: tags }),
    remove: (aws, QueueUrl, TagKeys) => aws.step('untagQueue', { QueueUrl, TagKeys }),
  }),
  sns: readable('sns', {
    read: (aws, ResourceArn) => aws.list('listTagsForResource', { ResourceArn }),
    put: (aws, ResourceArn, tags) => aws.step('tagResource', { ResourceArn, Tags: tagList(tags) }),
    remove: (aws, ResourceArn, TagKeys) => aws.step('untagResource', { ResourceArn, TagKeys }),
  }),
  lambda: readable('lambda', {
    read: (aws, Resource) => aws.list('listTags', { Resource }),
    put: (aws, Resource, tags) => aws.step('tagResource', { Resource, Tags: tags }),
    remove: (aws, Resource, TagKeys) => aws.step('untagResource', { Resource, TagKeys }),
  }),
  dynamodb: readable('dynamodb', {
    read: (aws, ResourceArn) => aws.list('listTagsOfResource', { ResourceArn }),
    put: (aws, ResourceArn, tags) => aws.step('tagResource', { ResourceArn, Tags: tagList(tags) }),
    remove: (aws, ResourceArn, TagKeys) => aws.step('untagResource', { ResourceArn, TagKeys }),
  }),
  logs: readable('logs', {
    read: (aws, resourceArn) => aws.list('listTagsForResource', { resourceArn }),
    put: (aws, resourceArn, tags) => aws.step('tagResource', { resourceArn, tags }),
    remove: (aws, resourceArn, tagKeys) => aws.step('untagResource', { resourceArn, tagKeys }),
  }),
  ecs: readable('ecs', {
    read: (aws, resourceArn) => aws.list('listTagsForResource', { resourceArn }),
    put: (aws, resourceArn, tags) => aws.step('tagResource', { resourceArn, tags: lowerList(tags) }),
    remove: (aws, resourceArn, tagKeys) => aws.step('untagResource', { resourceArn, tagKeys }),
  }),
  kms: readable('kms', {
    read: (aws, KeyId) => aws.list('listResourceTags', { KeyId }),
    put: (aws, KeyId, tags) =>
      aws.step('tagResource', {
        KeyId,
        Tags: tagList(tags).map(({ Key, Value }) => ({ TagKey: Key, TagValue: Value })),
      }),
    remove: (aws, KeyId, TagKeys) => aws.step('untagResource', { KeyId, TagKeys }),
  }),
  secretsmanager: readable('secretsmanager', {
    read: (aws, SecretId) => aws.list('describeSecret', { SecretId }),
    put: (aws, SecretId, tags) => aws.step('tagResource', { SecretId, Tags: tagList(tags) }),
    remove: (aws, SecretId, TagKeys) => aws.step('untagResource', { SecretId, TagKeys }),
  }),
  rds: readable('rds', {
    read: (aws, ResourceName) => aws.list('listTagsForResource', { ResourceName }),
    put: (aws, ResourceName, tags) => aws.step('addTagsToResource', { ResourceName, Tags: tagList(tags) }),
    remove: (aws, ResourceName, TagKeys) => aws.step('removeTagsFromResource', { ResourceName, TagKeys }),
  }),
  elbv2: readable('elbv2', {
    read: (aws, arn) => aws.list('describeTags', { ResourceArns: [arn] }, 'TagDescriptions'),
    put: (aws, arn, tags) => aws.step('addTags', { ResourceArns: [arn], Tags: tagList(tags) }),
    remove: (aws, arn, TagKeys) => aws.step('removeTags', { ResourceArns: [arn], TagKeys }),
  }),
  role: readable('iam', {
    read: (aws, RoleName) => aws.list('listRoleTags', { RoleName }),
    put: (aws, RoleName, tags) => aws.step('tagRole', { RoleName, Tags: tagList(tags) }),
    remove: (aws, RoleName, TagKeys) => aws.step('untagRole', { RoleName, TagKeys }),
  }),
  user: writable('iam', {
    put: (aws, UserName, tags) => aws.step('tagUser', { UserName, Tags: tagList(tags) }),
    remove: (aws, UserName, TagKeys) => aws.step('untagUser', { UserName, TagKeys }),
  }),
  policy: writable('iam', {
    put: (aws, PolicyArn, tags) => aws.step('tagPolicy', { PolicyArn, Tags: tagList(tags) }),
    remove: (aws, PolicyArn, TagKeys) => aws.step('untagPolicy', { PolicyArn, TagKeys }),
  }),
  instanceProfile: writable('iam', {
    put: (aws, InstanceProfileName, tags) =>
      aws.step('tagInstanceProfile', { InstanceProfileName, Tags: tagList(tags) }),
    remove: (aws, InstanceProfileName, TagKeys) => aws.step('untagInstanceProfile', { InstanceProfileName, TagKeys }),
  }),
  ec2: writable('ec2', {
    put: (aws, id, tags) => aws.step('createTags', { Resources: [id], Tags: tagList(tags) }),
    remove: (aws, id, keys) => aws.step('deleteTags', { Resources: [id], Tags: keys.map((Key) => ({ Key })) }),
  }),
  ecr: writable('ecr', {
    put: (aws, resourceArn, tags) => aws.step('tagResource', { resourceArn, tags: tagList(tags) }),
    remove: (aws, resourceArn, tagKeys) => aws.step('untagResource', { resourceArn, tagKeys }),
  }),
  events: writable('events', {
    put: (aws, ResourceARN, tags) => aws.step('tagResource', { ResourceARN, Tags: tagList(tags) }),
    remove: (aws, ResourceARN, TagKeys) => aws.step('untagResource', { ResourceARN, TagKeys }),
  }),
  cloudwatch: writable('cloudwatch', {
    put: (aws, ResourceARN, tags) => aws.step('tagResource', { ResourceARN, Tags: tagList(tags) }),
    remove: (aws, ResourceARN, TagKeys) => aws.step('untagResource', { ResourceARN, TagKeys }),
  }),
  parameter: writable('ssm', {
    put: (aws, ResourceId, tags) =>
      aws.step('addTagsToResource', { ResourceType: 'Parameter', ResourceId, Tags: tagList(tags) }),
    remove: (aws, ResourceId, TagKeys) =>
      aws.step('removeTagsFromResource', { ResourceType: 'Parameter', ResourceId, TagKeys }),
  }),
  stepfunctions: writable('stepfunctions', {
    put: (aws, resourceArn, tags) => aws.step('tagResource', { resourceArn, tags: lowerList(tags) }),
    remove: (aws, resourceArn, tagKeys) => aws.step('untagResource', { resourceArn, tagKeys }),
  }),
  kinesis: writable('kinesis', {
    put: (aws, StreamName, tags) => aws.step('addTagsToStream', { StreamName, Tags: tags }),
    remove: (aws, StreamName, TagKeys) => aws.step('removeTagsFromStream', { StreamName, TagKeys }),
  }),
  apigatewayv2: writable('apigatewayv2', {
    put: (aws, ResourceArn, tags) => aws.step('tagResource', { ResourceArn, Tags: tags }),
    remove: (aws, ResourceArn, TagKeys) => aws.step('untagResource', { ResourceArn, TagKeys }),
  }),
  cognito: writable('cognito-idp', {
    put: (aws, ResourceArn, tags) => aws.step('tagResource', { ResourceArn, Tags: tags }),
    remove: (aws, ResourceArn, TagKeys) => aws.step('untagResource', { ResourceArn, TagKeys }),
  }),
};
