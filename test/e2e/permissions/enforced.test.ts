import { expect, test } from 'vitest';
import { planFor } from '../../support/deploying.ts';
import { enforce, printedPolicy } from '../../support/enforcing.ts';
import { EXAMPLES, example, planOf } from '../../support/plans.ts';
import { SERVER, SITE } from '../../support/repos.ts';
import { SURVEYS, shop } from '../../support/stacks.ts';
import { chooser } from '../../support/variants.ts';
import { NETWORK } from '../../support/variants-network.ts';
import { SERVERLESS } from '../../support/variants-serverless.ts';
import { SERVICES } from '../../support/variants-services.ts';
import { loseEachReply, world } from '../../support/world.ts';

const isFull = Boolean(process.env.CLANKER_TEST_ALL_POLICIES);

// The emulator never ends these.
const isEndless = ({ args }) => args.includes('services-stable');

/** Applies a plan under its policy, and then rolls it back under the policy with --rollback. */
async function roundTrip(w, written, { fault, flags = [], values = [] } = {}) {
  const plan = { ...written, commands: written.commands.filter((step) => !isEndless(step)) };
  const place = ['--account', w.account, '--region', 'us-east-1', ...flags];
  const [forApply, forBoth] = await Promise.all([
    printedPolicy(w, plan, ...place),
    printedPolicy(w, plan, ...place, '--rollback'),
  ]);
  const applying = enforce(w, forApply, fault);
  const { result } = await w.apply(plan, ...flags, ...values);
  expect(applying.denied).toEqual([]);
  expect(result.error).toBeUndefined();

  const undoing = enforce(w, forBoth);
  const { stdout, stderr, exitCode } = await w.clanker(['rollback', 'last', ...flags]);
  expect(exitCode, stderr).toBe(0);
  const undone = await w.apply(stdout, '--destroyer', ...flags);
  expect(undoing.denied).toEqual([]);
  expect(undone.result.error).toBeUndefined();
  expect(Math.min(applying.checked, undoing.checked)).toBeGreaterThan(0);
  if (!isFull) return;
  const sum = (key) => applying[key] + undoing[key];
  const sizes = [forApply, forBoth].map((policy) => JSON.stringify(policy).length).join(' and ');
  console.log(
    `${expect.getState().currentTestName}: ${sum('checked')} requests, ${sum('byActionAlone')} by action alone; ${sizes} characters`,
  );
}

test.each(isFull ? EXAMPLES : ['s3-lambda', 'kms-secret'])(
  'the example %s applies and rolls back under its printed policy alone',
  async (name) => roundTrip(await world(), example(name)),
);

test('a plan is stopped under the policy of one that names another queue', async () => {
  const w = await world();
  const seen = enforce(w, await printedPolicy(w, planOf(['sqs create-queue --queue-name mine'])));
  const { result } = await w.apply(planOf(['sqs create-queue --queue-name theirs']));
  expect(result.error.code).toBe('step/denied');
  expect(seen.denied).toContain(`sqs:CreateQueue on arn:aws:sqs:us-east-1:${w.account}:theirs`);
});

const SURVEYED = { shop, ...Object.fromEntries(Object.entries(SURVEYS).map(([name, steps]) => [name, planOf(steps)])) };

test.runIf(isFull).each(Object.keys(SURVEYED))(
  'the policy of the %s survey covers the look-ups after each lost reply',
  async (name) => roundTrip(await world(), SURVEYED[name], { fault: loseEachReply() }),
);

test.runIf(isFull).each(['a', 'b'])('the policy covers variant %s of each type that can be updated', async (side) => {
  const families = Object.entries({ ...SERVERLESS, ...SERVICES, ...NETWORK });
  await roundTrip(
    await world(),
    planOf(families.flatMap(([name, family]) => family(chooser(`1 ${name}`, side)).filter(Boolean))),
  );
});

test.runIf(isFull)('the policy covers state that is shared in a bucket', async () => {
  const w = await world({ env: { CLANKER_STATE_PASSPHRASE: 'for the test' } });
  await w.aws('s3 create-bucket', { Bucket: `state-${w.account}` });
  await roundTrip(w, example('sqs-dlq'), { flags: ['--state', `s3://state-${w.account}/runs`] });
});

const WITH_DATABASE = {
  'package.json': { ...SERVER['package.json'], dependencies: { express: '5', pg: '8' } },
  'server.js': `${SERVER['server.js']}\nconnect(process.env.DATABASE_URL, process.env.API_KEY);`,
  Procfile: 'web: node server.js\nrelease: node migrate.js',
};

test.runIf(isFull).each([
  ['fargate', WITH_DATABASE, []],
  ['s3-cloudfront', SITE, []],
  ['lambda', SERVER, ['--target', 'lambda']],
  ['ec2-node', SERVER, ['--target', 'ec2', '--new-vpc']],
  ['eks', SERVER, ['--target', 'eks']],
])('the policy covers a deploy to %s', async (_, files, flags) => {
  const w = await world({ env: { API_KEY: 'for the test' } });
  const plan = await planFor(w, files, ...flags);
  await roundTrip(w, plan, { values: plan.vars.API_KEY ? ['--secret', 'API_KEY'] : [] });
});
