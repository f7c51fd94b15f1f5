import type { QueueAttributeName } from '@aws-sdk/client-sqs';
import { dig, isObject, type Json, tryJson } from '../../../../base/json.ts';
import { count, sha256 } from '../../../../base/text.ts';
import { type Client, known, optional } from '../client.ts';
import { type EntriesDefinition, entries, ifAny, resource } from '../definition.ts';
import { holdsNothing } from '../merging.ts';
import { QUEUE_DEFAULTS, TOPIC_DEFAULTS, topicPolicy } from './defaults.ts';

type Attributes = Partial<Record<string, string>>;

const RETENTION = 'Attributes.MessageRetentionPeriod';
const TOPIC = { noun: 'topic', key: 'TopicArn' } as const;
// The service keeps these up to date itself.
const READ_ONLY = /^(Approximate|Subscriptions|Effective|LastModified|CreatedTimestamp$)/;

const writable = (attributes: Attributes = {}): Record<string, string> =>
  Object.fromEntries(
    Object.entries(attributes).flatMap(([name, value]) =>
      READ_ONLY.test(name) || value === undefined ? [] : [[name, value]],
    ),
  );

const attributeEntries = (attributes: Attributes | undefined): [string, string][] =>
  Object.entries(writable(attributes)).map(([name, value]) => [`Attributes.${name}`, value]);

const fromPrior = (prior: Json): [string, string][] =>
  dig(prior, 'Attributes')
    .filter(isObject)
    .flatMap((attributes) =>
      Object.entries(attributes).map(([name, value]): [string, string] => [`Attributes.${name}`, String(value)]),
    );

/** An attribute is removed by an empty value. */
const attributeEdits = ({ put, remove }: { put: [string, string][]; remove: [string, string][] }): [string, string][] =>
  [...put, ...remove.map(([key]) => [key, ''] as const)].map(([key, value]) => [key.replace('Attributes.', ''), value]);

const queueAttributes = (
  aws: Client<'sqs'>,
  QueueUrl: string | undefined,
): Promise<{ Attributes?: Partial<Record<QueueAttributeName, string>> }[]> =>
  aws.list('getQueueAttributes', { QueueUrl, AttributeNames: ['All'] });

/** An endpoint may be a secret, as a webhook's address is. */
const fingerprint = (endpoint: string): string => sha256(endpoint).slice(0, 12);

const busOf = ({ EventBusName = 'default' }: { EventBusName?: string }): string =>
  EventBusName.replace(/^arn:.*?\//, '');

const ruleState = (
  wanted: string,
): EntriesDefinition<'events', { Name?: string; EventBusName?: string }, { State?: string }, string> => ({
  noun: 'rule-state',
  parent: { noun: 'rule', key: 'Name', namespace: busOf },
  keys: ['EventBusName'],
  find: async (aws, { Name, EventBusName }) => ifAny(await aws.list('describeRule', { Name, EventBusName })),
  entriesIn: (found) => found.map(({ State = '' }) => ['State', State]),
  wantedEntries: () => [['State', wanted]],
  write: (aws, { put }, { Name, EventBusName }) =>
    put.map(([, state]) => aws.step(state === 'DISABLED' ? 'disableRule' : 'enableRule', { Name, EventBusName })),
});

/** A statement that the service writes into the policy of a queue or a topic. */
const PERMISSION = { goesWithParent: true, parentSetting: 'Attributes.Policy' };

const labelsIn = (attributes: Attributes | undefined): { Label: Json }[] =>
  dig(tryJson(attributes?.Policy ?? ''), 'Statement', 'Sid').map((Label) => ({ Label }));

export const MESSAGING = [
  resource('sqs', 'createQueue', {
    onExisting: 'returns',
    keys: ['QueueName'],
    find: (aws, { QueueName }) => aws.list('getQueueUrl', { QueueName }),
    async details(aws, { QueueUrl }) {
      const [{ Attributes: all } = {}] = await queueAttributes(aws, QueueUrl);
      return { all, Tags: (await optional(aws.list('listQueueTags', { QueueUrl }, 'Tags')))[0] };
    },
    view: ({ all }) => ({ Attributes: all && writable(all) }),
    createdAt: ({ all }) => all?.CreatedTimestamp,
    async data(_, { all }) {
      const messages =
        Number(all?.ApproximateNumberOfMessages ?? 0) + Number(all?.ApproximateNumberOfMessagesNotVisible ?? 0);
      return messages > 0 ? `about ${count(messages, 'message')}` : undefined;
    },
    remove: (aws, { QueueUrl }) => [aws.step('deleteQueue', { QueueUrl })],
  }),
  entries('sqs', 'setQueueAttributes', {
    parent: { noun: 'queue', key: 'QueueUrl' },
    find: async (aws, { QueueUrl }) => ifAny(await queueAttributes(aws, QueueUrl)),
    entriesIn: ([found]) => attributeEntries(found?.Attributes),
    wantedEntries: ({ Attributes }) => attributeEntries(Attributes),
    initial: Object.fromEntries(attributeEntries(QUEUE_DEFAULTS)),
    // A policy with no statement is refused.
    toRequest: (put) => ({
      Attributes: Object.fromEntries(
        attributeEdits({ put, remove: [] }).map(([name, value]) => [
          name,
          name === 'Policy' && holdsNothing(value) ? '' : value,
        ]),
      ),
    }),
    loses: ({ [RETENTION]: before }, { [RETENTION]: after }) => [
      Number(after) < Number(before) && `messages older than ${count(Number(after), 'second')} expire`,
    ],
    fromPrior,
    write: (aws, edits, { QueueUrl }) => [
      aws.step('setQueueAttributes', { QueueUrl, Attributes: Object.fromEntries(attributeEdits(edits)) }),
    ],
  }),
  resource('sqs', 'addPermission', {
    ...PERMISSION,
    parent: { noun: 'queue', key: 'QueueUrl' },
    match: ['Label'],
    find: async (aws, { QueueUrl }) => labelsIn((await queueAttributes(aws, QueueUrl))[0]?.Attributes),
    remove: (aws, _, { request: { QueueUrl, Label } }) => [aws.step('removePermission', { QueueUrl, Label })],
  }),
  resource('sns', 'addPermission', {
    ...PERMISSION,
    parent: TOPIC,
    match: ['Label'],
    find: async (aws, { TopicArn }) => labelsIn((await aws.list('getTopicAttributes', { TopicArn }, 'Attributes'))[0]),
    remove: (aws, _, { request: { TopicArn, Label } }) => [aws.step('removePermission', { TopicArn, Label })],
  }),
  resource('sns', 'createTopic', {
    onExisting: 'returns',
    keys: ['Name'],
    async find(aws, { Name }) {
      const TopicArn = aws.arn('sns', known(Name));
      return (await aws.list('getTopicAttributes', { TopicArn }, 'Attributes')).map((all) => ({
        TopicArn,
        Attributes: writable(all),
      }));
    },
    parts: async (aws, { TopicArn }) =>
      (await aws.list('listSubscriptionsByTopic', { TopicArn }, 'Subscriptions')).map(
        ({ Protocol, Endpoint = '' }) => `${Protocol} subscription ${fingerprint(Endpoint)}`,
      ),
    isImpliedPart: (part, named) => [...named].some((text) => part.endsWith(fingerprint(text))),
    details: async (aws, { TopicArn }) => ({
      Tags: await optional(aws.list('listTagsForResource', { ResourceArn: TopicArn }, 'Tags')),
    }),
    remove: (aws, { TopicArn }) => [aws.step('deleteTopic', { TopicArn })],
  }),
  entries('sns', 'setTopicAttributes', {
    parent: TOPIC,
    find: async (aws, { TopicArn }) => ifAny(await aws.list('getTopicAttributes', { TopicArn }, 'Attributes')),
    entriesIn: ([found]) => attributeEntries(found),
    wantedEntries: ({ AttributeName = '', AttributeValue = '' }) =>
      attributeEntries({ [AttributeName]: AttributeValue }),
    initial: Object.fromEntries(attributeEntries(TOPIC_DEFAULTS)),
    toRequest: (put) =>
      attributeEdits({ put, remove: [] }).map(([AttributeName, AttributeValue]) => ({
        AttributeName,
        AttributeValue,
      }))[0] ?? {},
    fromPrior,
    write: (aws, edits, { TopicArn }) =>
      attributeEdits(edits).map(([AttributeName, value]) =>
        aws.step('setTopicAttributes', {
          TopicArn,
          AttributeName,
          AttributeValue: AttributeName === 'Policy' && !value ? topicPolicy(known(TopicArn)) : value,
        }),
      ),
  }),
  resource('sns', 'subscribe', {
    noun: 'subscription',
    parent: TOPIC,
    isLink: true,
    onExisting: 'returns',
    match: ['Protocol', 'Endpoint'],
    find: (aws, { TopicArn }) => aws.list('listSubscriptionsByTopic', { TopicArn }, 'Subscriptions'),
    ignore: ['ReturnSubscriptionArn'],
    // One that was never confirmed has no ARN, and lapses by itself.
    remove: (aws, { SubscriptionArn }) => [
      SubscriptionArn?.startsWith('arn:') && aws.step('unsubscribe', { SubscriptionArn }),
    ],
  }),
  resource('events', 'createEventBus', {
    keys: ['Name'],
    find: (aws, { Name }) => aws.list('describeEventBus', { Name: known(Name) }),
    parts: async (aws, { Name }) =>
      (await aws.list('listRules', { EventBusName: known(Name) }, 'Rules')).map((rule) => rule.Name),
    remove: (aws, _, { request: { Name } }) => [aws.step('deleteEventBus', { Name })],
  }),
  resource('events', 'putRule', {
    onExisting: 'overwrites',
    namespace: busOf,
    keys: ['Name', 'EventBusName'],
    find: (aws, { Name, EventBusName }) => aws.list('describeRule', { Name, EventBusName }),
    parts: async (aws, _, { Name, EventBusName }) =>
      (await aws.list('listTargetsByRule', { Rule: Name, EventBusName }, 'Targets')).map(({ Id }) => `target ${Id}`),
    restore: 'all',
    async remove(aws, _, { request: { Name, EventBusName } }) {
      const Ids = (await aws.list('listTargetsByRule', { Rule: Name, EventBusName }, 'Targets')).map(({ Id }) =>
        known(Id),
      );
      return [
        Ids.length > 0 && aws.step('removeTargets', { Rule: Name, EventBusName, Ids }),
        aws.step('deleteRule', { Name, EventBusName }),
      ];
    },
  }),
  entries('events', 'putTargets', {
    parent: { noun: 'rule', key: 'Rule', namespace: busOf },
    keys: ['EventBusName'],
    find: async (aws, { Rule, EventBusName }) =>
      (await aws.list('listTargetsByRule', { Rule, EventBusName }))[0]?.Targets,
    entriesIn: (found) => found.map((target): [string, typeof target] => [`target ${target.Id}`, target]),
    wantedEntries: ({ Targets = [] }) => Targets.map((target) => [`target ${target.Id}`, target]),
    toRequest: (put) => ({ Targets: put.map(([, target]) => target) }),
    write: (aws, { put, remove }, { Rule, EventBusName }) => [
      remove.length > 0 &&
        aws.step('removeTargets', { Rule, EventBusName, Ids: remove.map(([, { Id }]) => known(Id)) }),
      put.length > 0 && aws.step('putTargets', { Rule, EventBusName, Targets: put.map(([, target]) => target) }),
    ],
  }),
  entries('events', 'enableRule', ruleState('ENABLED')),
  entries('events', 'disableRule', ruleState('DISABLED')),
  resource('scheduler', 'createSchedule', {
    keys: ['Name', 'GroupName'],
    find: (aws, { Name, GroupName }) => aws.list('getSchedule', { Name, GroupName }),
    remove: (aws, _, { request: { Name, GroupName } }) => [aws.step('deleteSchedule', { Name, GroupName })],
  }),
  resource('kinesis', 'createStream', {
    keys: ['StreamName'],
    find: (aws, { StreamName }) => aws.list('describeStreamSummary', { StreamName }, 'StreamDescriptionSummary'),
    // A stream that scales on demand changes its own shards.
    view: ({ OpenShardCount, StreamModeDetails }) => ({
      ShardCount: StreamModeDetails?.StreamMode === 'ON_DEMAND' ? undefined : OpenShardCount,
    }),
    watch: ['RetentionPeriodHours'],
    data: async (_, { RetentionPeriodHours }) => `any records of the last ${RetentionPeriodHours} hours`,
    remove: (aws, _, { request: { StreamName } }) => [
      aws.step('deleteStream', { StreamName, EnforceConsumerDeletion: true }),
      aws.wait('stream-not-exists', 'describeStream', { StreamName }),
    ],
  }),
  resource('firehose', 'createDeliveryStream', {
    keys: ['DeliveryStreamName'],
    find: (aws, { DeliveryStreamName }) =>
      aws.list('describeDeliveryStream', { DeliveryStreamName }, 'DeliveryStreamDescription'),
    revision: ({ VersionId }) => `version ${VersionId}`,
    remove: (aws, _, { request: { DeliveryStreamName } }) => [
      aws.step('deleteDeliveryStream', { DeliveryStreamName }),
      aws.waitUntilGone(
        'describeDeliveryStream',
        { DeliveryStreamName },
        '$.DeliveryStreamDescription.DeliveryStreamStatus',
      ),
    ],
  }),
];
