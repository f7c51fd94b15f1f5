import { expect, test } from 'vitest';
import { planOf, step, trustPolicy } from '../../support/plans.ts';
import { rollBack, world } from '../../support/world.ts';

// Resources that are written more than once: by one run, by several, or by a run and a colleague.

async function applied(w, steps, fields = {}, ...flags) {
  const { result } = await w.apply(planOf(steps, fields), ...flags);
  expect(result.error).toBeUndefined();
  return result.run;
}

const allow = (...actions) =>
  JSON.stringify({
    Version: '2012-10-17',
    Statement: actions.map((Action) => ({ Effect: 'Allow', Action, Resource: '*' })),
  });

test('access that a run granted and took away is not granted again, and its tags come off', async () => {
  const w = await world();
  const { GroupId } = await w.aws('ec2 create-security-group', { GroupName: 'old', Description: 'old' });
  await w.aws('iam create-role', { RoleName: 'old', AssumeRolePolicyDocument: trustPolicy('ec2') });
  const Tags = [{ Key: 'owner', Value: 'data' }];
  const { FileSystemId, FileSystemArn } = await w.aws('efs create-file-system', { Tags });
  const rule = `--group-id ${GroupId} --protocol tcp --port 22 --cidr 10.0.0.0/8`;
  const policy = '--role-name old --policy-arn arn:aws:iam::aws:policy/ReadOnlyAccess';
  const steps = [
    ...[`ec2 authorize-security-group-ingress ${rule}`, `iam attach-role-policy ${policy}`],
    ...[`ec2 revoke-security-group-ingress ${rule}`, `iam detach-role-policy ${policy}`],
    `resourcegroupstaggingapi tag-resources --resource-arn-list ${FileSystemArn} --tags team=web`,
  ];
  await applied(w, steps, {}, '--destroyer');
  const { commands, notes } = await rollBack(w);
  expect([commands.map(({ args }) => args[1]), notes]).toEqual([['untag-resources'], undefined]);
  expect((await w.aws('efs list-tags-for-resource', { ResourceId: FileSystemId })).Tags).toEqual(Tags);
});

test('two runs that wrote one parameter are rolled back, the newest first', async () => {
  const w = await world();
  const put = (value) => [`ssm put-parameter --name /p --type String --value ${value} --overwrite`];
  const runs = [await applied(w, put('one'), { id: 'a' }), await applied(w, put('two'), { id: 'b' })];
  for (const run of runs.reverse()) expect((await rollBack(w, run)).notes).toBeUndefined();
  expect((await w.aws('ssm describe-parameters')).Parameters).toEqual([]);
});

test("a colleague's value stays where the run wrote a stored secret, and no stored secret is printed", async () => {
  const w = await world();
  const stored = { password: 'xyzzy-password', hook: 'xyzzy-hook@example.com' };
  await w.aws('secretsmanager create-secret', { Name: 'app', SecretString: JSON.stringify(stored) });
  const set = (Name, Value) => w.aws('ssm put-parameter', { Name, Value, Type: 'SecureString', Overwrite: true });
  const get = async (Name) => (await w.aws('ssm get-parameter', { Name, WithDecryption: true })).Parameter.Value;
  for (const name of ['/a', '/b']) await set(name, 'the-older-value');
  const steps = [
    ...['/a', '/b'].map((name) => `ssm put-parameter --name ${name} --type SecureString --value <PW> --overwrite`),
    step('sns create-topic --name t', { TOPIC: '$.TopicArn' }),
    'sns subscribe --topic-arn <TOPIC> --protocol email --notification-endpoint <HOOK>',
  ];
  const vars = { PW: { from: 'secretsmanager:app#password' }, HOOK: { from: 'secretsmanager:app#hook' } };
  await applied(w, steps, { vars });
  await set('/a', 'their-newer-value');
  expect(JSON.stringify(await rollBack(w))).not.toContain('xyzzy');
  expect([await get('/a'), await get('/b')]).toEqual(['their-newer-value', 'the-older-value']);
});

test('a part that changes, or a run that comes, after the review keeps its resource', async () => {
  const w = await world();
  const run = await applied(w, [
    step('iam create-role --role-name app --assume-role-policy-document', trustPolicy('ec2')),
    step('iam put-role-policy --role-name app --policy-name p --policy-document', allow('s3:GetObject')),
    step('sqs create-queue --queue-name jobs'),
    step('sns create-topic --name unused'),
  ]);
  const undo = await w.json('rollback', run);
  await w.aws('iam put-role-policy', {
    RoleName: 'app',
    PolicyName: 'p',
    PolicyDocument: allow('s3:GetObject', 's3:PutObject'),
  });
  await applied(w, ['sqs create-queue --queue-name jobs'], { id: 'later' });
  expect((await w.apply(undo, '--destroyer')).exitCode).toBe(4);
  expect((await w.aws('iam list-role-policies', { RoleName: 'app' })).PolicyNames).toEqual(['p']);
  expect((await w.aws('sqs list-queues')).QueueUrls).toHaveLength(1);
  expect((await w.aws('sns list-topics')).Topics).toEqual([]);
});

test("a change that takes several steps to undo, and a run's own later changes, are undone in one rollback", async () => {
  const w = await world();
  const { Vpc } = await w.aws('ec2 create-vpc', { CidrBlock: '10.0.0.0/16' });
  const { Policy } = await w.aws('iam create-policy', { PolicyName: 'old', PolicyDocument: allow('s3:GetObject') });
  const version = `iam create-policy-version --policy-arn ${Policy.Arn} --set-as-default --policy-document`;
  await applied(w, [
    `ec2 create-tags --resources ${Vpc.VpcId} --tags Key=a,Value=1 Key=b,Value=2`,
    step('iam create-role --role-name app --assume-role-policy-document', trustPolicy('ec2')),
    step('iam update-assume-role-policy --role-name app --policy-document', trustPolicy('lambda')),
    step(version, allow('s3:PutObject')),
    step(version, allow('s3:DeleteObject')),
  ]);
  expect((await rollBack(w)).notes).toBeUndefined();
  expect((await w.aws('ec2 describe-vpcs', { VpcIds: [Vpc.VpcId] })).Vpcs[0].Tags ?? []).toEqual([]);
  expect((await w.aws('iam list-roles')).Roles).toEqual([]);
  expect((await w.aws('iam list-policy-versions', { PolicyArn: Policy.Arn })).Versions).toMatchObject([
    { VersionId: 'v1' },
  ]);
});
