import { asJson } from '../client.ts';
import { updatable } from './definition.ts';

/** An attribute that is not here is removed by an empty value. */
const QUEUE_DEFAULTS: Record<string, string> = {
  ...{ DelaySeconds: '0', MaximumMessageSize: '1048576', MessageRetentionPeriod: '345600', VisibilityTimeout: '30' },
  ...{ ReceiveMessageWaitTimeSeconds: '0', ContentBasedDeduplication: 'false', SqsManagedSseEnabled: 'true' },
};

/** The entries of a map that differ, with its default for each that is gone. */
export function changedEntries(
  before: object = {},
  target: object = {},
  defaults: Record<string, string> = {},
): Record<string, string> {
  const [was, now] = [asJson(before), asJson(target)];
  const names = Object.keys({ ...was, ...now }).filter((name) => was[name] !== now[name]);
  return Object.fromEntries(names.map((name) => [name, String(now[name] ?? defaults[name] ?? '')]));
}

export const MESSAGING = [
  updatable('sqs', 'createQueue', {
    cloudFormation: 'AWS::SQS::Queue',
    replacedBy: ['Attributes.FifoQueue'],
    inPlace: [
      {
        members: ['Attributes'],
        steps: (aws, { before, target, found }) => [
          aws.step('setQueueAttributes', {
            QueueUrl: String(found.QueueUrl),
            Attributes: changedEntries(before.Attributes, target.Attributes, QUEUE_DEFAULTS),
          }),
        ],
      },
    ],
    tags: (aws, { put, remove }, { found }) => [
      remove.length > 0 && aws.step('untagQueue', { QueueUrl: String(found.QueueUrl), TagKeys: remove }),
      Object.keys(put).length > 0 && aws.step('tagQueue', { QueueUrl: String(found.QueueUrl), Tags: put }),
    ],
  }),
];
