import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { planOf, step } from '../../support/plans.ts';
import { onCall } from '../../support/proxy.ts';
import { world } from '../../support/world.ts';

const QUEUE = step('sqs create-queue --queue-name a-<DEPLOY_ID> --attributes DelaySeconds=1', { URL: '$.QueueUrl' });

const statesIn = (w, run) =>
  readFileSync(w.journal(run), 'utf8')
    .trim()
    .split('\n')
    .flatMap((line) => /"seen":\{.*/.exec(line) ?? []);

/** Holds the first read of the queue's settings until a call arrives, or for a second. Gives whether it arrived. */
function holdReadUntil(w, action) {
  const held = { wasOvertaken: false };
  w.proxy.fault = onCall('GetQueueAttributes', async () => {
    for (let i = 0; i < 50 && w.proxy.count(action) === 0; i++) await new Promise((resolve) => setTimeout(resolve, 20));
    held.wasOvertaken = w.proxy.count(action) > 0;
  });
  return held;
}

test('a step does not wait for the read-back of another resource', async () => {
  const w = await world();
  w.proxy.fault = onCall('GetQueueAttributes', () =>
    vi.waitUntil(() => w.proxy.count('CreateTopic') > 0, 30_000).then(() => undefined),
  );
  const { result } = await w.apply(planOf([QUEUE, 'sns create-topic --name t-<DEPLOY_ID>']));
  expect(statesIn(w, result.run)).toHaveLength(2);
});

test.each([
  ['SetQueueAttributes', 'sqs set-queue-attributes --queue-url <URL> --attributes DelaySeconds=2'],
  ['TagQueue', 'sqs tag-queue --queue-url <URL> --tags a=b'],
  [
    'AddPermission',
    'sqs add-permission --queue-url <URL> --label l --aws-account-ids <ACCOUNT_ID> --actions SendMessage',
  ],
])('%s waits for the read-back of its queue', async (action, later) => {
  const w = await world();
  const held = holdReadUntil(w, action);
  expect((await w.apply(planOf([QUEUE, later]))).result.error).toBeUndefined();
  expect(held.wasOvertaken).toBe(false);
});

test('a read-back that a kill cut off is made by the next apply', async () => {
  const w = await world();
  const child = w.startApply(planOf([QUEUE]));
  w.proxy.fault = onCall('GetQueueAttributes', async () => child.kill('SIGKILL') && (await child) && 'drop');
  await child;
  const { result } = await w.apply(planOf([QUEUE]));
  expect(w.proxy.count('CreateQueue')).toBe(1);
  expect(statesIn(w, result.run)).toEqual([expect.stringContaining('"isLate":true')]);
});
