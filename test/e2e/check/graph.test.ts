import { expect, test } from 'vitest';
import { matchesGlob, words } from '../../../src/base/text.ts';
import { MANAGED_ACTIONS } from '../../../src/providers/aws/graph/policy/managed.ts';
import { checkPlan } from '../../support/checking.ts';
import { managedStatements } from '../../support/iam-policies.ts';
import { modelServer } from '../../support/model-server.ts';
import { example, planOf, step, trustPolicy } from '../../support/plans.ts';
import { awsError } from '../../support/proxy.ts';
import { world } from '../../support/world.ts';

const textsOf = (findings) =>
  findings.filter(({ code }) => code.startsWith('graph/')).map(({ message, hint }) => `${message}; ${hint}`);
const warningsOf = (plan, options) => textsOf(checkPlan(plan, options).findings);

/** An example with one text replaced, and perhaps more steps. */
function edited(name, from, to, ...more) {
  const text = JSON.stringify(example(name));
  expect(text).toContain(from);
  const plan = JSON.parse(text.replaceAll(from, to));
  return { ...plan, commands: [...plan.commands, ...more] };
}

const allow = (Action, Resource, more) =>
  JSON.stringify({ Version: '2012-10-17', Statement: [{ Effect: 'Allow', Action, Resource, ...more }] });
const role = (service = 'lambda') =>
  step('iam create-role --role-name app --assume-role-policy-document', trustPolicy(service), { ROLE: '$.Role.Arn' });
const attach = (name) =>
  step(`iam attach-role-policy --role-name app --policy-arn arn:aws:iam::aws:policy/service-role/${name}`);
const inline = (document) => step('iam put-role-policy --role-name app --policy-name own --policy-document', document);
const LOGS = attach('AWSLambdaBasicExecutionRole');
const fn = (more = '', roleArn = '<ROLE>') =>
  step(
    `lambda create-function --function-name app --runtime python3.13 --handler index.handler --role ${roleArn} --zip-file fileb://- ${more}`.trim(),
    { FN: '$.FunctionArn' },
  );
const QUEUE = 'arn:aws:sqs:<REGION>:<ACCOUNT_ID>:jobs';
const mapping = step(`lambda create-event-source-mapping --function-name app --event-source-arn ${QUEUE}`);
const POLL = ['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes'];
const NETWORK = [
  step('ec2 create-vpc --cidr-block 10.0.0.0/16', { VPC: '$.Vpc.VpcId' }),
  step('ec2 create-subnet --vpc-id <VPC> --cidr-block 10.0.1.0/24', { SUBNET: '$.Subnet.SubnetId' }),
  step('ec2 create-internet-gateway', { IGW: '$.InternetGateway.InternetGatewayId' }),
  step('ec2 attach-internet-gateway --internet-gateway-id <IGW> --vpc-id <VPC>'),
];
const route = (table) =>
  step(`ec2 create-route --route-table-id ${table} --destination-cidr-block 0.0.0.0/0 --gateway-id <IGW>`);
const server = (subnet, more = '--associate-public-ip-address') =>
  step(
    `ec2 run-instances --image-id resolve:ssm:/image --subnet-id ${subnet} ${more} --user-data`,
    '#!/bin/bash\ndnf install -y git',
  );
const mainTable = (filter) =>
  step(`ec2 describe-route-tables --filters Name=vpc-id,Values=<VPC> ${filter}`, {
    MAIN: '$.RouteTables[0].RouteTableId',
  });

test.each([
  [
    'a target port that no rule opens',
    edited('fargate-web', 'containerPort=80', 'containerPort=8080'),
    /cannot reach the service nginx.*--port 8080 --source-group <ALB_SG>/,
  ],
  [
    'a rule for UDP',
    edited('alb-asg', '"<WEB_SG>","--protocol","tcp"', '"<WEB_SG>","--protocol","udp"'),
    /--group-id <WEB_SG> --protocol tcp --port 80/,
  ],
  [
    'a rule for the wrong group',
    edited('alb-asg', '"--source-group","<ALB_SG>"', '"--source-group","<WEB_SG>"'),
    /--source-group <ALB_SG>/,
  ],
  ['a rule for the wrong engine', edited('rds-postgres', '"5432"', '"3306"'), /cannot reach the database.*--port 5432/],
  [
    'a NAT gateway in a private subnet',
    edited('vpc-nat', '"<PUBLIC_SUBNET_1>","--allocation-id"', '"<PRIVATE_SUBNET_1>","--allocation-id"'),
    /<PRIVATE_SUBNET_1> is private/,
  ],
  ['a database in one zone', edited('rds-postgres', '<REGION>b', '<REGION>a'), /two zones/],
  [
    'a server with no address to fetch packages from',
    [...NETWORK, mainTable('Name=association.main,Values=true'), route('<MAIN>'), server('<SUBNET>', '--count 1')],
    /cannot install packages: it has no public address/,
  ],
  ['a role for another service', [role('ec2'), LOGS, fn()], /does not trust lambda.amazonaws.com/],
  [
    'a grant on another queue',
    [role(), LOGS, inline(allow(POLL, `${QUEUE}-dlq`)), fn(), mapping],
    /may not read its source.*put-role-policy/,
  ],
  ['a grant that comes too late', [role(), LOGS, fn(), mapping, inline(allow(POLL, QUEUE))], /move up/],
  ['a Deny', [role(), LOGS, inline(allow('logs:*', '*', { Effect: 'Deny' })), fn()], /a Deny statement/],
  [
    'a table that a function is told of',
    [role(), LOGS, step('dynamodb create-table --table-name t'), fn('--environment Variables={TABLE=t}')],
    /dynamodb:PutItem/,
  ],
  [
    'a permission for another route',
    edited('http-api', '/*/GET/hello', '/*/POST/hello'),
    /may not invoke the function/,
  ],
  [
    'a permission for another service',
    edited('cron-lambda', '"events.amazonaws.com"', '"scheduler.amazonaws.com"'),
    /--principal events.amazonaws.com/,
  ],
  [
    'a bucket policy that leaves out the objects',
    edited('static-site', '<DEPLOY_ID>/*', '<DEPLOY_ID>'),
    /s3:GetObject/,
  ],
  [
    'a public URL that nobody may call',
    [role(), LOGS, fn(), 'lambda create-function-url-config --function-name app --auth-type NONE'],
    /InvokeFunctionUrl/,
  ],
  [
    'a queue under a key that AWS manages',
    [
      'sqs create-queue --queue-name jobs --attributes KmsMasterKeyId=alias/aws/sqs',
      `sns subscribe --topic-arn arn:aws:sns:<REGION>:<ACCOUNT_ID>:t --protocol sqs --notification-endpoint ${QUEUE}`,
    ],
    /may not use alias\/aws\/sqs/,
  ],
  [
    'a task with no execution role',
    edited('fargate-web', '"--execution-role-arn","<EXEC_ROLE_ARN>",', ''),
    /no role with which to write logs.*--execution-role-arn/,
  ],
  [
    'a log group that the task is to make',
    edited('fargate-web', '\\"awslogs-region', '\\"awslogs-create-group\\":\\"true\\",\\"awslogs-region'),
    /logs:CreateLogGroup/,
  ],
  ['a target group for instances', edited('fargate-web', '"--target-type","ip",', ''), /--target-type ip/],
  [
    'a public load balancer that admits only private addresses',
    edited('alb-asg', '0.0.0.0/0', '10.0.0.0/16'),
    /--cidr 0.0.0.0\/0/,
  ],
  [
    'a grant on a bucket that is meant for its objects',
    edited('s3-lambda', '<DEPLOY_ID>/*', '<DEPLOY_ID>'),
    /not on its objects/,
  ],
  [
    'a rule that starts a state machine with no role',
    ['events put-targets --rule r --targets Id=1,Arn=arn:aws:states:<REGION>:<ACCOUNT_ID>:stateMachine:m'],
    /RoleArn/,
  ],
  [
    'a policy that is not attached, and would not help',
    [role(), step('iam create-policy --policy-name p --policy-document', allow('s3:*', '*')), fn()],
    /with AWSLambdaBasicExecutionRole/,
  ],
  ['an invented id', [server('subnet-12345678')], /subnet-12345678 looks like an example/],
  ['an invented account', [fn('', 'arn:aws:iam::111122223333:role/app')], /write <ACCOUNT_ID>/],
  ['a retired runtime', edited('cron-lambda', 'python3.12', 'python3.8'), /retired python3.8/],
])('%s draws a warning that says what to do', (_, plan, wanted) => {
  expect(warningsOf(plan)).toContainEqual(expect.stringMatching(wanted));
});

test.each([
  [
    'a rule that may exist, beside a new queue',
    ['sqs create-queue --queue-name a', 'events put-rule --name nightly --schedule-expression rate(1hour)'],
  ],
  [
    'a standard grant on a table that has no stream',
    [
      role(),
      LOGS,
      step('dynamodb create-table --table-name t', { T: '$.TableDescription.TableArn' }),
      inline(allow(['dynamodb:GetItem', 'dynamodb:GetRecords'], '<T>')),
      fn(),
    ],
  ],
  [
    'a private server in an open group',
    [
      ...NETWORK.slice(0, 2),
      step('ec2 create-security-group --group-name a --description a --vpc-id <VPC>', { SG: '$.GroupId' }),
      'ec2 authorize-security-group-ingress --group-id <SG> --protocol tcp --port 22 --cidr 203.0.114.0/24',
      'ec2 run-instances --image-id resolve:ssm:/image --subnet-id <SUBNET> --security-group-ids <SG> --no-associate-public-ip-address',
    ],
  ],
  ['a subnet that exists', [server('subnet-0f3c9a71d2b84e605')]],
  ['a role that exists', [fn('', 'arn:aws:iam::<ACCOUNT_ID>:role/app'), mapping]],
  [
    'a function that exists',
    ['events put-targets --rule r --targets Id=1,Arn=arn:aws:lambda:<REGION>:<ACCOUNT_ID>:function:old'],
  ],
  ['a rule that may exist', ['events put-rule --name nightly --schedule-expression rate(1hour)']],
  ['a managed policy that is not known', [role(), attach('SomePolicyOfNextYear'), fn(), mapping]],
  ['a policy in a variable', planOf([role(), inline('<POLICY>'), fn(), mapping], { vars: { POLICY: {} } })],
  [
    'a route in the main table',
    [...NETWORK, mainTable('Name=association.main,Values=true'), route('<MAIN>'), server('<SUBNET>')],
  ],
  [
    'a route in a table that a read picks',
    [
      ...NETWORK,
      step('ec2 create-route-table --vpc-id <VPC>'),
      mainTable('Name=tag:a,Values=b'),
      route('<MAIN>'),
      server('<SUBNET>'),
    ],
  ],
  [
    'a loop over a list that is not known',
    planOf([role(), { ...attach('<NAME>'), forEach: { as: 'NAME', in: '<NAMES>' } }, fn()], { vars: { NAMES: {} } }),
  ],
  [
    'a loop over a list that is known',
    [
      role(),
      { ...attach('<NAME>'), forEach: { as: 'NAME', in: ['AWSLambdaRole', 'AWSLambdaSQSQueueExecutionRole'] } },
      fn(),
      mapping,
    ],
  ],
  [
    'a stack that is given the role',
    [
      role(),
      'cloudformation create-stack --stack-name s --template-url https://example.com/t --parameters ParameterKey=Role,ParameterValue=app',
      fn(),
    ],
  ],
  [
    'rules that are changed later',
    edited(
      'alb-asg',
      '"--source-group","<ALB_SG>"',
      '"--source-group","<WEB_SG>"',
      step('ec2 modify-security-group-rules --group-id <WEB_SG> --security-group-rules SecurityGroupRuleId=sgr-1'),
    ),
  ],
  [
    "a queue's own policy for the role",
    [
      role(),
      LOGS,
      step(
        'sqs create-queue --queue-name jobs --attributes',
        JSON.stringify({ Policy: allow(POLL, QUEUE, { Principal: { AWS: '<ROLE>' } }) }),
      ),
      fn(),
      mapping,
    ],
  ],
])('%s draws none', (_, plan) => {
  const { findings } = checkPlan(plan);
  expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  expect(textsOf(findings)).toEqual([]);
});

test('a port that a variable gives is judged by its value', () => {
  const plan = {
    ...edited('fargate-web', 'containerPort=80', 'containerPort=<PORT>'),
    vars: { PORT: { default: 80 } },
  };
  expect(warningsOf(plan)).toEqual([]);
  expect(warningsOf(plan, { given: ['PORT'], vars: { PORT: 3000 } })).toEqual([expect.stringContaining('--port 3000')]);
});

test.each(Object.entries(MANAGED_ACTIONS))("the entry for %s allows all that AWS's policy does", (name, actions) => {
  const real = managedStatements(name).flatMap(({ Action }) => Action);
  expect(real.filter((action) => !words(actions).some((pattern) => matchesGlob(pattern, action)))).toEqual([]);
});

async function oldAccount() {
  const w = await world();
  const { VpcId } = (await w.aws('ec2 create-vpc', { CidrBlock: '10.9.0.0/16' })).Vpc;
  const { SubnetId } = (await w.aws('ec2 create-subnet', { VpcId, CidrBlock: '10.9.1.0/24' })).Subnet;
  const { Arn } = (await w.aws('iam create-role', { RoleName: 'app', AssumeRolePolicyDocument: trustPolicy('lambda') }))
    .Role;
  await w.aws('iam put-role-policy', { RoleName: 'app', PolicyName: 'logs', PolicyDocument: allow('logs:*', '*') });
  await w.aws('sqs create-queue', { QueueName: 'jobs' });
  const file = w.write('plan.json', planOf([server(SubnetId), fn('', Arn), mapping]));
  return { w, VpcId, diff: async () => textsOf((await w.json('diff', file)).findings) };
}

test('a diff takes in the network and the role that exist, as they are now', async () => {
  const { w, VpcId, diff } = await oldAccount();
  expect(await diff()).toEqual([
    expect.stringMatching(/has no internet gateway/),
    expect.stringMatching(/may not read its source/),
  ]);

  const { InternetGatewayId } = (await w.aws('ec2 create-internet-gateway')).InternetGateway;
  await w.aws('ec2 attach-internet-gateway', { InternetGatewayId, VpcId });
  const [{ RouteTableId }] = (
    await w.aws('ec2 describe-route-tables', { Filters: [{ Name: 'vpc-id', Values: [VpcId] }] })
  ).RouteTables;
  await w.aws('ec2 create-route', { RouteTableId, DestinationCidrBlock: '0.0.0.0/0', GatewayId: InternetGatewayId });
  const { Arn } = (await w.aws('iam create-policy', { PolicyName: 'poll', PolicyDocument: allow(POLL, '*') })).Policy;
  await w.aws('iam attach-role-policy', { RoleName: 'app', PolicyArn: Arn });
  expect(await diff()).toEqual([]);
});

test('a diff concludes nothing from what it may not read', async () => {
  const { w, diff } = await oldAccount();
  w.proxy.fault = (call) =>
    /ListAttachedRolePolicies|DescribeRouteTables/.test(call.action) ? awsError(call, 403, 'AccessDenied') : undefined;
  expect(await diff()).toEqual([]);
});

async function make(repairs) {
  const w = await world();
  const { openai, requests } = await modelServer([{ commands: [role(), fn()] }, ...repairs]);
  const { stdout, stderr, exitCode } = await w.clanker(['ask', '--maker', 'a function'], { env: openai });
  expect(exitCode, stderr).toBe(0);
  return { requests, stderr, operations: JSON.parse(stdout).commands.map(({ args }) => args[1]) };
}

test('the planner sends a warning back, and keeps the repair', async () => {
  const { requests, stderr, operations } = await make([{ edits: [{ step: 1, commands: [role(), LOGS] }] }]);
  expect(requests[1].user).toMatch(/may not write logs.*attach-role-policy/);
  expect(operations).toContain('attach-role-policy');
  expect(stderr).not.toContain('graph/');
});

test('a repair that does not help is dropped, and the plan comes with its warning', async () => {
  const { requests, stderr, operations } = await make([
    { edits: [{ step: 1, commands: [role(), attach('AWSLambdaRole')] }] },
  ]);
  expect(requests).toHaveLength(2);
  expect(operations).not.toContain('attach-role-policy');
  expect(stderr).toContain('warning[graph/not-allowed]');
});
