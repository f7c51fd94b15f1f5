import { expect, test } from 'vitest';
import { parallelItems } from '../../../src/apply/schedule/parallel.ts';
import { aws } from '../../support/checking.ts';
import { planOf, step, trustPolicy } from '../../support/plans.ts';
import { awsError } from '../../support/proxy.ts';
import { threeTier } from '../../support/three-tier.ts';

import { queueNames, world } from '../../support/world.ts';

/** Whether a step, by default the last, starts only after the step of that index has ended. */
async function follows(steps, index, later = -1) {
  const { commands } = planOf(steps);
  const items = await parallelItems(commands, aws, {
    lookup: (name) => ({ NAME: 'app', DEPLOY_ID: 'a1' })[name],
    isSecret: () => false,
  });
  const needs = items.map((item) => item.needs);
  const before = new Set(needs.at(later));
  for (const earlier of before) for (const other of needs[earlier]) before.add(other);
  return before.has(index);
}

const vpc = step('ec2 create-vpc --cidr-block 10.0.0.0/16', { VPC: '$.Vpc.VpcId' });
const subnet = (name) =>
  step('ec2 create-subnet --vpc-id <VPC> --cidr-block 10.0.1.0/24', { [name]: '$.Subnet.SubnetId' });
const role = step('iam create-role --role-name app --assume-role-policy-document', trustPolicy('lambda'), {
  ROLE: '$.Role.Arn',
});
const attach = (name) =>
  `iam attach-role-policy --role-name ${name} --policy-arn arn:aws:iam::aws:policy/ReadOnlyAccess`;
const balancer = (net) =>
  step(`elbv2 create-load-balancer --name web --subnets ${net}`, { LB: '$.LoadBalancers[0].LoadBalancerArn' });
const gateway = (id) => `ec2 attach-internet-gateway --vpc-id ${id} --internet-gateway-id igw-12345678`;
const queue = (name) => `sqs create-queue --queue-name ${name}`;
const database = [
  'rds create-db-instance --db-instance-identifier db --vpc-security-group-ids <A>',
  'rds wait db-instance-available --db-instance-identifier db',
];

test.each([
  ['a literal name', [role, attach('app')], 0],
  ['a bucket made by the other command', ['s3 mb s3://site', 's3api put-bucket-tagging --bucket site'], 0],
  [
    'an account setting that names a thing',
    [
      step('kms create-key', { K: '$' }),
      'ec2 modify-ebs-default-kms-key-id --kms-key-id <K>',
      'ec2 create-volume --size 1',
    ],
    1,
  ],
  [
    'a change to an older thing that it may rest on',
    [attach('old'), 'lambda create-event-source-mapping --function-name f'],
    0,
  ],
  [
    'an ARN inside a structure',
    [
      'elbv2 create-listener --load-balancer-arn arn:aws:e:::lb --default-actions TargetGroupArn=arn:aws:e:::tg',
      'ecs create-service --service-name s --load-balancers targetGroupArn=arn:aws:e:::tg',
    ],
    0,
  ],
  [
    'a name spelt another way',
    [
      step('sts get-caller-identity', { ME: '$' }),
      's3api create-bucket --bucket t-<ME>',
      'cloudtrail create-trail --name a --s3-bucket-name t-1',
    ],
    1,
  ],
  ['a name given as a variable', [role, attach('<NAME>')], 0],
  ['a change to what it uses', [role, attach('app'), 'lambda create-function --function-name f --role <ROLE>'], 1],
  ['a change to what that was built on', [vpc, subnet('A'), gateway('<VPC>'), balancer('<A>')], 2],
  ['a change to an older network', [gateway('vpc-12345678'), balancer('subnet-12345678')], 0],
  [
    'a listener, for a service',
    [
      vpc,
      subnet('A'),
      balancer('<A>'),
      step('elbv2 create-target-group --name t', { TG: '$' }),
      'elbv2 create-listener --load-balancer-arn <LB> --default-actions Type=forward,TargetGroupArn=<TG>',
      'ecs create-service --service-name s --load-balancers targetGroupArn=<TG>',
    ],
    4,
  ],
  [
    'a wait',
    [vpc, subnet('A'), ...database, 'rds create-db-snapshot --db-instance-identifier db --db-snapshot-identifier s'],
    3,
  ],
  [
    'a bucket in a host name',
    ['s3api create-bucket --bucket site', 'cloudfront create-distribution --origin-domain-name site.s3.amazonaws.com'],
    0,
  ],
  [
    'a service that names the family which it registers again',
    [
      'ecs register-task-definition --family web',
      'ecs create-service --service-name a --task-definition web',
      'ecs register-task-definition --family web --cpu 512',
    ],
    1,
  ],
  [
    'the NAT gateway of its route, when the wait comes after that route',
    [
      ...[vpc, subnet('A'), step('ec2 create-nat-gateway --subnet-id <A>', { NAT: '$.NatGateway.NatGatewayId' })],
      step('ec2 create-route-table --vpc-id <VPC>', { RT: '$.RouteTable.RouteTableId' }),
      'ec2 create-route --route-table-id <RT> --destination-cidr-block 0.0.0.0/0 --nat-gateway-id <NAT>',
      'ec2 associate-route-table --route-table-id <RT> --subnet-id <A>',
      'ec2 wait nat-gateway-available --nat-gateway-ids <NAT>',
      'ec2 run-instances --subnet-id <A>',
    ],
    6,
  ],
  [
    'a subnet group that is spelt in another case',
    [
      'rds create-db-subnet-group --db-subnet-group-name Shop-DB',
      'rds create-db-instance --db-instance-identifier db --db-subnet-group-name shop-db',
    ],
    0,
  ],
  ['what a list would show', [queue('a'), 'sqs list-queues'], 0],
  ['a list, for a later change', ['sqs list-queues', queue('a')], 0],
  [
    'what is inside a thing that it reads',
    [vpc, subnet('A'), 'ec2 describe-subnets --filters Name=vpc-id,Values=<VPC>'],
    1,
  ],
  ['anything, for an event', [queue('a'), 'sns publish --topic-arn t --message m'], 0],
  ['a setting of the account', ['ec2 enable-ebs-encryption-by-default', queue('a')], 0],
  ['a removal', ['sns delete-topic --topic-arn t', queue('a')], 0],
  [
    'after',
    [
      { ...step(queue('a')), id: 'first' },
      { ...step(queue('b')), after: ['first'] },
    ],
    0,
  ],
])('a step waits for %s', async (_, steps, index) => expect(await follows(steps, index)).toBe(true));

test.each([
  ['an unrelated thing', [role, queue('a')], 0],
  ['a namesake in another service', [role, queue('app')], 0],
  [
    'a slow thing in an older network',
    [
      'rds create-db-cluster --db-cluster-identifier c --vpc-security-group-ids sg-12345678',
      'rds wait db-cluster-available --db-cluster-identifier c',
      queue('a'),
    ],
    1,
  ],
  [
    'another service of its cluster',
    [
      'ecs create-cluster --cluster-name c',
      'ecs create-service --cluster c --service-name a',
      'ecs wait services-stable --cluster c --services a',
      'ecs create-service --cluster c --service-name b',
    ],
    2,
  ],
  ['a sibling', [vpc, subnet('A'), subnet('B')], 1],
  ['a slow neighbour', [vpc, subnet('A'), ...database, balancer('<A>')], 3],
])('a step does not wait for %s', async (_, steps, index) => expect(await follows(steps, index)).toBe(false));

const inThreeTier = (text) => threeTier.commands.findIndex(({ args }) => args.join(' ').includes(text));

test.each([
  ['create-db-instance', 'wait nat-gateway', false],
  ['create-load-balancer', 'wait nat-gateway', false],
  ['create-listener', 'wait db-instance', false],
  ['create-auto-scaling-group', 'wait db-instance', false],
  ['create-nat-gateway', 'attach-internet-gateway', true],
  ['create-load-balancer', 'attach-internet-gateway', true],
  ['--nat-gateway-id <NAT>', 'wait nat-gateway', true],
  ['create-db-instance', 'modify-vpc-attribute', true],
  ['create-auto-scaling-group', '--nat-gateway-id <NAT>', true],
  ['create-auto-scaling-group', '--route-table-id <APP_ROUTES> --subnet-id <APP_B>', true],
  ['create-auto-scaling-group', '--gateway-id <IGW>', true],
  ['create-auto-scaling-group', '--port 5432', true],
  ['create-auto-scaling-group', 'attach-role-policy', true],
  ['create-auto-scaling-group', 'add-role-to-instance-profile', true],
])('in one VPC, whether %s waits for %s is %s', async (later, earlier, waits) => {
  expect(await follows(threeTier.commands, inThreeTier(earlier), inThreeTier(later))).toBe(waits);
});

test('waits hold up nothing else, however few steps may run at once', async () => {
  const w = await world();
  const steps = ['a', 'b', 'c'].flatMap((name) => [
    `dynamodb create-table --table-name ${name}-<DEPLOY_ID> --attribute-definitions AttributeName=id,AttributeType=S --key-schema AttributeName=id,KeyType=HASH --billing-mode PAY_PER_REQUEST`,
    `dynamodb wait table-exists --table-name ${name}-<DEPLOY_ID>`,
  ]);
  // No table is ready until the queue is made.
  w.proxy.fault = (call) =>
    call.action === 'DescribeTable' && w.proxy.count('CreateQueue') === 0
      ? awsError(call, 400, 'ResourceNotFoundException')
      : undefined;
  const { result } = await w.apply(planOf([...steps, queue('q')]), '--parallel', '2', '--timeout', '30s');
  expect(result.error).toBeUndefined();
});

test('a failure starts nothing new and lets running steps finish', async () => {
  const w = await world();
  const plan = planOf(['a', 'b', 'c'].map((name) => queue(`${name}-<DEPLOY_ID>`)));
  const child = w.startApply(plan, '--parallel', '2');
  const failed = new Promise((resolve) => child.stderr.on('data', (text) => String(text).includes('✗') && resolve()));
  w.proxy.fault = (call) =>
    call.body.includes('"a-') ? awsError(call, 400, 'Odd') : call.isChange ? failed : undefined;
  expect([(await child).exitCode, await queueNames(w)]).toEqual([1, [expect.stringMatching(/^b-/)]]);
});

test('a kill with several changes in flight loses none and repeats none', async () => {
  const w = await world();
  const plan = planOf([1, 2, 3].map((i) => `ec2 create-vpc --cidr-block 10.${i}.0.0/16`));
  const child = w.startApply(plan, '--parallel', '3');
  let acted = 0;
  w.proxy.fault = async ({ isChange }, forward) => {
    if (!isChange) return undefined;
    await forward();
    if (++acted === 3) child.kill('SIGKILL');
    return (await child) && 'drop';
  };
  await child;
  w.proxy.fault = undefined;
  expect([(await w.apply(plan, '--parallel', '3')).result.ran, w.proxy.count('CreateVpc')]).toEqual([3, 3]);
});
