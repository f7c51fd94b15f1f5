import { known } from '../client.ts';
import { QUEUE_DEFAULTS, TOPIC_DEFAULTS, topicPolicy } from '../types/defaults.ts';
import { TAG_CALLS } from '../types/tag-calls.ts';
import { updatable } from './definition.ts';
import { changedEntries, everySetting, nameIn, tagsBy } from './edits.ts';

const SUBSCRIPTION_DEFAULTS = {
  RawMessageDelivery: 'false',
  FilterPolicy: '{}',
  FilterPolicyScope: 'MessageAttributes',
};

/** A nested filter policy is refused unless the scope is the body, so that scope comes first and goes last. */
function inScopeOrder({ FilterPolicyScope: scope, ...others }: Record<string, string>): [string, string][] {
  const own: [string, string][] = scope ? [['FilterPolicyScope', scope]] : [];
  return scope === 'MessageBody' ? [...own, ...Object.entries(others)] : [...Object.entries(others), ...own];
}

/** One call can at most double or halve the shards. */
function shardCounts(from: number, to: number): number[] {
  if (from === to || !(from > 0 && to > 0)) return [];
  const next = Math.min(Math.max(to, Math.ceil(from / 2)), from * 2);
  return [next, ...shardCounts(next, to)];
}

export const MESSAGING = [
  updatable('sqs', 'createQueue', {
    cloudFormation: 'AWS::SQS::Queue',
    replacedBy: ['Attributes.FifoQueue'],
    inPlace: [
      {
        defaults: { Attributes: {} },
        steps(aws, { before, target, found }) {
          const { FifoQueue: _, ...Attributes } = changedEntries(before.Attributes, target.Attributes, QUEUE_DEFAULTS);
          // A queue has one kind of encryption at a time, and SQS's own unless it says otherwise.
          if (Attributes.KmsMasterKeyId === '')
            Attributes.SqsManagedSseEnabled = target.Attributes?.SqsManagedSseEnabled ?? 'true';
          if (target.Attributes?.KmsMasterKeyId) delete Attributes.SqsManagedSseEnabled;
          else delete Attributes.KmsDataKeyReusePeriodSeconds;
          const QueueUrl = nameIn(found, 'QueueUrl');
          return [Object.keys(Attributes).length > 0 && aws.step('setQueueAttributes', { QueueUrl, Attributes })];
        },
      },
    ],
    tags: tagsBy(TAG_CALLS.sqs, 'QueueUrl'),
  }),
  updatable('sns', 'createTopic', {
    cloudFormation: 'AWS::SNS::Topic',
    replacedBy: ['Attributes.FifoTopic'],
    inPlace: [
      {
        defaults: { Attributes: {} },
        steps(aws, { before, target, found }) {
          const TopicArn = nameIn(found, 'TopicArn');
          const defaults = { ...TOPIC_DEFAULTS, Policy: topicPolicy(TopicArn) };
          const { FifoTopic: _, ...attributes } = changedEntries(before.Attributes, target.Attributes, defaults);
          return Object.entries(attributes).map(([AttributeName, AttributeValue]) =>
            aws.step('setTopicAttributes', { TopicArn, AttributeName, AttributeValue }),
          );
        },
      },
      {
        defaults: { DataProtectionPolicy: '' },
        steps: (aws, { target: { DataProtectionPolicy }, found }) => [
          aws.step('putDataProtectionPolicy', { ResourceArn: nameIn(found, 'TopicArn'), DataProtectionPolicy }),
        ],
      },
    ],
    tags: tagsBy(TAG_CALLS.sns, 'TopicArn'),
  }),
  updatable('sns', 'subscribe', {
    cloudFormation: 'AWS::SNS::Subscription',
    noEffect: ['ReturnSubscriptionArn'],
    inPlace: [
      {
        defaults: { Attributes: {} },
        steps(aws, { before, target, found }) {
          const SubscriptionArn = nameIn(found, 'SubscriptionArn');
          // One that is not yet confirmed has no ARN.
          if (!SubscriptionArn.startsWith('arn:')) return undefined;
          return inScopeOrder(changedEntries(before.Attributes, target.Attributes, SUBSCRIPTION_DEFAULTS)).map(
            // A redrive policy is removed by no value, and an empty one is refused.
            ([AttributeName, value]) =>
              aws.step('setSubscriptionAttributes', {
                SubscriptionArn,
                AttributeName,
                AttributeValue: AttributeName === 'RedrivePolicy' ? value || undefined : value,
              }),
          );
        },
      },
    ],
  }),
  updatable('events', 'putRule', { tags: tagsBy(TAG_CALLS.events, 'Arn') }),
  updatable('events', 'createEventBus', { tags: tagsBy(TAG_CALLS.events, 'Arn') }),
  updatable('scheduler', 'createSchedule', {
    cloudFormation: 'AWS::Scheduler::Schedule',
    implied: { GroupName: 'default' },
    inPlace: [
      {
        members: [
          ...([
            'ScheduleExpression',
            'ScheduleExpressionTimezone',
            'StartDate',
            'EndDate',
            'FlexibleTimeWindow',
          ] as const),
          ...(['Target', 'State', 'Description', 'KmsKeyArn', 'ActionAfterCompletion'] as const),
        ],
        handlesDropped: true,
        steps: (aws, context) => [
          aws.step('updateSchedule', { State: 'ENABLED', ...everySetting(context), ClientToken: undefined }),
        ],
      },
    ],
  }),
  updatable('kinesis', 'createStream', {
    cloudFormation: 'AWS::Kinesis::Stream',
    inPlace: [
      {
        members: ['StreamModeDetails', 'ShardCount'],
        handlesDropped: true,
        steps(aws, { whole: { StreamName, ShardCount, StreamModeDetails }, settings, found }) {
          const StreamMode = StreamModeDetails?.StreamMode ?? (ShardCount ? 'PROVISIONED' : 'ON_DEMAND');
          const active = aws.wait('stream-exists', 'describeStream', { StreamName });
          const input = { StreamARN: nameIn(found, 'StreamARN'), StreamModeDetails: { StreamMode } };
          const isSwitch = StreamMode !== (settings.StreamModeDetails?.StreamMode ?? 'PROVISIONED');
          const counts =
            StreamMode === 'PROVISIONED' ? shardCounts(Number(found.OpenShardCount), Number(ShardCount)) : [];
          return [
            ...(isSwitch ? [aws.step('updateStreamMode', input), active] : []),
            ...counts.flatMap((TargetShardCount) => [
              aws.step('updateShardCount', { StreamName, TargetShardCount, ScalingType: 'UNIFORM_SCALING' }),
              active,
            ]),
          ];
        },
      },
      {
        members: [{ watched: 'RetentionPeriodHours' }],
        steps(aws, { request: { StreamName }, watched, found }) {
          const RetentionPeriodHours = Number(known(watched.RetentionPeriodHours));
          const isLonger = RetentionPeriodHours > Number(found.RetentionPeriodHours);
          return [
            aws.step(isLonger ? 'increaseStreamRetentionPeriod' : 'decreaseStreamRetentionPeriod', {
              StreamName,
              RetentionPeriodHours,
            }),
            aws.wait('stream-exists', 'describeStream', { StreamName }),
          ];
        },
      },
    ],
    tags: tagsBy(TAG_CALLS.kinesis, 'StreamName'),
  }),
];
