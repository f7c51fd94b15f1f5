import { expect, test } from 'vitest';
import { checkPlan, codesOf, describeCommand } from '../../support/checking.ts';
import { planOf, step, trustPolicy } from '../../support/plans.ts';
import { VERSIONS, world } from '../../support/world.ts';

const vpc = step('ec2 create-vpc --cidr-block 10.0.0.0/16', { VPC: '$.Vpc.VpcId' });
const subnet = (range) => `ec2 create-subnet --vpc-id <VPC> --cidr-block ${range}`;
const role = step('iam create-role --role-name r --assume-role-policy-document', trustPolicy('ec2'), {
  ROLE: '$.Role.Arn',
});
const launch = (...rest) => step('ec2 run-instances --image-id ami-12c6146b', ...rest);
const policy = (statement) => JSON.stringify({ Statement: { Effect: 'Allow', ...statement } });
const ingress = 'ec2 authorize-security-group-ingress --group-id sg-7d41c9e2';

test.each([
  ['syntax/unknown-service', 'did you mean dynamodb?', ['dynamo list-tables']],
  ['syntax/unknown-operation', 'did you mean s3api create-bucket?', ['s3 create-bucket --bucket b']],
  ['syntax/unknown-waiter', 'did you mean wait vpc-available?', ['ec2 wait vpc-availble']],
  ['syntax/unknown-flag', 'did you mean --cidr-block?', ['ec2 create-vpc --cidr-blok 10.0.0.0/16']],
  ['syntax/missing-flag', 'needs --queue-name', ['sqs create-queue']],
  [
    'syntax/wrong-type',
    'takes a whole number',
    ['logs put-retention-policy --log-group-name g --retention-in-days week'],
  ],
  ['syntax/unknown-key', 'did you mean Values?', ['ec2 describe-vpcs --filters Name=a,Value=b']],
  [
    'syntax/missing-key',
    'needs KeyType',
    [step('dynamodb create-table --table-name ttt --key-schema', '[{"AttributeName":"a"}]')],
  ],
  ['syntax/bad-query', 'JMESPath', ['sqs list-queues --query a[']],
  ['advice/unknown-value', 'did you mean t3.micro?', [launch('--instance-type', 't3.mikro')]],
  ['advice/pattern', 'does not fit', [step('iam create-user --user-name', 'a b')]],
  [
    'policy/redirect',
    'did you mean --notification-endpoint?',
    ['sns subscribe --topic-arn t --protocol sqs --endpoint q'],
  ],
  ['wiring/used-too-early', 'before step 2', [subnet('10.0.1.0/24'), vpc]],
  ['wiring/unknown-path', 'did you mean $.Vpc.VpcId?', [{ ...vpc, produces: { VPC: '$.VpcId' } }]],
  ['wiring/unknown-path', 'did you mean $.Instances[0].InstanceId?', [launch({ ID: '$.Instances.InstanceId' })]],
  ['wiring/unknown-path', 'returns nothing', [step('logs create-log-group --log-group-name g', { G: '$.arn' })]],
  [
    'wiring/arn-for-name',
    'use r',
    [role, 'iam attach-role-policy --role-name <ROLE> --policy-arn arn:aws:iam::aws:policy/ReadOnlyAccess'],
  ],
  [
    'wiring/order',
    'before step 2 makes it',
    [launch('--iam-instance-profile', 'Name=p'), 'iam create-instance-profile --instance-profile-name p'],
  ],
  [
    'wiring/missing-wait',
    'ec2 wait instance-running --instance-ids <ID>',
    [launch({ ID: '$.Instances[0].InstanceId' }), 'elbv2 register-targets --target-group-arn t --targets Id=<ID>'],
  ],
  ['wiring/subnet-outside-vpc', '10.0.0.0/16', [vpc, subnet('10.1.0.0/24')]],
  ['wiring/subnet-overlap', 'from step 2', [vpc, subnet('10.0.0.0/23'), subnet('10.0.1.0/24')]],
  ['wiring/script', 'line 3', [launch('--user-data', '#!/bin/bash\necho <REGION>\necho "open')]],
  [
    'wiring/unknown-image',
    'did you mean shop?',
    [
      'ecr create-repository --repository-name shop',
      launch('--user-data', '#!/bin/sh\ndocker run <ACCOUNT_ID>.dkr.ecr.<REGION>.amazonaws.com/shop-app:1'),
    ],
  ],
  ['wiring/placeholder-spelling', 'write <VPC>', [vpc, 'ec2 describe-vpcs --vpc-ids {{VPC}}']],
  [
    'wiring/no-handler',
    'compiled',
    [
      'lambda create-function --function-name f --role arn:aws:iam::123456789012:role/r --runtime java21 --handler a.B --zip-file fileb://-',
    ],
  ],
  ['advice/open-admin-port', 'port 22', [`${ingress} --protocol tcp --port 22 --cidr 0.0.0.0/0`]],
  ['advice/open-admin-port', 'every port', [`${ingress} --ip-permissions IpProtocol=-1,Ipv6Ranges=[{CidrIpv6=::/0}]`]],
  [
    'advice/public-bucket',
    'public',
    [step('s3api put-bucket-policy --bucket b --policy', policy({ Principal: '*', Action: 's3:GetObject' }))],
  ],
  ['advice/public-database', 'public', ['rds modify-db-instance --db-instance-identifier d --publicly-accessible']],
  [
    'advice/wildcard-grant',
    's3:*',
    [step('iam create-policy --policy-name p --policy-document', policy({ Action: 's3:*', Resource: '*' }))],
  ],
  [
    'advice/inline-secret',
    '--secret',
    ['rds modify-db-instance --db-instance-identifier d --master-user-password hunter2hunter2'],
  ],
])('%s is found, and says "%s"', (code, text, steps) => {
  const { findings } = checkPlan(steps);
  expect(findings.map((finding) => finding.code)).toEqual([code]);
  expect(`${findings[0].message} ${findings[0].hint}`).toContain(text);
});

test.each([
  ['an abbreviated flag', ['ec2 create-vpc --cidr 10.0.0.0/16']],
  [
    'a function named by its ARN',
    ['lambda get-function --function-name arn:aws:lambda:us-east-1:123456789012:function:f'],
  ],
  [
    'a subnet in a second range',
    [vpc, 'ec2 associate-vpc-cidr-block --vpc-id <VPC> --cidr-block 10.1.0.0/16', subnet('10.1.0.0/24')],
  ],
  ['the same subnet in two VPCs', [vpc, subnet('10.0.1.0/24'), vpc, subnet('10.0.1.0/24')]],
  ['a path into a map', [step('sqs get-queue-attributes --queue-url u', { A: '$.Attributes.QueueArn' })]],
  [
    'a heredoc and shell variables',
    [launch('--user-data', "#!/bin/bash\ncat <<EOF>/x\nit's ${REGION}\nEOF\nfor i in 1 2; do echo $i; done")],
  ],
  ['a public web port', [`${ingress} --protocol tcp --port 443 --cidr 0.0.0.0/0`]],
])('%s is fine', (_, steps) => {
  expect(codesOf(steps)).toEqual([]);
});

const route53 = (action) =>
  `route53 change-resource-record-sets --hosted-zone-id Z --change-batch {"Changes":[{"Action":"${action}"}]}`;

test.each(
  Object.entries({
    destroy: [
      's3 rm s3://b/k',
      's3 rb s3://b',
      's3 mv s3://b/a s3://b/c',
      's3 sync . s3://b --del',
      'sqs purge-queue',
      'kms schedule-key-deletion',
      'ecr batch-delete-image',
      'ec2 deregister-image',
      'ec2 release-address',
      'organizations close-account',
      'cognito-idp admin-delete-user',
      route53('DELETE'),
      'dynamodb batch-write-item --request-items {"t":[{"DeleteRequest":{}}]}',
      'dynamodb transact-write-items --cli-input-json {"TransactItems":[{"Delete":{}}]}',
    ],
    change: [
      's3 sync . s3://b',
      'ec2 delete-tags',
      'iam untag-role',
      's3api delete-bucket-tagging',
      'rds remove-tags-from-resource',
      route53('UPSERT'),
      'kms cancel-key-deletion',
      'dynamodb batch-write-item --request-items {"t":[{"PutRequest":{"Item":{"DeleteRequest":{"S":"x"}}}}]}',
      'sqs frobnicate',
    ],
    create: ['sqs create-queue --queue-name delete-me', 'ec2 run-instances'],
    read: [
      'ec2 wait instance-terminated',
      'ec2 describe-instances --filters Name=a,Values=terminate',
      'dynamodb batch-get-item',
    ],
  }).flatMap(([effect, commands]) => commands.map((command) => [command, effect])),
)('the effect of %s is %s', (command, effect) => {
  expect(describeCommand(command).effect).toBe(effect);
});

test.each([
  [{ operations: ['iam create-user'] }, 'iam create-user --user-name u', 'operation'],
  [{ operations: ['s3:DeleteBucket'] }, 's3 rb s3://b', 'operation'],
  [{ services: ['s3'] }, 's3api list-buckets', 'service'],
  [{ regions: ['eu-*'] }, 'sqs list-queues --reg eu-west-1', 'region'],
])('the policy %j denies %s', (deny, command, kind) => {
  expect(codesOf([command], { destroyer: true, policies: [{ file: 'f', policy: { deny } }] })).toEqual([
    `policy/denied-${kind}`,
  ]);
});

test("a malformed policy fails closed, and a project cannot loosen the user's", async () => {
  const w = await world();
  const plan = planOf(['sqs create-queue --queue-name a']);
  for (const text of [
    'policy:\n  deny:\n    service: [sqs]',
    'policy:\ndeny:\n  services: [sqs]',
    'policy:\n  deny:\n    services: sqs',
  ]) {
    w.write('.clanker.yaml', text);
    expect((await w.apply(plan)).result).toMatchObject({ status: 'rejected', error: { code: 'config/invalid' } });
  }
  w.write('../.clanker.yaml', 'policy:\n  deny:\n    regions: [us-*]');
  w.write('.clanker.yaml', 'policy:\n  deny:\n    regions: []');
  expect((await w.apply(plan)).events[0].code).toBe('policy/denied-region');
  expect(w.proxy.count('CreateQueue')).toBe(0);
});

test.each(VERSIONS)('check follows the installed CLI, offline, and sees into files (%s)', async (version) => {
  const w = await world({ version });
  w.write('changes.json', { Changes: [{ Action: 'DELETE', ResourceRecordSet: { Name: 'a', Type: 'A' } }] });
  const steps = [
    'logs tail group',
    'ec2 create-subnet --vpc-id v --cider x',
    'route53 change-resource-record-sets --hosted-zone-id Z --change-batch file://changes.json',
  ];
  const { exitCode, stdout } = await w.clanker(['check', '-', '--json'], { input: JSON.stringify(planOf(steps)) });
  const found = JSON.parse(stdout).findings.map(({ step, code }) => `${step} ${code}`);
  expect(found).toEqual([
    ...(version === 'v1' ? ['1 syntax/unknown-operation'] : []),
    '2 syntax/unknown-flag',
    '3 policy/destroy',
  ]);
  expect([exitCode, w.proxy.calls]).toEqual([2, []]);
});

test('with no CLI, check says what went unchecked, and the gate still holds', async () => {
  const w = await world({ env: { PATH: '/nowhere' } });
  const { findings } = await w.json(
    'check',
    w.write('plan.json', planOf(['ec2 nonsense', route53('DELETE'), 'sqs list-queues --profile p'])),
  );
  expect(findings.map(({ code }) => code)).toEqual(['syntax/unchecked', 'policy/destroy', 'policy/redirect']);
});
