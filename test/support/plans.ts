import { readdirSync, readFileSync } from 'node:fs';
import { packagePath } from '../../src/base/files.ts';

/** `step('sqs create-queue --queue-name a', 'a value with spaces', { URL: '$.QueueUrl' })` */
export function step(command, ...rest) {
  const produces = rest.find((item) => typeof item === 'object');
  return {
    args: [...command.split(' '), ...rest.filter((item) => typeof item === 'string')],
    ...(produces && { produces }),
  };
}

export const planOf = (commands, fields = {}) => ({
  version: 1,
  id: 'test',
  provider: 'aws',
  commands: commands.map((command) => (typeof command === 'string' ? step(command) : command)),
  ...fields,
});

export const EXAMPLES = readdirSync(packagePath('examples', 'plans')).map((file) => file.replace('.json', ''));

export const example = (name) => JSON.parse(readFileSync(packagePath('examples', 'plans', `${name}.json`), 'utf8'));

export const trustPolicy = (service) =>
  JSON.stringify({
    Version: '2012-10-17',
    Statement: [{ Effect: 'Allow', Principal: { Service: `${service}.amazonaws.com` }, Action: 'sts:AssumeRole' }],
  });

export const cloudExample = (name) =>
  JSON.parse(readFileSync(packagePath('examples', 'clouds', `${name}.json`), 'utf8'));
