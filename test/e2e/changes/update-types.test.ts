import { expect, test } from 'vitest';
import { settingsIn } from '../../support/account-settings.ts';
import { planOf } from '../../support/plans.ts';
import { chooser } from '../../support/variants.ts';
import { NETWORK } from '../../support/variants-network.ts';
import { SERVERLESS } from '../../support/variants-serverless.ts';
import { SERVICES } from '../../support/variants-services.ts';
import { rollBack, world } from '../../support/world.ts';

/** CLANKER_TEST_SEEDS is how many seeds to try, or a list of them such as `7,12` or `7,`. */
const asked = process.env.CLANKER_TEST_SEEDS ?? '1';
const SEEDS = asked.includes(',')
  ? asked.split(',').filter(Boolean).map(Number)
  : Array.from({ length: Number(asked) }, (_, i) => i + 1);

/** The steps whose resource holds data, and which some variants replace. */
const REPLACEABLE = ['volume'];

const variant = (seed: number, side: 'a' | 'b') =>
  planOf(
    Object.entries({ ...SERVERLESS, ...SERVICES, ...NETWORK }).flatMap(([name, family]) =>
      family(chooser(`${seed} ${name}`, side)).filter(Boolean),
    ),
  );

async function apply(w, plan, ...flags) {
  const { exitCode, stderr } = await w.startApply(plan, ...flags);
  expect(exitCode, stderr.slice(-3000)).toBe(0);
}

async function planUpdate(w, ...flags) {
  const { stdout, stderr, exitCode } = await w.clanker(['update', 'b.json', ...flags]);
  expect(exitCode, stderr).toBe(0);
  return stdout;
}

/** The changes that reach the account while something runs. */
async function changesDuring({ proxy }, run) {
  const from = proxy.calls.length;
  await run();
  return proxy.calls
    .slice(from)
    .filter(({ isChange }) => isChange)
    .map(({ action }) => action);
}

// All the types share one plan, since each start of the CLI costs more than any step.
test.each(SEEDS)(
  'updating A to B leaves what applying B does, and rolling that back leaves A (seed %i)',
  async (seed) => {
    const [w, fresh] = [await world(), await world()];
    const [a, b] = [variant(seed, 'a'), variant(seed, 'b')];
    await Promise.all([apply(w, a), apply(fresh, b)]);
    const [settingsOfA, settingsOfB] = [await settingsIn(w), await settingsIn(fresh)];
    expect(settingsOfA).not.toEqual(settingsOfB);

    w.write('b.json', b);
    await apply(
      w,
      await planUpdate(w, '--destroyer', ...REPLACEABLE.flatMap((id) => ['--replace', id])),
      '--destroyer',
    );
    expect.soft(await settingsIn(w), 'after the update').toEqual(settingsOfB);

    expect.soft(await changesDuring(w, () => apply(w, b)), 'applying B again').toEqual([]);
    const { summary } = JSON.parse(await planUpdate(w));
    expect.soft(summary, 'updating to B again').toMatch(/^Nothing to change/);

    await rollBack(w);
    expect(await settingsIn(w), 'after the rollback').toEqual(settingsOfA);
  },
  600_000,
);
