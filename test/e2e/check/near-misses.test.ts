import { expect, test } from 'vitest';
import { checkPlan, codesOf, describeCommand } from '../../support/checking.ts';
import { planOf, step } from '../../support/plans.ts';
import { world } from '../../support/world.ts';

const ssh = planOf(
  ['ec2 authorize-security-group-ingress --group-id sg-7d41c9e2 --protocol tcp --port 22 --cidr <CIDR>'],
  { vars: { CIDR: { default: '0.0.0.0/0' } } },
);
const expiry =
  's3api put-bucket-lifecycle-configuration --bucket old --lifecycle-configuration Rules=[{Status=Enabled,Expiration={Days=1}}]';

test.each([
  ['wiring/placeholder-spelling', ['ssm put-parameter --name /a --value $DB_HOST']],
  ['syntax/bad-value', ['s3 mb mybucket']],
  ['advice/open-admin-port', ssh],
  ['advice/bad-document', ['iam create-policy --policy-name p --policy-document {"Statement":[{}}']],
  ['advice/expires-objects', [expiry]],
  ['policy/destroy', ['rds modify-db-instance --db-instance-identifier d --backup-retention-period 0']],
  ['wiring/wrong-type', [step('ec2 create-vpc', { V: '$.Vpc' }), 'ec2 create-route-table --vpc-id <V>']],
  ['wiring/wrong-type', [step('ec2 describe-vpcs', { V: '$.Vpcs[*].VpcId' }), 'ec2 create-route-table --vpc-id <V>']],
])('%s is found', (code, plan) => expect(codesOf(plan)).toEqual([code]));

test('a value that is given outweighs the default', () => {
  expect(checkPlan(ssh).commands[0].marks).toMatchObject([{ kind: 'exposes' }]);
  expect(codesOf(ssh, { given: ['CIDR'], vars: { CIDR: '10.0.0.0/8' } })).toEqual([]);
});

test('another spelling of an implicit binding is mended, and $LATEST is left alone', () => {
  const { ok, plan } = checkPlan(['sqs create-queue --queue-name q', 'sqs list-queue-tags --queue-url {{QUEUE_URL}}'], {
    fix: true,
  });
  expect([ok, plan.commands[1].args.at(-1)]).toEqual([true, '<QUEUE_URL>']);
  expect(codesOf(['lambda get-function --function-name f --qualifier $LATEST'])).toEqual([]);
  expect(describeCommand('s3 cp <FROM> here').problems).toEqual([]);
});

test('a rule that denies nothing is reported', () => {
  const deny = { operations: ['iam create-usr', 's3:DeleteBucket', 'states:*'], services: ['organisations', 'iam'] };
  const { findings } = checkPlan(['sqs list-queues'], { policies: [{ file: 'f', policy: { deny } }] });
  expect(findings.map(({ message }) => message.split('"')[1])).toEqual(['iam create-usr', 'organisations *']);
});

test('a missing file stops an apply before step 1', async () => {
  const w = await world();
  const plan = planOf([
    'sqs create-queue --queue-name q',
    'iam create-policy --policy-name p --policy-document file://none.json',
  ]);
  expect([(await w.apply(plan)).exitCode, w.proxy.count('CreateQueue')]).toEqual([2, 0]);
});
