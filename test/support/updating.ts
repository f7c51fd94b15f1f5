import { expect } from 'vitest';
import { step } from './plans.ts';
import { awsError } from './proxy.ts';

/** Runs `clanker update` on an edited plan. `titles` are the commands of the plan that it prints. */
export async function planUpdate(w, edited, ...flags) {
  const ended = await w.clanker(['update', w.write('plan.json', edited), ...flags]);
  const plan = ended.stdout ? JSON.parse(ended.stdout) : undefined;
  const titles = plan?.commands.map(({ args }) => args.slice(0, 2).join(' '));
  return { ...ended, plan, titles };
}

/** Plans the update, and applies it. */
export async function updateTo(w, edited, ...flags) {
  const planned = await planUpdate(w, edited, ...flags);
  expect(planned.exitCode, planned.stderr).toBe(0);
  const forApply = flags.filter((flag, i) => ['--destroyer', '--secret'].includes(flag) || flags[i - 1] === '--secret');
  const { result } = await w.apply(planned.plan, ...forApply);
  expect(result.error).toBeUndefined();
  return { ...planned, result };
}

export const changesSent = ({ proxy }) => proxy.calls.filter(({ isChange }) => isChange).map(({ action }) => action);

export const queueSetting = async ({ aws }, QueueName, name) => {
  const { QueueUrl } = await aws('sqs get-queue-url', { QueueName });
  return (await aws('sqs get-queue-attributes', { QueueUrl, AttributeNames: ['All'] })).Attributes[name];
};

export const queue = (name, timeout = 30, produces = undefined) =>
  step(`sqs create-queue --queue-name ${name} --attributes VisibilityTimeout=${timeout}`, produces);

export const timeoutOf = (w, name = 'jobs') => queueSetting(w, name, 'VisibilityTimeout');

export const parameter = async ({ aws }, Name) =>
  (await aws('ssm get-parameter', { Name, WithDecryption: true })).Parameter.Value;

/** A fault that denies some actions. */
export const deny = (actions) => (call) =>
  actions.test(call.action) ? awsError(call, 400, 'AccessDeniedException') : undefined;
