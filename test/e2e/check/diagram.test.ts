import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../../src/base/files.ts';
import { diagramAsMermaid } from '../../../src/check/diagram/mermaid.ts';
import { diagramOfPlan } from '../../../src/check/diagram/of-plan.ts';
import { aws, checkPlan } from '../../support/checking.ts';
import { hostilePlan } from '../../support/hostile-plan.ts';
import { largePlan } from '../../support/large-plan.ts';
import { cloudExample, EXAMPLES, example, planOf, step } from '../../support/plans.ts';
import { servePrices } from '../../support/price-list.ts';
import { threeTier } from '../../support/three-tier.ts';
import { world } from '../../support/world.ts';

const written = (name) => JSON.parse(readFileSync(packagePath('test', 'plans', `${name}.json`), 'utf8'));

async function draw(plan) {
  const diagram = await diagramOfPlan(checkPlan(plan, { destroyer: true }), aws);
  const box = (id) => diagram.boxes.find((one) => one.id === id);
  const label = ({ type, name }) => `${type} ${name.replace('-<DEPLOY_ID>', '')}`.trim();
  const pathOf = (one) => (one ? [...pathOf(box(one.parent)), label(one)] : []);
  return {
    ...diagram,
    paths: diagram.boxes.map((one) => pathOf(one).join(' / ')),
    statuses: diagram.boxes.flatMap((one) => (one.status ? `${one.status} ${label(one)}` : [])),
    links: diagram.arrows.map(
      ({ from, to, kind, label: text }) => `${label(box(from))} > ${label(box(to))}: ${kind}${text ? ` ${text}` : ''}`,
    ),
  };
}

test('resources are inside their region, VPC and subnets, and traffic runs from the internet to the database', async () => {
  const { paths, links } = await draw(threeTier);
  expect(paths).toContainEqual(
    expect.stringMatching(/^Region \/ VPC shop \/ Across 2 public subnets \/ public subnet \S+ \/ NAT gateway/),
  );
  expect(paths).toContainEqual(
    expect.stringMatching(/^Region \/ VPC shop \/ Across 2 private subnets \/ RDS database/),
  );
  expect(links.filter((link) => link.includes('traffic'))).toEqual([
    expect.stringMatching(/^Internet > load balancer \S+: traffic 80$/),
    expect.stringMatching(/^load balancer \S+ > Auto Scaling group \S+: traffic 80$/),
    expect.stringMatching(/^Auto Scaling group \S+ > RDS database \S+: traffic 5432$/),
  ]);
});

test.each([
  [
    'sqs-dlq',
    example('sqs-dlq'),
    [
      'SQS queue orders > SQS queue orders-dlq: trigger failed',
      'alarm orders-dlq-not-empty > SNS topic orders-dlq-alerts: trigger',
      'SQS queue orders-dlq > alarm orders-dlq-not-empty: trigger',
    ],
  ],
  [
    'an API whose parts all have one name',
    written('todo-rest-api'),
    [
      'Internet > REST API todos: traffic',
      'REST API todos > Lambda function todos: traffic',
      'Lambda function todos > DynamoDB table todos: uses',
    ],
  ],
  [
    'resources that exist already',
    planOf([
      'lambda create-event-source-mapping --function-name old --event-source-arn arn:aws:sqs:us-east-1:111111111111:jobs',
    ]),
    ['SQS queue jobs > Lambda function old: trigger'],
  ],
])('the arrows of %s', async (_, plan, links) => {
  expect((await draw(plan)).links).toEqual(links);
});

test('a change to a part updates its resource, and only its own removal deletes it', async () => {
  const { statuses } = await draw([
    'iam detach-role-policy --role-name kept --policy-arn arn:aws:iam::aws:policy/ReadOnlyAccess',
    's3api delete-bucket-policy --bucket kept',
    's3 rb s3://gone',
    'ec2 terminate-instances --instance-ids i-1 i-2',
    'sqs delete-queue --queue-url https://sqs.us-east-1.amazonaws.com/111111111111/gone',
    'ec2 run-instances --image-id ami-1 --subnet-id subnet-1 --region eu-west-1',
  ]);
  expect(statuses).toEqual([
    ...['create EC2 instance', 'update role kept', 'update S3 bucket kept', 'delete S3 bucket gone'],
    ...['delete EC2 instance i-1', 'delete EC2 instance i-2', 'delete SQS queue gone'],
    'existing subnet subnet-1',
  ]);
});

test('a resource that is deleted and created again is not drawn as just created', async () => {
  const { statuses } = await draw([
    ...[
      'sqs delete-queue --queue-url https://sqs.us-east-1.amazonaws.com/111111111111/jobs',
      'sqs create-queue --queue-name jobs',
    ],
    ...['glue delete-database --name sales', 'glue create-database --name sales'],
  ]);
  expect(statuses).toEqual(['replace SQS queue jobs', 'replace glue database sales']);
});

test('a loop over what another loop produced is drawn for each item', async () => {
  const { links, boxes } = await draw([
    step('sns create-topic --name news', { TOPIC: '$.TopicArn' }),
    {
      ...step('sqs create-queue --queue-name <NAME>', { URLS: '$.QueueUrl' }),
      forEach: { as: 'NAME', in: ['a', 'b'] },
    },
    {
      ...step('sqs get-queue-attributes --queue-url <URL> --attribute-names QueueArn', {
        ARNS: '$.Attributes.QueueArn',
      }),
      forEach: { as: 'URL', in: '<URLS>' },
    },
    {
      ...step('sns subscribe --topic-arn <TOPIC> --protocol sqs --notification-endpoint <ARN>'),
      forEach: { as: 'ARN', in: '<ARNS>' },
    },
    { ...step('sqs create-queue --queue-name many-<N>'), forEach: { as: 'N', count: 250 } },
  ]);
  expect(links).toEqual(['SNS topic news > SQS queue a: trigger', 'SNS topic news > SQS queue b: trigger']);
  expect(boxes.at(-1).detail).toBe('one for each item of a loop');
});

test.each([
  ['IpRanges=[{CidrIp=0.0.0.0/0}]', ['Internet > load balancer web: traffic 80']],
  ['PrefixListIds=[{PrefixListId=pl-1}]', []],
])('a load balancer that admits %s has the arrows %j', async (source, links) => {
  const drawn = await draw([
    step('ec2 create-security-group --group-name g --description d --vpc-id vpc-1', { GROUP: '$.GroupId' }),
    `ec2 authorize-security-group-ingress --group-id <GROUP> --ip-permissions IpProtocol=tcp,FromPort=80,ToPort=80,${source}`,
    step('elbv2 create-load-balancer --name web --subnets subnet-1 subnet-2 --security-groups <GROUP>', {
      LB: '$.LoadBalancers[0].LoadBalancerArn',
    }),
    'elbv2 create-listener --load-balancer-arn <LB> --protocol HTTP --port 80 --default-actions Type=fixed-response',
  ]);
  expect(drawn.links).toEqual(links);
});

test('steps that the plan does not choose are not drawn', async () => {
  const w = await world();
  const steps = ['up', 'spare'].map((name) => ({ ...step(`sqs create-queue --queue-name ${name}`), groups: [name] }));
  const { stdout } = await w.clanker([
    'show',
    w.write('plan.json', planOf(steps, { only: ['up'] })),
    '--format',
    'markdown',
  ]);
  expect(stdout.match(/(?<=SQS queue<br><b>)\w+/g)).toEqual(['up']);
});

test('every step that changes the account is in some box', async () => {
  const others = readdirSync(packagePath('test', 'plans')).map((file) => written(file.replace('.json', '')));
  for (const plan of [...EXAMPLES.map(example), ...others]) {
    const changing = checkPlan(plan).commands.flatMap(({ effect }, i) => (effect === 'read' ? [] : i + 1));
    const drawn = new Set((await draw(plan)).boxes.flatMap(({ steps }) => steps));
    expect(
      changing.filter((step) => !drawn.has(step)),
      plan.summary,
    ).toEqual([]);
  }
});

test('Mermaid gets 100 resources within its limits, and no markup from the plan', async () => {
  const large = await draw(largePlan(18));
  expect(large.statuses.length).toBeGreaterThanOrEqual(100);
  expect(diagramAsMermaid(large).source).toContain('team-18-worker');
  const { source } = diagramAsMermaid(await draw(hostilePlan));
  expect(source.replace(/<\/?b>|<br>/g, '')).not.toMatch(/<|`|direction TB|\$\$|"\] /);
});

test('the diff colours each iteration of a loop by itself, adds the cost, and shows no secret', async () => {
  const w = await world();
  w.proxy.fault = servePrices;
  await w.aws('sqs create-queue', { QueueName: 'old' });
  await w.aws('logs create-log-group', { logGroupName: 'kept' });
  const plan = planOf([
    { args: ['sqs', 'create-queue', '--queue-name', '<NAME>'], forEach: { in: ['old', 'new'], as: 'NAME' } },
    'logs put-retention-policy --log-group-name kept --retention-in-days 7',
    'secretsmanager create-secret --name db --secret-string canary-value',
  ]);
  const review = async (format) => (await w.clanker(['diff', w.write('plan.json', plan), '--format', format])).stdout;
  const page = await review('html');
  const cards = [...page.matchAll(/class="card \w+ is-(\w+)"[^>]*><title>(.*)/g)].map(
    ([, status, title]) => `${status} ${title}`,
  );
  expect(cards.sort()).toEqual([
    'create SQS queue new',
    'create Secret db',
    'none SQS queue old',
    'update Log group kept',
  ]);
  expect(page.indexOf('$0.40/mo')).toBeGreaterThan(0);
  expect(page.indexOf('<figure')).toBeLessThan(page.indexOf('<dl>'));
  const markdown = await review('markdown');
  expect(markdown).toMatch(/^## .*\n\n```mermaid\nflowchart/);
  expect(page + markdown).not.toContain('canary');
});

test("another cloud's resources are drawn inside their networks", async () => {
  const w = await world();
  const { stdout } = await w.clanker([
    'show',
    w.write('plan.json', cloudExample('azure-network')),
    '--format',
    'markdown',
  ]);
  expect(stdout).toMatch(
    /subgraph .*Resource group web.*\n +subgraph .*Virtual network web.*\n +\w+\[.*Subnet<br><b>front/,
  );
});
