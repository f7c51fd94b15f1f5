import fc from 'fast-check';
import { expect, test } from 'vitest';
import { orderOf } from '../../src/apply/schedule/order.ts';
import { parallelSeconds, withoutPairs } from '../../src/apply/schedule/parallel.ts';
import { schedule } from '../../src/apply/schedule/scheduler.ts';

const step = (acts, names, relies = [], rest = {}) => ({
  args: ['service'],
  footprint: { acts, names, relies, mentions: relies },
  ...rest,
});
const needsOf = (steps) =>
  orderOf(
    steps,
    { footprint: ({ footprint }) => footprint, describe: ({ effect }) => ({ effect }) },
    { lookup: () => undefined },
  );

/** Whether a step waits for another, directly or through others. */
const waitsFor = (needs, later, earlier) =>
  needs[later].some((one) => one === earlier || waitsFor(needs, one, earlier));

test('resources that do not name each other are made at once', () => {
  expect(needsOf([step('make', ['a']), step('make', ['b'])])).toEqual([[], []]);
});

test.each([
  ['changes its resource', step('change', ['a'], ['a'])],
  ['builds on its resource', step('make', ['b'], ['a'])],
  ['lists it in "after"', step('make', ['b'], [], { after: ['first'] })],
  ['may affect anything', step('alone', [])],
])('a step waits for an earlier one when it %s', (_, later) => {
  expect(waitsFor(needsOf([step('make', ['a'], [], { id: 'first' }), later]), 1, 0)).toBe(true);
});

test('nothing is made while a list is read from which the plan destroys', () => {
  const list = step('read', [], [], { args: ['other-service'], produces: { OLD: '$' } });
  const needs = needsOf([list, step('make', ['new']), step('alone', [], [], { effect: 'destroy' })]);
  expect(waitsFor(needs, 1, 0)).toBe(true);
});

test('the scheduler runs each step once, after all that it needs, and never too many at once', async () => {
  const graphs = fc
    .array(fc.array(fc.nat()), { maxLength: 12 })
    .map((lists) => lists.map((list, i) => (i === 0 ? [] : [...new Set(list.map((n) => n % i))])));
  const property = fc.asyncProperty(graphs, fc.integer({ min: 1, max: 4 }), async (needs, parallel) => {
    const ended = [];
    let running = 0;
    await schedule(
      needs.map((earlier) => ({ needs: earlier })),
      parallel,
      async (index) => {
        expect(ended).toEqual(expect.arrayContaining(needs[index]));
        expect(++running).toBeLessThanOrEqual(parallel);
        await new Promise(setImmediate);
        running--;
        return ended.push(index) > 0;
      },
    );
    expect(ended.toSorted((a, b) => a - b)).toEqual([...needs.keys()]);
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test('the step with the longest chain behind it starts first', async () => {
  const started = [];
  const items = [
    { needs: [], seconds: 1 },
    { needs: [], seconds: 1 },
    { needs: [1], seconds: 400, isWait: true },
  ];
  await schedule(items, 1, async (index) => started.push(index) > 0);
  expect(started[0]).toBe(1);
});

test('taking independent pairs out of an order keeps every other pair in order', () => {
  const lists = fc.array(fc.array(fc.nat()), { maxLength: 10 });
  const property = fc.property(lists, fc.func(fc.boolean()), (given, isIndependent) => {
    const needs = given.map((list, i) => (i === 0 ? [] : list.map((n) => n % i)));
    const kept = withoutPairs(needs, isIndependent);
    for (const later of needs.keys())
      for (let earlier = 0; earlier < later; earlier++)
        if (waitsFor(needs, later, earlier) && !isIndependent(earlier, later))
          expect(waitsFor(kept, later, earlier)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('waits that already overlapped in order are not counted as time to be saved', () => {
  const [make, wait] = [{ needs: [] }, (needs, seconds) => ({ needs, seconds, isWait: true })];
  const timings = [
    [1, 2],
    [2, 3],
    [3, 123],
    [123, 362],
  ].map(([start, end]) => ({ start, end }));
  expect(parallelSeconds([make, make, wait([1], 100), wait([0], 420)], timings)).toBe(361);
});
