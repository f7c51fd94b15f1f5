import { expect, test } from 'vitest';
import { modelServer } from '../../support/model-server.ts';
import { planOf, step } from '../../support/plans.ts';
import { changesSent, planUpdate, queueSetting, updateTo } from '../../support/updating.ts';
import { ownVpcs, queueNames, rollBack, world } from '../../support/world.ts';

const queue = (name, timeout = 30, produces = undefined) =>
  step(`sqs create-queue --queue-name ${name} --attributes VisibilityTimeout=${timeout}`, produces);
const jobs = (timeout, more = []) =>
  planOf([queue('jobs', timeout, { URL: '$.QueueUrl' }), ...more], { outputs: { url: '<URL>', id: '<DEPLOY_ID>' } });
const timeoutOf = (w, name = 'jobs') => queueSetting(w, name, 'VisibilityTimeout');
const parameter = async ({ aws }, Name) =>
  (await aws('ssm get-parameter', { Name, WithDecryption: true })).Parameter.Value;

test('an edited setting is changed in place, and the edited plan then counts as applied', async () => {
  const w = await world();
  const { result: first } = await w.apply(jobs(60));
  await w.aws('sqs send-message', { QueueUrl: first.outputs.url, MessageBody: 'kept' });
  expect((await w.apply(jobs(90))).result.error.hint).toContain('clanker update');

  w.proxy.calls.length = 0;
  const { stderr } = await planUpdate(w, jobs(90));
  const { changes } = await w.json('diff', 'plan.json');
  expect(changes.map(({ action, after }) => [action, after])).toEqual([
    ['update', { 'Attributes.VisibilityTimeout': '90' }],
  ]);
  expect(changesSent(w)).toEqual([]);
  expect(stderr).toMatch(/VisibilityTimeout.*60.*90/);
  const { titles, result } = await updateTo(w, jobs(90));
  expect(titles).toEqual(['sqs set-queue-attributes']);
  expect(result.outputs).toEqual(first.outputs);
  expect(await timeoutOf(w)).toBe('90');
  expect(await queueSetting(w, 'jobs', 'ApproximateNumberOfMessages')).toBe('1');

  w.proxy.calls.length = 0;
  const again = await w.apply(jobs(90));
  expect([again.exitCode, again.result.outputs, changesSent(w)]).toEqual([0, first.outputs, []]);
  expect((await w.clanker(['drift', first.run])).exitCode).toBe(0);
  expect((await planUpdate(w, jobs(90))).plan.summary).toMatch(/^Nothing to change/);
});

test('rolling back an update returns to the version before, and rolling back the first run removes the whole', async () => {
  const w = await world();
  const { result: first } = await w.apply(jobs(60));
  await updateTo(w, jobs(90, [queue('mail')]));
  const { result: third } = await updateTo(w, jobs(120, [queue('mail'), queue('audit')]));
  expect((await w.clanker(['runs'])).stdout).toMatch(/ v3 .*\n.* v2 .*\n.* v1 /);

  await rollBack(w, third.run);
  expect([await queueNames(w), await timeoutOf(w)]).toEqual([['jobs', 'mail'], '90']);
  expect((await planUpdate(w, jobs(90, [queue('mail')]))).plan.summary).toMatch(/^Nothing to change/);
  await rollBack(w, first.run);
  expect(await queueNames(w)).toEqual([]);
});

test('a removed step is undone only with --destroyer', async () => {
  const w = await world();
  await w.apply(jobs(60, [queue('mail')]));
  const refused = await planUpdate(w, jobs(60));
  expect([refused.exitCode, refused.stderr]).toEqual([2, expect.stringContaining('--destroyer')]);
  expect((await updateTo(w, jobs(60), '--destroyer')).titles).toEqual(['sqs delete-queue']);
  expect(await queueNames(w)).toEqual(['jobs']);
});

test('a removed step whose resource a colleague has changed stays until --force', async () => {
  const w = await world();
  await w.apply(jobs(60, [queue('mail')]));
  const { QueueUrl } = await w.aws('sqs get-queue-url', { QueueName: 'mail' });
  await w.aws('sqs set-queue-attributes', { QueueUrl, Attributes: { DelaySeconds: '5' } });
  expect((await planUpdate(w, jobs(60), '--destroyer')).exitCode).toBe(4);
  await updateTo(w, jobs(60), '--destroyer', '--force');
  expect(await queueNames(w)).toEqual(['jobs']);
});

test('a replacement makes the new resource, repoints what uses it, and then removes the old one', async () => {
  const w = await world();
  const network = (cidr) =>
    planOf([
      step('ec2 create-vpc --cidr-block 10.0.0.0/16', { VPC: '$.Vpc.VpcId' }),
      step(`ec2 create-subnet --vpc-id <VPC> --cidr-block ${cidr}`, { SUBNET: '$.Subnet.SubnetId' }),
      'ssm put-parameter --name /subnet --type String --value <SUBNET> --overwrite',
    ]);
  await w.apply(network('10.0.1.0/24'));
  const { titles } = await updateTo(w, network('10.0.2.0/24'), '--destroyer');
  expect(titles).toEqual(['ec2 create-subnet', 'ssm put-parameter', 'ec2 delete-subnet']);
  const [{ VpcId }] = await ownVpcs(w);
  const { Subnets } = await w.aws('ec2 describe-subnets', { Filters: [{ Name: 'vpc-id', Values: [VpcId] }] });
  expect(Subnets.map(({ SubnetId, CidrBlock }) => [SubnetId, CidrBlock])).toEqual([
    [await parameter(w, '/subnet'), '10.0.2.0/24'],
  ]);
  await rollBack(w, 'last', '--all');
  expect(await ownVpcs(w)).toEqual([]);
});

test('a resource that holds data is replaced only with --replace', async () => {
  const w = await world();
  const table = (key) =>
    planOf([
      {
        id: 'orders',
        ...step(
          `dynamodb create-table --table-name orders --billing-mode PAY_PER_REQUEST --key-schema AttributeName=${key},KeyType=HASH --attribute-definitions AttributeName=${key},AttributeType=S`,
        ),
      },
    ]);
  await w.apply(table('id'));
  await w.aws('dynamodb put-item', { TableName: 'orders', Item: { id: { S: '1' } } });
  const refused = await planUpdate(w, table('sku'), '--destroyer');
  expect([refused.exitCode, refused.stderr]).toEqual([4, expect.stringContaining('--replace orders')]);
  await updateTo(w, table('sku'), '--destroyer', '--replace', 'orders');
  const { Table } = await w.aws('dynamodb describe-table', { TableName: 'orders' });
  expect(Table.KeySchema[0].AttributeName).toBe('sku');
});

test('a corrected --var changes the first copy, and later updates keep the value', async () => {
  const w = await world();
  const plan = (more = []) => planOf([queue('jobs', '<SECONDS>'), ...more], { vars: { SECONDS: { default: '30' } } });
  await w.apply(plan(), '--var', 'SECONDS=60');
  await updateTo(w, plan(), '--var', 'SECONDS=90');
  expect(await timeoutOf(w)).toBe('90');
  expect((await updateTo(w, plan([queue('mail')]))).titles).toEqual(['sqs create-queue']);
  expect(await timeoutOf(w)).toBe('90');
});

test('a loop gains and loses iterations by their items', async () => {
  const w = await world();
  const plan = (names) =>
    planOf([{ ...step('sqs create-queue --queue-name <NAME>'), forEach: { as: 'NAME', in: names } }]);
  expect((await w.apply(plan(['a', 'b', 'c']))).result.error).toBeUndefined();
  const { titles } = await updateTo(w, plan(['c', 'a', 'd']), '--destroyer');
  expect(titles).toEqual(['sqs create-queue', 'sqs delete-queue']);
  expect(await queueNames(w)).toEqual(['a', 'c', 'd']);
});

test('a generated password carries on, a new secret is written, and neither is stored or shown', async () => {
  const w = await world();
  const plan = (more = []) =>
    planOf(
      [
        step('secretsmanager get-random-password --exclude-punctuation', { PASSWORD: '$.RandomPassword' }),
        'ssm put-parameter --name /first --type SecureString --value <PASSWORD>',
        'ssm put-parameter --name /token --type SecureString --value <TOKEN> --overwrite',
        ...more,
      ],
      { vars: { TOKEN: { secret: true } } },
    );
  w.env.TOKEN = 'first-secret-token';
  await w.apply(plan(), '--secret', 'TOKEN');
  w.env.TOKEN = 'second-secret-token';
  const edited = plan(['ssm put-parameter --name /second --type SecureString --value <PASSWORD>']);
  const { stdout, stderr } = await updateTo(w, edited, '--secret', 'TOKEN');
  const password = await parameter(w, '/first');
  expect([await parameter(w, '/second'), await parameter(w, '/token')]).toEqual([password, w.env.TOKEN]);
  for (const secret of [password, 'first-secret-token', w.env.TOKEN])
    expect(stdout + stderr + w.stored()).not.toContain(secret);
  // A secret that was given is never stored, so its earlier value has to be given again.
  const back = await w.clanker(['rollback', 'last']);
  w.env.TOKEN = 'first-secret-token';
  expect((await w.apply(back.stdout, '--destroyer', '--secret', 'TOKEN')).result.error).toBeUndefined();
  expect(await parameter(w, '/token')).toBe('first-secret-token');
});

test('an update is refused if another has been applied since it was planned', async () => {
  const w = await world();
  await w.apply(jobs(60));
  const { plan: stale } = await planUpdate(w, jobs(90));
  await updateTo(w, jobs(120));
  expect((await w.apply(stale)).exitCode).not.toBe(0);
  expect(await timeoutOf(w)).toBe('120');
});

test('an update stops if a colleague changes the same setting after its review', async () => {
  const w = await world();
  const { result } = await w.apply(jobs(60));
  const { plan } = await planUpdate(w, jobs(90));
  await w.aws('sqs set-queue-attributes', { QueueUrl: result.outputs.url, Attributes: { VisibilityTimeout: '45' } });
  expect((await w.apply(plan)).exitCode).toBe(4);
  expect(await timeoutOf(w)).toBe('45');
});

test('drift --fix puts back a changed setting and a deleted resource', async () => {
  const w = await world();
  const { result } = await w.apply(jobs(60, [queue('mail', 70)]));
  await w.aws('sqs set-queue-attributes', { QueueUrl: result.outputs.url, Attributes: { VisibilityTimeout: '45' } });
  await w.aws('sqs delete-queue', await w.aws('sqs get-queue-url', { QueueName: 'mail' }));
  const { stdout, stderr } = await w.clanker(['drift', result.run, '--fix']);
  expect((await w.apply(stdout)).result.error, stderr).toBeUndefined();
  expect([await timeoutOf(w), await timeoutOf(w, 'mail')]).toEqual(['60', '70']);
  expect((await w.clanker(['drift', result.run])).exitCode).toBe(0);
});

test('a change that cannot be derived is named, and a model may propose steps that are marked as its own', async () => {
  const w = await world();
  const group = (text) => planOf([`athena create-work-group --name reports --description ${text}`]);
  await w.apply(group('old'));
  const named = await planUpdate(w, group('new'));
  expect([named.exitCode, named.stderr]).toEqual([4, expect.stringMatching(/step 1.*Description/)]);

  const proposal = step('athena update-work-group --work-group reports --description new');
  const { openai } = await modelServer([{ commands: [proposal] }]);
  Object.assign(w.env, openai);
  const { plan } = await planUpdate(w, group('new'));
  expect(plan.commands).toEqual([
    expect.objectContaining({ ...proposal, reason: expect.stringMatching(/^Proposed by/) }),
  ]);
});

test('an edit reaches every instance of its step, and one that outdates a produced value is refused', async () => {
  const w = await world();
  const plan = (team, type) =>
    planOf([
      `ec2 run-instances --image-id ami-12c6146b --count 2 --tag-specifications ResourceType=instance,Tags=[{Key=team,Value=${team}}]`,
      step(`ec2 create-launch-template --launch-template-name web --launch-template-data InstanceType=${type}`, {
        VERSION: '$.LaunchTemplate.LatestVersionNumber',
      }),
    ]);
  expect((await w.apply(plan('old', 't3.micro'))).result.error).toBeUndefined();
  const refused = await planUpdate(w, plan('old', 't3.small'));
  expect([refused.exitCode, refused.stderr]).toEqual([4, expect.stringContaining('<VERSION>')]);
  await updateTo(w, plan('new', 't3.micro'));
  const { Reservations } = await w.aws('ec2 describe-instances', { Filters: [{ Name: 'tag:team', Values: ['new'] }] });
  expect(Reservations.flatMap(({ Instances }) => Instances)).toHaveLength(2);
});
