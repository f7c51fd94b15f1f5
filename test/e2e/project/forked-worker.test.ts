import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { identifyInstall } from '../../../src/providers/aws/cli/install.ts';
import { Runner } from '../../../src/providers/aws/run/runner.ts';
import { serve } from '../../support/server.ts';
import { machine } from '../../support/world.ts';

// Other tests kill workers, and would prove nothing if the fork behind one lived on.
test('a worker as the tests start it is warm, and hangs up when it is stopped', async ({ onTestFinished }) => {
  const stop = new AbortController();
  let call = null;
  const server = await serve((request) => {
    call = request.socket;
    stop.abort();
  });
  onTestFinished(server.close);
  const runner = new Runner(await identifyInstall(join(machine.forking ?? machine.tools, 'aws')), true);
  const argv = ['sqs', 'list-queues', '--region=us-east-1', '--cli-read-timeout=0', `--endpoint-url=${server.url}`];
  const { ended } = await runner.run({ argv }, { env: process.env, signal: stop.signal });
  expect(ended).toBe('stopped');
  expect(runner.cold).toBeUndefined();
  await vi.waitUntil(() => call.destroyed, { timeout: 30_000 });
});
