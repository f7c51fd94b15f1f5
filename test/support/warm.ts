import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { identifyInstall } from '../../src/providers/aws/cli/install.ts';
import { Runner } from '../../src/providers/aws/run/runner.ts';
import { STOCK, world } from './world.ts';

// In this order, so that a region, a flag or an error that leaked would show in the next command.
const COMMANDS = [
  'sqs list-queues --region=eu-west-1',
  'sqs list-queues',
  'sqs get-queue-url --queue-name missing',
  'sqs get-queue-attributes --queue-url here --attribute-names VisibilityTimeout --query Attributes --output text',
  'sqs create-queue',
  'ec2 describe-vpcs --bogus',
  'ec2 describe-subnets --filters Name=default-for-az,Values=true --max-items 1',
  'ec2 describe-subnets --filters Name=default-for-az,Values=true --query length(Subnets)',
  'ec2 describe-nothing',
  'ec2 describe-vpcs --filters {',
  'ec2 wait vpc-exists',
  'iam get-role --role-name missing',
  'ssm get-parameter --name /é --query Parameter.Value',
  'dynamodb list-tables --limit 0',
  'lambda get-function --function-name missing',
  'route53 list-hosted-zones',
  's3api head-bucket --bucket missing',
  's3 cp s3://b-ACCOUNT/k -',
  's3 ls s3://missing',
];

/** One at a time, and then all at once. */
export async function expectWarmAsPlain(program) {
  const w = await world({ env: STOCK });
  await w.aws('sqs create-queue', { QueueName: 'here' });
  await w.aws('sqs create-queue', { QueueName: 'there' }, 'eu-west-1');
  await w.aws('ssm put-parameter', { Name: '/é', Type: 'String', Value: 'naïve ☃' });
  await w.aws('s3 create-bucket', { Bucket: `b-${w.account}` });
  await w.aws('s3 put-object', { Bucket: `b-${w.account}`, Key: 'k', Body: 'text' });
  const install = await identifyInstall(program);
  const runners = [new Runner(install, true), new Runner(install, false)];
  const env = { ...process.env, AWS_DEFAULT_REGION: 'us-east-1', AWS_PAGER: '', PYTHONUTF8: '1' };
  const outcomeOf = async (runner, command) => {
    const argv = [...command.replace('ACCOUNT', w.account).split(' '), '--endpoint-url', w.proxy.url];
    const { code, stdout, stderr } = await runner.run(
      { argv },
      { env },
      { needs: command.startsWith('s3 ') ? 'alone' : undefined, isRead: !command.includes('create') },
    );
    return [command, code, stdout.trim(), stderr.trim()];
  };
  const plain = [];
  for (const command of COMMANDS) {
    const [warm, expected] = await Promise.all(runners.map((runner) => outcomeOf(runner, command)));
    expect(warm).toEqual(expected);
    plain.push(expected);
  }
  expect(await Promise.all(COMMANDS.map((command) => outcomeOf(runners[0], command)))).toEqual(plain);
  expect(runners[0].cold).toBeUndefined();
}

export const NO_KEYS = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined };

export const keyOf = ({ headers }) => /Credential=(\w+)/.exec(headers.authorization)?.[1];

/** Gives a world a profile whose `credential_process` hands out KEY1, KEY2, …. The result says how often it has run. */
export function withCredentialProcess(w, seconds) {
  const runs = w.write('runs', '');
  const script = `const fs = require('node:fs');
fs.appendFileSync(${JSON.stringify(runs)}, '.');
console.log(JSON.stringify({ Version: 1, AccessKeyId: 'KEY' + fs.statSync(${JSON.stringify(runs)}).size, SecretAccessKey: 'canary' + 'secret',
  SessionToken: 't', Expiration: new Date(Date.now() + ${seconds} * 1000).toISOString() }));`;
  const config = `[default]\ncredential_process = "${process.execPath}" "${w.write('keys.cjs', script)}"\n`;
  Object.assign(w.env, NO_KEYS, { AWS_CONFIG_FILE: w.write('config', config) });
  return () => readFileSync(runs).length;
}
