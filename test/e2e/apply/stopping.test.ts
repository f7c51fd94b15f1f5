import { expect, test } from 'vitest';
import { planOf } from '../../support/plans.ts';
import { onCall } from '../../support/proxy.ts';
import { queueNames, STOCK, world } from '../../support/world.ts';

const twoQueues = planOf(['sqs create-queue --queue-name a', 'sqs create-queue --queue-name b']);
const forever = () => new Promise(() => undefined);

function interrupt(child) {
  const heard = new Promise((resolve) =>
    child.stderr.on('data', (text) => String(text).includes('Ctrl-C again') && resolve()),
  );
  child.kill('SIGINT');
  return heard;
}

test('the first Ctrl-C lets the running step finish, and the run resumes', async () => {
  const w = await world({ env: STOCK });
  const child = w.startApply(twoQueues);
  w.proxy.fault = onCall('CreateQueue', () => interrupt(child));
  const { exitCode, stderr } = await child;
  expect([exitCode, await queueNames(w)]).toEqual([130, ['a']]);
  expect(stderr).toContain('Continue with: clanker ask --apply');
  expect((await w.apply(twoQueues)).result).toMatchObject({ status: 'done', ran: 1 });
});

test('the second Ctrl-C stops now', async () => {
  const w = await world({ env: STOCK });
  const child = w.startApply(twoQueues);
  w.proxy.fault = onCall('CreateQueue', async () => {
    await interrupt(child);
    child.kill('SIGINT');
    return forever();
  });
  expect([(await child).exitCode, await queueNames(w)]).toEqual([130, []]);
});

test('--timeout ends a step that hangs, and the run resumes', async () => {
  const w = await world({ env: STOCK });
  const plan = planOf(['sns list-topics', 'sqs create-queue --queue-name a']);
  w.proxy.fault = onCall('ListTopics', forever, Infinity);
  const { exitCode, result } = await w.apply(plan, '--timeout', '2s');
  expect([exitCode, result.error.code]).toEqual([1, 'step/timeout']);
  w.proxy.fault = undefined;
  expect((await w.apply(plan)).exitCode).toBe(0);
});

test('one process holds a run, and a dead holder is taken over', async () => {
  const w = await world({ env: STOCK });
  const plan = planOf(['sqs create-queue --queue-name a', 'sns list-topics', 'sqs create-queue --queue-name b']);
  const holder = w.startApply(plan);
  await new Promise((arrived) => {
    w.proxy.fault = onCall('ListTopics', () => arrived() ?? forever());
  });
  const second = await w.apply(plan);
  expect([second.exitCode, second.result.error.message]).toEqual([3, expect.stringContaining(`process ${holder.pid}`)]);
  holder.kill('SIGKILL');
  await holder;
  expect((await w.apply(plan)).exitCode).toBe(0);
  expect(w.proxy.count('CreateQueue')).toBe(2);
});
