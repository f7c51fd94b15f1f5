import { loadAwsServiceSpecSync } from '@aws-cdk/aws-service-spec';
import { expect, test } from 'vitest';
import { keysOf } from '../../src/providers/aws/resources/address.ts';
import { membersOf } from '../../src/providers/aws/resources/bind-update.ts';
import { TYPES_BY_TITLE } from '../../src/providers/aws/resources/resource-types.ts';
import { UPDATABLE } from '../../src/providers/aws/resources/updates/index.ts';

// The source is CloudFormation's resource schemas, as the CDK publishes them.
const spec = loadAwsServiceSpecSync();

/** Where CloudFormation has another name for a parameter. */
const PROPERTY_NAMES: Record<string, string> = {
  'ec2 create-security-group Description': 'GroupDescription',
  'rds create-db-parameter-group DBParameterGroupFamily': 'Family',
  's3api create-bucket ObjectLockEnabledForBucket': 'ObjectLockEnabled',
  'stepfunctions create-state-machine type': 'StateMachineType',
};

const REFUSED = 'No call changes it. CloudFormation fails the update, where we offer a replacement';

const EXCEPTIONS: Record<string, string> = {
  'cognito-idp create-user-pool AliasAttributes': REFUSED,
  'cognito-idp create-user-pool UsernameAttributes': REFUSED,
  'cognito-idp create-user-pool UsernameConfiguration': REFUSED,
  'dynamodb create-table LocalSecondaryIndexes': REFUSED,
  'ec2 create-volume AvailabilityZone': REFUSED,
  'ec2 create-volume AvailabilityZoneId': REFUSED,
  'ec2 create-volume Encrypted': REFUSED,
  'ec2 create-volume KmsKeyId': REFUSED,
  'ec2 create-volume SnapshotId': REFUSED,
  'kms create-key KeySpec': REFUSED,
  'kms create-key KeyUsage': REFUSED,
  'kms create-key MultiRegion': REFUSED,
  'kms create-key Origin': REFUSED,
  'logs create-log-group logGroupClass': REFUSED,
  'rds create-db-instance Port': 'modify-db-instance changes it, as DBPortNumber',
  's3api create-bucket CreateBucketConfiguration.LocationConstraint': "In CloudFormation, the region is the stack's",
};

const checked = UPDATABLE.filter(({ definition }) => definition.cloudFormation);

/** `yes`, `no` or `maybe`; undefined if the source has no such property. */
function forcesReplacement({ title, definition }, path: string): string | undefined {
  const [{ properties }] = spec.lookup('resource', 'cloudFormationType', 'equals', definition.cloudFormation);
  const name = (PROPERTY_NAMES[`${title} ${path}`] ?? path.replace(/.*\./, '')).toLowerCase();
  const [, property] = Object.entries(properties).find(([key]) => key.toLowerCase() === name) ?? [];
  return property && (property.causesReplacement ?? 'no');
}

const replacedNeedlessly = checked.flatMap((type) =>
  (type.definition.replacedBy ?? [])
    .filter((path) => (forcesReplacement(type, path) ?? 'no') === 'no')
    .map((path) => `${type.title} ${path}`),
);

const changedThoughFixed = checked.flatMap((type) =>
  (type.definition.inPlace ?? [])
    .flatMap(membersOf)
    .filter((name) => forcesReplacement(type, name) === 'yes')
    .map((name) => `${type.title} ${name}`),
);

const unexcused = (names: string[]): string[] => names.filter((name) => !(name in EXCEPTIONS));

test('a parameter that forces a replacement does so in CloudFormation too', () => {
  expect(unexcused(replacedNeedlessly)).toEqual([]);
});

test('a parameter that is changed in place is not create-only in CloudFormation', () => {
  expect(unexcused(changedThoughFixed)).toEqual([]);
});

test('a key that forces a replacement, since it names the resource, cannot be updated in CloudFormation', () => {
  const updatable = checked.flatMap((type) => {
    const { inPlace = [], noEffect = [] } = type.definition;
    return keysOf(TYPES_BY_TITLE.get(type.title))
      .filter((key) => ![...inPlace.flatMap(membersOf), ...noEffect].includes(key))
      .filter((key) => forcesReplacement(type, key) === 'no')
      .map((key) => `${type.title} ${key}`);
  });
  // update-schedule finds a schedule by its group, so it cannot move one.
  expect(updatable).toEqual(['scheduler create-schedule GroupName']);
});

test('every exception is still needed', () => {
  expect([...replacedNeedlessly, ...changedThoughFixed].sort()).toEqual(Object.keys(EXCEPTIONS).sort());
});

test('every type that says what is replaced or changed in place is checked', () => {
  const unchecked = UPDATABLE.filter(({ definition: one }) => !one.cloudFormation && (one.replacedBy || one.inPlace));
  expect(unchecked.map(({ title }) => title)).toEqual([]);
});

test('at least 30 types change in place', () => {
  expect(checked.filter(({ definition }) => definition.inPlace).length).toBeGreaterThanOrEqual(30);
});

test('every entry is for a create that has a definition', () => {
  expect(UPDATABLE.map(({ title }) => title).filter((title) => !TYPES_BY_TITLE.has(title))).toEqual([]);
});
