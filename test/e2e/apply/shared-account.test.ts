import { expect, test } from 'vitest';
import { MOMENTS, newCoverage, play, scenarioFor } from '../../support/shared-account.ts';
import { ACTIONS } from '../../support/shared-account-model.ts';

/*
 * A colleague creates, changes, deletes and recreates resources while a plan is applied, killed, resumed and rolled back.
 * CLANKER_TEST_SEEDS=N plays the seeds 1 to N in the place of the usual ones, each also without the colleague.
 *
 * The colleague keeps within these known limits:
 * - Data in the run's own resource (objects, items, messages) goes with it. So they store none.
 * - A resource that is just as the plan asks cannot be told from the run's own if it was made in the same second, has no
 *   creation time, or was made while the create was in doubt. So they always differ in a setting that the plan sets.
 * - A step that overwrites by design (put-parameter --overwrite, put-rule, put-metric-alarm, a whole list or map) may
 *   write over their value. That is no loss, as long as the rollback puts their value back.
 */

const count = Number(process.env.CLANKER_TEST_SEEDS ?? 0);
const ASKED_SEEDS = Array.from({ length: count }, (_, i) => i + 1);
const SEEDS = count > 0 ? ASKED_SEEDS : [1, 29];
const coverage = newCoverage();

function expectNoProblems({ problems, log }) {
  expect(problems, `${log}\n`).toEqual({ lost: [], unnamed: [], notUndone: [], wrongEndings: [] });
}

test.each(ASKED_SEEDS)('with nobody else in the account, a rollback undoes the run: seed %i', async (seed) => {
  expectNoProblems(await play(scenarioFor(seed), { alone: true }));
});

test.each(SEEDS)(
  "a rollback loses nothing of a colleague's, names what it leaves, and undoes the rest: seed %i",
  async (seed) => expectNoProblems(await play(scenarioFor(seed), { coverage })),
);

// Very few seeds cannot be expected to cover everything.
test.runIf(count === 0 || count >= 5)(
  'between them, the seeds above cover 15 types, and each kind of action, moment and kill',
  () => {
    const types = [...coverage.applied].filter((type) => coverage.touched.has(type));
    expect(types.length).toBeGreaterThanOrEqual(15);
    expect(coverage.actions).toEqual(new Set(ACTIONS));
    expect(coverage.moments).toEqual(new Set(Object.values(MOMENTS)));
    expect(coverage.kills).toEqual(new Set(['before', 'after']));
  },
);
