import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { withCost } from '../../../src/changes/cost.ts';
import { withValues } from '../../../src/check/known-steps.ts';
import { reviewAsHtml } from '../../../src/check/review/html.ts';
import { reviewAsMarkdown } from '../../../src/check/review/markdown.ts';
import { reviewOf } from '../../../src/check/review/model.ts';
import { HOURLY_COMMANDS } from '../../../src/providers/aws/command/marks.ts';
import { aws, checkPlan } from '../../support/checking.ts';
import { EXAMPLES, example, planOf, step } from '../../support/plans.ts';
import { getProducts } from '../../support/price-list.ts';

const answer = (args) => ({ ok: true, output: getProducts({ ServiceCode: args[3], Filters: JSON.parse(args[5]) }) });

/** An account with a cache of its own. */
function account(target = {}, reply = answer) {
  const calls = [];
  return {
    calls,
    target: { cloud: 'aws', account: '1', region: 'us-east-1', endpoint: randomUUID(), ...target },
    readOnce: async (args) => reply(args, calls.push(args)),
  };
}

const costOf = async (plan, reader = account()) => (await withCost(checkPlan(plan), aws, reader)).cost;
const linesOf = ({ priced, unpriced }) => [
  ...priced.map(({ resource, monthly }) => `${resource}: ${monthly}`),
  ...unpriced.map(({ resource }) => `${resource}: not priced`),
];

const AL2023 = 'resolve:ssm:/aws/service/ami-amazon-linux-latest/al2023-ami-kernel-default-x86_64';
const RUN = 'ec2 run-instances --instance-type t3.micro --no-associate-public-ip-address --image-id';
const SUBNET = step('ec2 create-subnet --vpc-id vpc-1 --cidr-block 10.0.0.0/24', { SUBNET: '$.Subnet.SubnetId' });
const TEMPLATE = step(
  'ec2 create-launch-template --launch-template-name web --launch-template-data',
  JSON.stringify({ ImageId: AL2023, InstanceType: 't3.micro' }),
  { TEMPLATE: '$.LaunchTemplate.LaunchTemplateId' },
);
const GROUP =
  'autoscaling create-auto-scaling-group --auto-scaling-group-name web --min-size 1 --max-size 9 --desired-capacity 3 --vpc-zone-identifier <SUBNET> --launch-template';
const task = (more = '') =>
  step(`ecs register-task-definition --family web --container-definitions [] --cpu 512 --memory 1GB${more}`, {
    TASK: '$.taskDefinition.taskDefinitionArn',
  });
const SERVICE = 'ecs create-service --service-name web --desired-count 2 --launch-type FARGATE --task-definition';
const POSTGRES = 'rds create-db-instance --db-instance-identifier a --engine postgres --db-instance-class db.t4g.micro';
const AURORA = 'rds create-db-instance --db-instance-identifier a --engine aurora-mysql --db-cluster-identifier c';
const CLUSTER = 'rds create-db-cluster --db-cluster-identifier c --engine aurora-mysql';
const NAT = 'ec2 create-nat-gateway --subnet-id subnet-1';
const FREE_CLUSTER = 'Aurora cluster, apart from its instances: 0';
const THREE_MICROS = ['3 × t3.micro instance, Linux: 22.78', '3 × gp3 volume, 8 GB: 1.92'];

test.each([
  [
    'instances in the default VPC',
    [`ec2 run-instances --instance-type t3.micro --count 1:3 --image-id ${AL2023}`],
    [...THREE_MICROS, '3 × public IPv4 address: 10.95'],
  ],
  [
    'an image that the plan does not describe',
    [`${RUN} ami-1 --block-device-mappings DeviceName=/dev/sdf,Ebs={VolumeSize=50}`],
    ['t3.micro instance, if its image is Linux: 7.59', 'gp2 volume, 50 GB: 5', 'root volume: not priced'],
  ],
  [
    'Windows',
    [
      step('ssm get-parameter --name /aws/service/ami-windows-latest/Base', { AMI: '$.Parameter.Value' }),
      `${RUN} <AMI>`,
    ],
    ['t3.micro instance, Windows: 14.31', 'root volume: not priced'],
  ],
  [
    'spot',
    [`${RUN} ${AL2023} --instance-market-options MarketType=spot`],
    ['gp3 volume, 8 GB: 0.64', 't3.micro instance: not priced'],
  ],
  ['a group in a private subnet', [SUBNET, TEMPLATE, `${GROUP} LaunchTemplateId=<TEMPLATE>`], THREE_MICROS],
  [
    'a group in a public subnet',
    [
      ...[SUBNET, 'ec2 modify-subnet-attribute --subnet-id <SUBNET> --map-public-ip-on-launch'],
      ...[TEMPLATE, `${GROUP} LaunchTemplateName=web`],
    ],
    [...THREE_MICROS, '3 × public IPv4 address: 10.95'],
  ],
  ['a template outside the plan', [SUBNET, TEMPLATE, `${GROUP} LaunchTemplateName=other`], ['instances: not priced']],
  [
    'EKS',
    [
      'eks create-cluster --name c --role-arn r --resources-vpc-config subnetIds=subnet-1',
      'eks create-nodegroup --cluster-name c --nodegroup-name n --node-role r --subnets subnet-1',
    ],
    [
      ...['EKS control plane: 73', '2 × t3.medium instance, Linux: 60.74', '2 × gp3 volume, 20 GB: 3.2'],
      'public IPv4 address: not priced',
    ],
  ],
  [
    'a fast volume',
    ['ec2 create-volume --availability-zone us-east-1a --volume-type gp3 --size 100 --iops 4000 --throughput 225'],
    ['gp3 volume, 100 GB, 4000 IOPS: 17'],
  ],
  [
    'endpoints',
    [
      'ec2 create-vpc-endpoint --vpc-id vpc-1 --service-name s3',
      'ec2 create-vpc-endpoint --vpc-id vpc-1 --service-name sqs --vpc-endpoint-type Interface --subnet-ids a b',
    ],
    ['2 × VPC endpoint in one zone: 14.6'],
  ],
  [
    'load balancers',
    ['elbv2 create-load-balancer --name a --subnets a b', 'elbv2 create-load-balancer --name b --scheme internal'],
    ['application load balancer: 16.43', '2 × public IPv4 address: 7.3', 'application load balancer: 16.43'],
  ],
  [
    'Fargate',
    [task(), `${SERVICE} <TASK> --network-configuration awsvpcConfiguration={subnets=[a],assignPublicIp=ENABLED}`],
    ['2 × Fargate task, 0.5 vCPU, 1 GB: 36.04', '2 × public IPv4 address: 7.3'],
  ],
  [
    'Fargate on Arm',
    [task(' --runtime-platform cpuArchitecture=ARM64'), `${SERVICE} web`],
    ['2 × Fargate task, 0.5 vCPU, 1 GB, Arm: 28.84'],
  ],
  [
    'RDS in two zones',
    [`${POSTGRES} --allocated-storage 20 --multi-az --manage-master-user-password`],
    ['RDS PostgreSQL db.t4g.micro, Multi-AZ: 23.36', 'gp3 database storage, 20 GB: 4.6', 'secret: 0.4'],
  ],
  [
    'a size that is not given yet',
    [`${POSTGRES} --allocated-storage <SIZE> --no-multi-az`],
    ['RDS PostgreSQL db.t4g.micro, Single-AZ: 11.68', 'gp3 database storage, ? GB: not priced'],
  ],
  [
    'Aurora',
    [`${CLUSTER} --storage-type aurora-iopt1`, `${AURORA} --db-instance-class db.r6g.large`],
    [FREE_CLUSTER, 'Aurora MySQL db.r6g.large: 246.74'],
  ],
  [
    'Aurora Serverless',
    [
      `${CLUSTER} --serverless-v2-scaling-configuration MinCapacity=0.5,MaxCapacity=8`,
      `${AURORA} --db-instance-class db.serverless`,
    ],
    [FREE_CLUSTER, 'Aurora MySQL Serverless, its minimum of 0.5 ACU: 43.8'],
  ],
  [
    'a sharded cache',
    [
      'elasticache create-replication-group --replication-group-id a --replication-group-description a --cache-node-type cache.t4g.micro --num-node-groups 2 --replicas-per-node-group 1',
    ],
    ['4 × ElastiCache Redis cache.t4g.micro: 46.72'],
  ],
  [
    'streams',
    ['kinesis create-stream --stream-name a --shard-count 2', 'kinesis create-stream --stream-name b'],
    ['2 × Kinesis shard: 21.9', 'on-demand Kinesis stream: 29.2'],
  ],
  [
    'a provisioned table with an index',
    [
      'dynamodb create-table --table-name a --provisioned-throughput ReadCapacityUnits=10,WriteCapacityUnits=5 --global-secondary-indexes IndexName=b,ProvisionedThroughput={ReadCapacityUnits=10,WriteCapacityUnits=5}',
    ],
    ['DynamoDB table, 20 read and 10 write units: 6.64'],
  ],
  [
    'monthly fees',
    [
      ...['kms create-key', 'secretsmanager create-secret --name a', 'route53 create-hosted-zone --name a.example'],
      ...['cloudwatch put-metric-alarm --alarm-name a --period 60', 'cloudwatch put-metric-alarm --period 10'],
      ...['wafv2 create-web-acl --scope REGIONAL', 'wafv2 create-web-acl --scope CLOUDFRONT --rules [{},{}]'],
    ],
    [
      ...['KMS key: 1', 'secret: 0.4', 'hosted zone: 0.5', 'alarm: 0.1', 'high-resolution alarm: 0.3'],
      ...['web ACL with 0 rules: 5', 'web ACL with 2 rules: 7'],
    ],
  ],
  ["a step's own region", [`${NAT} --region eu-west-1`], ['NAT gateway, in eu-west-1: 35.04']],
  ['a loop', [{ ...step(NAT), forEach: { as: 'N', count: 3 } }], ['3 × NAT gateway: 98.55']],
  ['a loop over an unknown list', [{ ...step(NAT), forEach: { as: 'N', in: '<LIST>' } }], ['NAT gateway: not priced']],
  ['a resize', ['ecs update-service --service a --desired-count 9'], ['ecs update-service: not priced']],
  [
    'variables, and a group that does not run',
    planOf([{ ...step('kinesis create-stream --shard-count <N>'), groups: ['a'] }, NAT], {
      vars: { N: { default: '4' } },
      only: ['a'],
    }),
    ['4 × Kinesis shard: 43.8'],
  ],
])('it prices %s', async (_, plan, lines) => {
  expect(linesOf(await costOf(plan))).toEqual(lines);
});

test('each step that is marked as billed by the hour is priced, or listed as not priced', async () => {
  for (const plan of [planOf(HOURLY_COMMANDS), ...EXAMPLES.map(example)]) {
    const { priced, unpriced } = await costOf(plan);
    const marked = reviewOf(checkPlan(plan)).rows.filter(({ flags }) => flags.some(({ kind }) => kind === 'bills'));
    const listed = [...priced, ...unpriced].map((item) => item.step);
    expect(marked.filter(({ number }) => !listed.includes(number))).toEqual([]);
  }
});

test('a placeholder is followed after a diff has filled it in', async () => {
  const checked = checkPlan([task(), `${SERVICE} <TASK>`]);
  const known = checked
    .knownSteps()
    .map((one) => ({ ...one, step: withValues(one.step, () => 'arn:1'), isDone: true }));
  const { cost } = await withCost({ ...checked, knownSteps: () => known }, aws, account());
  expect(cost.priced).toMatchObject([{ step: 2, monthly: 36.04, exists: true }]);
});

const failing = (kind, code) => ({ ok: false, failure: { kind, code, message: code, certain: true } });

test.each([
  ['a slow API', {}, () => failing('timeout', 'Timeout'), 1, /too slow/],
  ['an odd reply', {}, () => ({ ok: true, output: {} }), 1, /not understood/],
  ['the sandbox', { sandbox: '1' }, answer, 0, /sandbox/],
  ['China', { region: 'cn-north-1' }, answer, 0, /US dollars/],
  ['GovCloud', { region: 'us-gov-west-1' }, answer, 0, /GovCloud/],
])('with %s nothing is priced, and two estimates wait at most once', async (_, target, reply, calls, why) => {
  const reader = account(target, reply);
  await costOf([NAT, 'kms create-key'], reader);
  const { unpriced } = await costOf([NAT, 'kms create-key'], reader);
  expect(unpriced.map((item) => item.why)).toEqual([expect.stringMatching(why), expect.stringMatching(why)]);
  expect(reader.calls).toHaveLength(calls);
});

test('a throttled call is sent again', async () => {
  const reader = account({}, (args, n) => (n === 1 ? failing('transient', 'ThrottlingException') : answer(args)));
  expect((await costOf([NAT], reader)).monthly).toBe(32.85);
});

test("the plan's text is masked and escaped in the section", async () => {
  const plan = [
    `${POSTGRES.replace('postgres', '<i>|\u001b[2J')} --master-user-password canary-password`,
    `${RUN.replace('t3.micro', 'canary-password')} ami-1`,
  ];
  const review = reviewOf(await withCost(checkPlan(plan), aws, account()));
  expect(JSON.stringify(review.cost)).not.toContain('canary');
  expect(review.cost.unpriced[0].resource).not.toContain('\u001b');
  expect(reviewAsMarkdown(review)).toMatch(/Not priced: &#60;i&#62;&#124;/);
  expect(reviewAsHtml(review)).toMatch(/Not priced: &#60;i&#62;/);
});
