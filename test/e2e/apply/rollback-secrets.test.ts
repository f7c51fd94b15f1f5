import { expect, test } from 'vitest';
import { planOf, step, trustPolicy } from '../../support/plans.ts';
import { queueNames, rollBack, world } from '../../support/world.ts';

async function createFunction(w, FunctionName, Variables) {
  const role = { RoleName: FunctionName, AssumeRolePolicyDocument: trustPolicy('lambda') };
  await w.aws('lambda create-function', {
    ...{ FunctionName, Runtime: 'python3.12', Handler: 'a.b', Timeout: 3, Environment: { Variables } },
    Role: (await w.aws('iam create-role', role)).Role.Arn,
    Code: { ZipFile: 'code' },
  });
}

const configuration = (w, FunctionName) => w.aws('lambda get-function-configuration', { FunctionName });

test('secret values that a run overwrote come back, and are never shown or stored in clear', async () => {
  const w = await world({ env: { PASSWORD: 'canary-new-password' } });
  const Variables = { LOG: 'info', API_KEY: 'canary-old-key' };
  await createFunction(w, 'api', Variables);
  await w.aws('ssm put-parameter', { Name: '/password', Type: 'SecureString', Value: 'canary-old-password' });
  const plan = planOf([
    'lambda update-function-configuration --function-name api --timeout 30 --environment Variables={LOG=debug}',
    'ssm put-parameter --name /password --type SecureString --value <PASSWORD> --overwrite',
  ]);
  const applied = await w.apply(plan, '--secret', 'PASSWORD');
  expect(applied.result.error).toBeUndefined();

  const printed = await w.clanker(['rollback', 'last']);
  expect(printed.exitCode, printed.stderr).toBe(0);
  const undone = await w.apply(printed.stdout, '--destroyer');
  expect(undone.result.error).toBeUndefined();
  const { Timeout, Environment } = await configuration(w, 'api');
  const { Parameter } = await w.aws('ssm get-parameter', { Name: '/password', WithDecryption: true });
  expect.soft(Timeout).toBe(3);
  expect.soft(Environment.Variables).toEqual(Variables);
  expect.soft(Parameter).toMatchObject({ Type: 'SecureString', Value: 'canary-old-password' });
  for (const { stdout, stderr } of [applied, printed, undone]) expect.soft(stdout + stderr).not.toContain('canary');
  expect(w.stored()).not.toContain('canary');
});

test("a rollback takes out of a function's variables only what the run put in, and shows none of the rest", async () => {
  const w = await world();
  await createFunction(w, 'api', { LOG: 'info' });
  const plan = planOf([
    'lambda update-function-configuration --function-name api --environment Variables={LOG=debug,BETA=on}',
  ]);
  expect((await w.apply(plan)).result.error).toBeUndefined();
  await w.aws('lambda update-function-configuration', {
    FunctionName: 'api',
    Environment: { Variables: { LOG: 'debug', BETA: 'on', THEIRS: 'canary-their-key' } },
  });

  const undo = await rollBack(w);
  expect.soft(JSON.stringify(undo)).not.toContain('canary');
  expect.soft(w.stored()).not.toContain('canary');
  expect((await configuration(w, 'api')).Environment.Variables).toEqual({ LOG: 'info', THEIRS: 'canary-their-key' });
});

test("resources are removed though their name is also the value of a function's DB_SECRET", async () => {
  const w = await world();
  const plan = planOf([
    step('iam create-role --role-name api --assume-role-policy-document', trustPolicy('lambda'), {
      ROLE: '$.Role.Arn',
    }),
    'secretsmanager create-secret --name orders',
    'dynamodb create-table --table-name orders --billing-mode PAY_PER_REQUEST --attribute-definitions AttributeName=id,AttributeType=S --key-schema AttributeName=id,KeyType=HASH',
    'sqs create-queue --queue-name orders-jobs',
    'lambda create-function --function-name api --runtime python3.12 --handler a.b --role <ROLE> --zip-file fileb://- --environment Variables={DB_SECRET=orders}',
  ]);
  expect((await w.apply(plan)).result.error).toBeUndefined();

  await rollBack(w);
  expect.soft((await w.aws('secretsmanager list-secrets')).SecretList).toEqual([]);
  expect.soft((await w.aws('dynamodb list-tables')).TableNames).toEqual([]);
  expect.soft(await queueNames(w)).toEqual([]);
  expect.soft((await w.aws('lambda list-functions')).Functions).toEqual([]);
});

test("a run is recognised and rolled back though a stored secret is a word in a queue's name", async () => {
  const w = await world();
  const SecretString = JSON.stringify({ username: 'orders', password: 'canary-password' });
  await w.aws('secretsmanager create-secret', { Name: 'db', SecretString });
  const plan = planOf(
    [
      'ssm put-parameter --name /user --type SecureString --value <DB_USER>',
      'sqs create-queue --queue-name orders-jobs',
    ],
    { vars: { DB_USER: { from: 'secretsmanager:db#username' } } },
  );
  const { run, error } = (await w.apply(plan)).result;
  expect(error).toBeUndefined();

  expect.soft((await w.apply(plan)).result).toMatchObject({ status: 'done', run, ran: 0 });
  await rollBack(w, run);
  expect.soft(await queueNames(w)).toEqual([]);
  expect.soft((await w.aws('ssm describe-parameters')).Parameters).toEqual([]);
  expect(w.stored()).not.toContain('canary');
});
