import type { CreateTableInput, GlobalSecondaryIndex, KeySchemaElement } from '@aws-sdk/client-dynamodb';
import { dig, stringsIn } from '../../../../base/json.ts';
import type { UndoStep } from '../../../../resources/resource.ts';
import type { Client } from '../client.ts';
import type { Input } from '../sdk.ts';
import { TAG_CALLS } from '../types/tag-calls.ts';
import { type Steps, type UpdateContext, updatable } from './definition.ts';
import { differs, tagsBy, without } from './edits.ts';

type Table = Partial<CreateTableInput>;
type Change = Omit<Input<'dynamodb', 'updateTable'>, 'TableName'>;

/** A table takes one kind of change at a time, and none while it or an index is busy. */
function inTurn(aws: Client<'dynamodb'>, { TableName }: Table, changes: (Change | false | undefined)[]): UndoStep[] {
  const untilActive = (path: string): UndoStep => ({
    ...aws.step('describeTable', { TableName }),
    isRead: true,
    until: { path, values: ['ACTIVE', null], timeout: '6h' },
  });
  return changes.flatMap((change) =>
    change
      ? [
          aws.step('updateTable', { TableName, ...change }),
          untilActive('$.Table.TableStatus'),
          ...(change.GlobalSecondaryIndexUpdates || change.BillingMode
            ? [untilActive('$.Table.GlobalSecondaryIndexes[*].IndexStatus')]
            : []),
        ]
      : [],
  );
}

const typesOf = ({ AttributeDefinitions = [] }: Table, keys: KeySchemaElement[] = []): unknown[] =>
  keys.map((key) => AttributeDefinitions.find((one) => one.AttributeName === key.AttributeName)?.AttributeType);

const ownKeysOf = ({ KeySchema = [], LocalSecondaryIndexes = [] }: Table): KeySchemaElement[] => [
  ...KeySchema,
  ...LocalSecondaryIndexes.flatMap((index) => index.KeySchema ?? []),
];

/** What an index cannot change. It holds no data of its own, so it is made again. */
const shapeOf = (table: Table, { IndexName, KeySchema, Projection }: GlobalSecondaryIndex): unknown => [
  ...[IndexName, KeySchema, Projection],
  typesOf(table, KeySchema),
];

const NO_LIMITS = { MaxReadRequestUnits: -1, MaxWriteRequestUnits: -1 };

function capacityAndIndexes(aws: Client<'dynamodb'>, context: UpdateContext<CreateTableInput>): Steps {
  const { whole, before, changed, found, watched } = context;
  const was: Table = { ...whole, ...before };
  const [earlier = [], wanted = []] = [was.GlobalSecondaryIndexes, whole.GlobalSecondaryIndexes];
  const present = stringsIn(dig(found, 'GlobalSecondaryIndexes', 'IndexName'));
  const formerOf = (index: GlobalSecondaryIndex): GlobalSecondaryIndex | undefined =>
    earlier.find((one) => present.includes(one.IndexName ?? '') && !differs(shapeOf(was, one), shapeOf(whole, index)));
  const kept = wanted.filter(formerOf);
  // For drift, only the names of the indexes are known.
  const removed = changed.some((name: string) => name === 'Indexes')
    ? without(present, stringsIn(watched.Indexes))
    : present.filter(
        (name) => earlier.some((one) => one.IndexName === name) && !kept.some((one) => one.IndexName === name),
      );

  const { BillingMode = 'PROVISIONED', AttributeDefinitions } = whole;
  const isSwitch = changed.includes('BillingMode');
  const isProvisioned = BillingMode === 'PROVISIONED';
  const ProvisionedThroughput =
    isProvisioned && (isSwitch || changed.includes('ProvisionedThroughput')) ? whole.ProvisionedThroughput : undefined;
  const updates = kept.flatMap((index) => {
    const { IndexName, ProvisionedThroughput: units, OnDemandThroughput: limits } = index;
    if (isProvisioned)
      return isSwitch || differs(units, formerOf(index)?.ProvisionedThroughput)
        ? { Update: { IndexName, ProvisionedThroughput: units } }
        : [];
    return differs(limits, formerOf(index)?.OnDemandThroughput)
      ? { Update: { IndexName, OnDemandThroughput: { ...NO_LIMITS, ...limits } } }
      : [];
  });
  return inTurn(aws, whole, [
    ...removed.map((IndexName) => ({ GlobalSecondaryIndexUpdates: [{ Delete: { IndexName } }] })),
    (isSwitch || ProvisionedThroughput !== undefined || updates.length > 0) && {
      BillingMode: isSwitch ? BillingMode : undefined,
      ProvisionedThroughput,
      GlobalSecondaryIndexUpdates: updates.length > 0 ? updates : undefined,
    },
    ...without(wanted, kept).map((Create) => ({ AttributeDefinitions, GlobalSecondaryIndexUpdates: [{ Create }] })),
  ]);
}

export const DYNAMODB = [
  updatable('dynamodb', 'createTable', {
    cloudFormation: 'AWS::DynamoDB::Table',
    outdates: (changed) => (changed.includes('StreamSpecification') ? ['LatestStreamArn', 'LatestStreamLabel'] : []),
    replacedBy: ['KeySchema', 'LocalSecondaryIndexes'],
    replacedWhen: (before, target) =>
      !differs(ownKeysOf(before), ownKeysOf(target)) &&
      differs(typesOf(before, ownKeysOf(before)), typesOf(target, ownKeysOf(target)))
        ? ['AttributeDefinitions']
        : [],
    inPlace: [
      {
        members: ['ProvisionedThroughput', 'AttributeDefinitions', { watched: 'Indexes' }],
        defaults: { BillingMode: 'PROVISIONED', GlobalSecondaryIndexes: [] },
        handlesDropped: true,
        steps: capacityAndIndexes,
      },
      {
        defaults: { OnDemandThroughput: NO_LIMITS },
        steps: (aws, { whole, target }) =>
          inTurn(aws, whole, [
            whole.BillingMode === 'PAY_PER_REQUEST' && {
              OnDemandThroughput: { ...NO_LIMITS, ...target.OnDemandThroughput },
            },
          ]),
      },
      {
        defaults: { StreamSpecification: { StreamEnabled: false } },
        // A stream cannot change what it shows, so it is turned off first.
        steps: (aws, { whole, settings, target: { StreamSpecification } }) =>
          inTurn(aws, whole, [
            settings.StreamSpecification?.StreamEnabled && { StreamSpecification: { StreamEnabled: false } },
            StreamSpecification?.StreamEnabled && { StreamSpecification },
          ]),
      },
      {
        defaults: { SSESpecification: { Enabled: false }, TableClass: 'STANDARD', DeletionProtectionEnabled: false },
        steps: (aws, { whole, target: { SSESpecification, TableClass, DeletionProtectionEnabled } }) =>
          inTurn(aws, whole, [
            SSESpecification && { SSESpecification },
            TableClass && { TableClass },
            DeletionProtectionEnabled !== undefined && { DeletionProtectionEnabled },
          ]),
      },
      {
        defaults: { ResourcePolicy: '' },
        steps: (aws, { target: { ResourcePolicy: Policy }, found }) => [
          Policy
            ? aws.step('putResourcePolicy', { ResourceArn: String(found.TableArn), Policy })
            : aws.step('deleteResourcePolicy', { ResourceArn: String(found.TableArn) }),
        ],
      },
    ],
    tags: tagsBy(TAG_CALLS.dynamodb, 'TableArn'),
  }),
];
