import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { planOf } from '../../support/plans.ts';
import { awsError } from '../../support/proxy.ts';
import { keyOf, NO_KEYS, withCredentialProcess } from '../../support/warm.ts';
import { queueNames, STOCK, world } from '../../support/world.ts';

const queues = ['a', 'b', 'c'].map((name) => `sqs create-queue --queue-name ${name}`);

test('a credential process runs once, also for a command that needs a process, and its secret is not stored', async () => {
  const w = await world({ env: STOCK });
  const runs = withCredentialProcess(w, 900);
  w.write('stack.json', { Resources: { T: { Type: 'AWS::SNS::Topic' } } });
  const { result } = await w.apply(
    planOf([...queues, 'cloudformation deploy --stack-name s --template-file stack.json']),
  );
  expect(result.error).toBeUndefined();
  expect(runs()).toBe(1);
  expect(w.stored()).not.toContain('canarysecret');
});

test('credentials are renewed before they expire, even in the middle of a wait', async () => {
  const w = await world({ env: STOCK });
  withCredentialProcess(w, 7);
  w.proxy.fault = async (call) => {
    if (call.action === 'DescribeTable' && keyOf(call) === 'KEY1') return undefined;
    const key = { AttributeName: 'id' };
    if (call.action === 'DescribeTable')
      await w.aws('dynamodb create-table', {
        TableName: 'later',
        BillingMode: 'PAY_PER_REQUEST',
        KeySchema: [{ ...key, KeyType: 'HASH' }],
        AttributeDefinitions: [{ ...key, AttributeType: 'S' }],
      });
  };
  const { result } = await w.apply(planOf(['dynamodb wait table-exists --table-name later']), '--timeout', '60s');
  expect(result.error).toBeUndefined();
  expect(keyOf(w.proxy.calls.at(-1))).not.toBe('KEY1');
});

test('credentials that AWS calls expired are fetched again, and the step goes on', async () => {
  const w = await world({ env: STOCK });
  withCredentialProcess(w, 3600);
  w.proxy.fault = (call) => (call.isChange && keyOf(call) === 'KEY1' ? awsError(call, 400, 'ExpiredToken') : undefined);
  await w.apply(planOf(queues));
  expect(await queueNames(w)).toEqual(['a', 'b', 'c']);
});

test('a credential process that fails stops the run as a failed sign-in', async () => {
  const w = await world({ env: STOCK });
  Object.assign(w.env, NO_KEYS, { AWS_CONFIG_FILE: w.write('config', '[default]\ncredential_process = false\n') });
  const { exitCode, result } = await w.apply(planOf(queues));
  expect(exitCode).toBe(3);
  expect(result.error.message).toContain('custom-process');
  expect(await queueNames(w)).toEqual([]);
});

test('an SSO profile gets its role once, and its keys stay off the disk', async () => {
  const w = await world({ env: STOCK });
  const portal = 'https://example.awsapps.com/start';
  const config = `[default]\nsso_start_url = ${portal}\nsso_region = us-east-1\nsso_account_id = ${w.account}\nsso_role_name = r\n`;
  Object.assign(w.env, NO_KEYS, { AWS_CONFIG_FILE: w.write('config', config) });
  w.write(`../.aws/sso/cache/${createHash('sha1').update(portal).digest('hex')}.json`, {
    accessToken: 'token',
    expiresAt: new Date(Date.now() + 3.6e6).toISOString(),
  });
  const roleCredentials = {
    accessKeyId: 'SSO',
    secretAccessKey: 'canarysecret',
    sessionToken: 't',
    expiration: Date.now() + 3.6e6,
  };
  const isSignIn = ({ action }) => action.includes('/federation/credentials');
  w.proxy.fault = (call) => (isSignIn(call) ? { status: 200, body: JSON.stringify({ roleCredentials }) } : undefined);
  expect((await w.apply(planOf(queues))).result.error).toBeUndefined();
  expect(w.proxy.calls.filter(isSignIn)).toHaveLength(1);
  expect(keyOf(w.proxy.calls.at(-1))).toBe('SSO');
  expect(w.stored()).not.toContain('canarysecret');
});
