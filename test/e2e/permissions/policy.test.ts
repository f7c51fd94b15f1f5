import { readdirSync, readFileSync } from 'node:fs';
import { validateIdentityPolicy } from '@cloud-copilot/iam-policy';
import { expect, test } from 'vitest';
import { findTool, packagePath } from '../../../src/base/files.ts';
import { openCatalog } from '../../../src/providers/aws/cli/catalog.ts';
import { identifyInstall } from '../../../src/providers/aws/cli/install.ts';
import { itemOf, memberNames, memberOf } from '../../../src/providers/aws/cli/shapes.ts';
import { callNeeds } from '../../../src/providers/aws/permissions/call-needs.ts';
import { CallReader, callOf, placeOf } from '../../../src/providers/aws/permissions/calls.ts';
import { iamAction } from '../../../src/providers/aws/permissions/iam-data.ts';
import { LookUps } from '../../../src/providers/aws/permissions/look-ups.ts';
import { TYPES_BY_TITLE } from '../../../src/providers/aws/resources/resource-types.ts';
import { aws, checkPlan } from '../../support/checking.ts';
import { allows } from '../../support/enforcing.ts';
import { cloudExample, EXAMPLES, example, planOf, step, trustPolicy } from '../../support/plans.ts';
import { world } from '../../support/world.ts';

const ACCOUNT = '111122223333';
const arn = (service, resource) => `arn:aws:${service}:${service === 'iam' ? '' : 'eu-west-1'}:${ACCOUNT}:${resource}`;
const s3 = (path) => `arn:aws:s3:::${path}`;
const passedTo = (service) => ({ 'iam:PassedToService': `${service}.amazonaws.com` });

const policyFor = (plan, rollback = false) =>
  aws.policyFor(checkPlan(plan).knownSteps(), { account: ACCOUNT, region: 'eu-west-1', rollback, secretReads: [] });

const ROLE = step('iam create-role --role-name web --path /app/ --assume-role-policy-document', trustPolicy('ec2'), {
  ROLE: '$.Role.Arn',
});
const PROFILE = [ROLE, 'iam add-role-to-instance-profile --instance-profile-name web --role-name web'];
const FUNCTION =
  'lambda create-function --function-name f-<DEPLOY_ID> --runtime python3.12 --handler i.h --zip-file fileb://- --role <ROLE>';

// Each has the steps, a request that the policy allows, and what makes that request one that it does not.
test.each([
  [
    'a name with <DEPLOY_ID>',
    [ROLE, FUNCTION],
    ['lambda:CreateFunction', arn('lambda', 'function:f-a1b2c3')],
    { resource: arn('lambda', 'function:g-a1b2c3') },
  ],
  [
    'a passed role',
    [ROLE, FUNCTION],
    ['iam:PassRole', arn('iam', 'role/app/web'), passedTo('lambda')],
    { resource: arn('iam', 'role/admin') },
  ],
  [
    "a passed role's service",
    [ROLE, FUNCTION],
    ['iam:PassRole', arn('iam', 'role/app/web'), passedTo('lambda')],
    { context: passedTo('ec2') },
  ],
  [
    "an instance profile's role",
    [...PROFILE, 'ec2 run-instances --image-id ami-12c6146b --iam-instance-profile Name=web'],
    ['iam:PassRole', arn('iam', 'role/app/web'), passedTo('ec2')],
    { resource: arn('iam', 'role/web2') },
  ],
  [
    'an attached policy',
    [ROLE, 'iam attach-role-policy --role-name web --policy-arn arn:aws:iam::aws:policy/ReadOnlyAccess'],
    ['iam:AttachRolePolicy', arn('iam', 'role/app/web'), { 'iam:PolicyARN': 'arn:aws:iam::aws:policy/ReadOnlyAccess' }],
    { context: { 'iam:PolicyARN': 'arn:aws:iam::aws:policy/AdministratorAccess' } },
  ],
  [
    'our marker tag',
    ['ec2 create-vpc --cidr-block 10.0.0.0/16'],
    ['ec2:CreateTags', arn('ec2', 'vpc/vpc-1'), { 'ec2:CreateAction': 'CreateVpc' }],
    { context: {} },
  ],
  [
    "an instance's subnet",
    ['ec2 run-instances --image-id ami-12c6146b --subnet-id subnet-0a1b2c3d'],
    ['ec2:RunInstances', arn('ec2', 'subnet/subnet-0a1b2c3d')],
    { resource: arn('ec2', 'subnet/subnet-99999999') },
  ],
  [
    "a rule's group, and not its source",
    ['ec2 authorize-security-group-ingress --group-id sg-0a1b2c3d --protocol tcp --port 80 --source-group sg-99999999'],
    ['ec2:AuthorizeSecurityGroupIngress', arn('ec2', 'security-group/sg-0a1b2c3d')],
    { resource: arn('ec2', 'security-group/sg-99999999') },
  ],
  [
    'tags on a produced id',
    [
      step('ec2 create-vpc --cidr-block 10.0.0.0/16', { VPC: '$.Vpc.VpcId' }),
      'ec2 create-tags --resources <VPC> --tags Key=a,Value=b',
    ],
    ['ec2:CreateTags', arn('ec2', 'vpc/vpc-1')],
    { resource: arn('ec2', 'instance/i-1') },
  ],
  [
    'an image that a parameter names',
    ['ec2 run-instances --image-id resolve:ssm:/aws/service/linux/latest'],
    ['ssm:GetParameters', 'arn:aws:ssm:eu-west-1::parameter/aws/service/linux/latest'],
    { resource: arn('ssm', 'parameter/db/password') },
  ],
  [
    "a secret's rotation function",
    [`secretsmanager rotate-secret --secret-id s --rotation-lambda-arn ${arn('lambda', 'function:rotate')}`],
    ['lambda:InvokeFunction', arn('lambda', 'function:rotate')],
    { resource: arn('lambda', 'function:other') },
  ],
  [
    'a produced URL',
    [step('sqs create-queue --queue-name jobs', { URL: '$.QueueUrl' }), 'sqs purge-queue --queue-url <URL>'],
    ['sqs:PurgeQueue', arn('sqs', 'jobs')],
    { resource: arn('sqs', 'jobs2') },
  ],
  [
    "a step's own region",
    ['sqs create-queue --queue-name jobs --region us-west-2'],
    ['sqs:CreateQueue', `arn:aws:sqs:us-west-2:${ACCOUNT}:jobs`],
    { resource: arn('sqs', 'jobs') },
  ],
  [
    'a sync',
    ['s3 sync s3://from/a s3://site/www --delete'],
    ['s3:DeleteObject', s3('site/www/a.html')],
    { resource: s3('from/a/a.html') },
  ],
  [
    'a renamed action',
    ['s3api delete-bucket-encryption --bucket site'],
    ['s3:PutEncryptionConfiguration', s3('site')],
    { resource: s3('site2') },
  ],
  [
    'an invocation',
    ['lambda invoke --function-name f --qualifier live out.json'],
    ['lambda:InvokeFunction', arn('lambda', 'function:f:live')],
    { resource: arn('lambda', 'function:f:old') },
  ],
  [
    'a waiter',
    ['dynamodb wait table-exists --table-name orders'],
    ['dynamodb:DescribeTable', arn('dynamodb', 'table/orders')],
    { action: 'dynamodb:Scan' },
  ],
  [
    'an HTTP method',
    ['apigateway put-method --rest-api-id a1 --resource-id r1 --http-method GET --authorization-type NONE'],
    ['apigateway:PUT', 'arn:aws:apigateway:eu-west-1::/restapis/a1/resources/r1/methods/GET'],
    { action: 'apigateway:DELETE' },
  ],
  [
    'a managed password',
    example('rds-postgres'),
    ['secretsmanager:CreateSecret', arn('secretsmanager', 'secret:rds!db-1-Ab12Cd')],
    { resource: arn('secretsmanager', 'secret:mine-Ab12Cd') },
  ],
  [
    "a group's launch template",
    example('alb-asg'),
    ['ec2:RunInstances', arn('ec2', 'launch-template/lt-1')],
    { action: 'ec2:TerminateInstances' },
  ],
  [
    'the items of a loop',
    [{ ...step('sns create-topic --name t-<N>'), forEach: { as: 'N', in: ['a', 'b'] } }],
    ['sns:CreateTopic', arn('sns', 't-b')],
    { resource: arn('sns', 't-c') },
  ],
])('the policy is narrow for %s', async (_, plan, [action, resource, context], otherwise) => {
  const { policy } = await policyFor(plan);
  expect(allows(policy, { action, resource, context })).toBe(true);
  expect(allows(policy, { action, resource, context, ...otherwise })).toBe(false);
});

test.each([
  ['dynamo-gsi', 'dynamodb:DeleteTable', arn('dynamodb', 'table/sessions')],
  ['rds-postgres', 'rds:CreateDBSnapshot', arn('rds', 'snapshot:postgres-a1b2c3-final')],
  ['log-bucket', 's3:DeleteObjectVersion', s3(`logs-${ACCOUNT}-a1b2c3/a.log`)],
])('only --rollback lets %s use %s', async (name, action, resource) => {
  const policies = await Promise.all([false, true].map((rollback) => policyFor(example(name), rollback)));
  expect(policies.map(({ policy }) => allows(policy, { action, resource }))).toEqual([false, true]);
});

test.each(EXAMPLES)(
  'the policy of %s is valid and complete, with * only for actions that take no resource',
  async (name) => {
    const { policy, findings } = await policyFor(example(name), true);
    expect([findings, validateIdentityPolicy(policy)]).toEqual([[], []]);
    const onAll = policy.Statement.flatMap(({ Action, Resource }) => (Resource.includes('*') ? Action : []));
    const typesOf = ({ required, optional }) => [...required, ...optional];
    expect(onAll.filter((action) => typesOf(iamAction(...action.split(':'))).length > 0)).toEqual([]);
  },
);

test.each([
  [
    "stack's own resources",
    ['cloudformation create-stack --stack-name a --template-url https://b.s3.amazonaws.com/t.json'],
  ],
  ['no IAM action is known for emr create-default-roles', ['emr create-default-roles']],
  [
    'list of its loop',
    [
      step('sqs list-queues', { URLS: '$.QueueUrls' }),
      { ...step('sqs purge-queue --queue-url <URL>'), forEach: { as: 'URL', in: '<URLS>' } },
    ],
  ],
  ['its Targets is not known', ['events put-targets --rule nightly --targets <TARGETS>']],
  ['task definition web', ['ecs run-task --cluster a --task-definition web:3']],
  ['may have 6,144', [{ ...step('sns create-topic --name topic-<N>'), forEach: { as: 'N', count: 150 } }]],
])('it says what it cannot do: %s', async (text, plan) => {
  expect((await policyFor(plan)).findings).toMatchObject([
    { severity: 'warning', message: expect.stringContaining(text) },
  ]);
});

test('the command needs no account, and covers values, stored secrets and shared state', async () => {
  const w = await world();
  const vars = { STAGE: {}, TOKEN: { from: 'secretsmanager:ci/token' } };
  const file = w.write(
    'plan.json',
    planOf(['ssm put-parameter --name /<STAGE>/token --type SecureString --value <TOKEN>'], { vars }),
  );
  const { stdout, stderr } = await w.clanker(['permissions', file, '--var', 'STAGE=prod', '--state', 's3://team/runs']);
  const isAllowed = ([action, resource]) => allows(JSON.parse(stdout), { action, resource });
  const requests = [
    ['ssm:PutParameter', arn('ssm', 'parameter/prod/token')],
    ['secretsmanager:GetSecretValue', arn('secretsmanager', 'secret:ci/token-Ab12Cd')],
    ['s3:PutObject', s3('team/runs/a')],
    ['ssm:PutParameter', arn('ssm', 'parameter/dev/token')],
  ];
  expect(requests.map(isAllowed)).toEqual([true, true, true, false]);
  expect(stderr).toContain('any account and any region');
  expect(w.proxy.calls).toEqual([]);
});

test('a diff against the sandbox asks for neither permissions nor quotas', async () => {
  const sent = [];
  const account = {
    target: { account: ACCOUNT, region: 'eu-west-1', sandbox: 'one' },
    read: async (args) => sent.push(args),
  };
  expect([await aws.checkAccess(checkPlan(example('vpc-nat')).knownSteps(), account), sent]).toEqual([[], []]);
});

test("another cloud's plan is refused", async () => {
  const w = await world();
  const ended = await w.clanker(['permissions', w.write('plan.json', cloudExample('gcp-orders'))]);
  expect(ended).toMatchObject({ exitCode: 2, stdout: '', stderr: expect.stringContaining('only for AWS plans') });
});

/** A request with every parameter, so that a definition takes each path that a parameter can open. */
function sampleOf(shape, depth = 0) {
  if (depth > 4) return undefined;
  if (shape.type === 'list') return [sampleOf(itemOf(shape), depth)].filter((item) => item !== undefined);
  if (shape.type === 'map') return { a: 'name' };
  if (shape.type !== 'structure') return { string: shape.enum?.[0] ?? 'name', boolean: true }[shape.type] ?? 1;
  const members = memberNames(shape).map((name) => [name, sampleOf(memberOf(shape, name), depth + 1)]);
  return Object.fromEntries(members.filter(([, value]) => value !== undefined));
}

/** Their removal first undoes what other steps did. The policy has those calls from those steps. */
const UNDO_OTHER_STEPS = [
  'cloudformation deploy',
  'elbv2 create-load-balancer',
  'events put-rule',
  'iam create-group',
  'iam create-policy',
  'iam create-role',
  'iam create-user',
  'route53 create-hosted-zone',
];

const callsIn = (source) =>
  [...source.matchAll(/\.(?:list|listPages|step|waitUntilGone)\(\s*['"](\w+)['"]/g)].map(([, name]) =>
    name.toLowerCase(),
  );

test('each call in a resource definition is found by running it, and has an IAM action', async () => {
  const install = await identifyInstall(findTool('aws'));
  const catalog = openCatalog(install, install.models);
  const place = placeOf(ACCOUNT, 'eu-west-1');
  const callsFor = async (title, request) => {
    const lookUps = new LookUps(callOf(title, request, place, catalog), catalog);
    await lookUps.ofApply();
    const undoing = (await lookUps.ofRollback([])).map((one) => new CallReader(catalog, place).read(one));
    return [lookUps.call, ...lookUps.reads, ...undoing];
  };
  const [reached, problems] = [new Set(), new Set()];
  const undetermined = (message) => message.startsWith('no IAM action') && problems.add(message);
  for (const [title, type] of TYPES_BY_TITLE) {
    const input = catalog.command(title)?.api?.input;
    const whole = input ? sampleOf(input) : { StackName: 'name', Bucket: 'name', Key: 'name' };
    // A parameter may also close a path, as a cluster does for its instance's own protection.
    const bare = Object.fromEntries(
      Object.entries(whole).filter(([name, value]) => value === true || input?.required?.includes(name)),
    );
    const calls = [...(await callsFor(title, whole)), ...(await callsFor(title, bare))];
    const operations = calls.map(({ operation }) => operation.toLowerCase());
    for (const operation of operations) reached.add(operation);
    const inRemoval =
      title === type.title && !UNDO_OTHER_STEPS.includes(title) ? callsIn(String(type.definition.remove)) : [];
    for (const name of inRemoval.filter((one) => !operations.includes(one))) problems.add(`${title} misses ${name}`);
    for (const { action } of calls.flatMap((one) => callNeeds(one, { earlier: [], undetermined }, catalog)))
      if (!iamAction(...action.split(':'))) problems.add(`${action} does not exist`);
  }
  const folder = packagePath('src', 'providers', 'aws', 'resources', 'types');
  // Most of the calls for tags serve updates, which are plans of their own.
  const files = readdirSync(folder).filter((file) => file !== 'tag-calls.ts');
  const named = files.flatMap((file) => callsIn(readFileSync(`${folder}/${file}`, 'utf8')));
  expect(named.length).toBeGreaterThan(300);
  expect(named.filter((name) => !reached.has(name))).toEqual([]);
  // AWS demands this one of a tagged stage, though its reference does not list it.
  expect([...problems]).toEqual(['apigateway:TagResource does not exist']);
});
