import { mkdirSync, readdirSync, symlinkSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { planOf } from '../../support/plans.ts';
import { servePrices } from '../../support/price-list.ts';
import { awsError, onCall } from '../../support/proxy.ts';
import { repo, SERVER } from '../../support/repos.ts';
import { planUpdate } from '../../support/updating.ts';
import { machine, world } from '../../support/world.ts';

/** Worlds share a cache, and a later proxy may get the same port. So one that gets prices keeps them to itself. */
async function pricedWorld() {
  const w = await world();
  const [shared, own] = [join(machine.scratch, 'cache'), join(w.home, 'cache')];
  unlinkSync(own);
  mkdirSync(own);
  for (const name of readdirSync(shared)) symlinkSync(join(shared, name), join(own, name));
  w.proxy.fault = servePrices;
  return w;
}

const STEPS = ['ec2 allocate-address', 'secretsmanager create-secret --name a', 'sqs create-queue --queue-name a'];

test('diff gets prices through the CLI, show uses them offline, and update tells the part from the whole', async () => {
  const w = await pricedWorld();
  const file = w.write('plan.json', planOf(STEPS));
  expect((await w.clanker(['show', file])).stdout).toMatch(/Cost: not known\n.*clanker diff gets prices/);
  expect(w.proxy.calls).toEqual([]);

  expect((await w.json('diff', file)).cost).toMatchObject({ monthly: 4.05, unpriced: [] });
  expect((await w.clanker(['show', file])).stdout).toContain(
    [
      'Cost: about $4.05 a month (730 hours)',
      '  step 1  $3.65  public IPv4 address',
      '  step 2  $0.40  secret',
      '  Billed by use, on top: SQS requests (step 3).',
    ].join('\n'),
  );

  await w.apply(planOf(STEPS));
  const { stderr } = await planUpdate(w, planOf([...STEPS, 'secretsmanager create-secret --name b']));
  expect(stderr).toContain('Cost that these steps add: about $0.40 a month');
  expect(stderr).toContain('The whole plan after this update: about $4.45 a month.');
  expect(w.proxy.count('GetProducts')).toBe(2);
});

test('a denied call is made once and said once, and a denied region is not called', async () => {
  const w = await world();
  w.proxy.fault = onCall('GetProducts', (call) => awsError(call, 400, 'AccessDeniedException'), Infinity);
  const file = w.write('plan.json', planOf(STEPS));
  const denied = await w.clanker(['diff', file]);
  expect(denied.exitCode).toBe(0);
  expect(denied.stdout.match(/pricing:GetProducts was denied/g)).toHaveLength(1);

  w.write('.clanker.yaml', 'policy: { deny: { regions: [us-east-1] } }');
  const barred = await w.clanker(['diff', file, '--region', 'us-west-2']);
  expect(barred.exitCode).toBe(0);
  expect(barred.stdout).toContain('the Price List API may not be called: the region us-east-1 is denied');
  expect(w.proxy.count('GetProducts')).toBe(1);
});

test("deploy's note has the review's total, from the Price List", async () => {
  const w = await pricedWorld();
  const { stdout, stderr } = await w.clanker(['deploy', repo(SERVER)]);
  const [, total] = /^Cost: (about \S+ a month)/m.exec(stderr);
  expect(stderr).toMatch(/\$18\.02 {2}Fargate task, 0\.5 vCPU, 1 GB\n/);
  expect(JSON.parse(stdout).notes.at(-1)).toContain(
    `${total}, plus what is billed by use. On-demand prices from AWS's`,
  );
});
