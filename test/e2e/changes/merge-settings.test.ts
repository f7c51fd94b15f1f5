import { expect, test } from 'vitest';
import { MERGE_CASES } from '../../support/merge-cases.ts';
import { planOf } from '../../support/plans.ts';
import { rollBack, world } from '../../support/world.ts';

// All the settings share one account and one plan, since each start of the CLI costs more than any step.
test('for each setting, the diff names what an overwrite drops, a merge keeps it, and its rollback keeps a later addition', async () => {
  const w = await world();
  const cases = [];
  for (const [name, one] of Object.entries(MERGE_CASES)) cases.push({ name, ...one, id: await one.create(w) });
  const write = async (names) => {
    for (const one of cases) await one.write(w, one.id, names);
  };
  const entries = async () => {
    const found = {};
    for (const one of cases) found[one.name] = (await one.read(w, one.id)).sort();
    return found;
  };
  const byName = (valueFor) => Object.fromEntries(cases.map((one, i) => [one.name, valueFor(one, i)]));
  const diffOf = (steps) => w.json('diff', w.write('plan.json', planOf(steps)));
  await write(['first', 'second']);

  const naive = await diffOf(cases.map((one) => ({ args: (one.naive ?? one.args)(one.id, w) })));
  expect(byName((_, i) => naive.changes[i].loses.join())).toEqual(byName(() => expect.stringMatching(/first.*second/)));
  expect(JSON.stringify(naive.changes.filter(({ resource }) => /^(lambda|ecs)/.test(resource)))).not.toContain(
    'value-of-first',
  );

  const steps = cases.map((one) => ({ args: one.args(one.id, w), merge: true }));
  const { changes } = await diffOf(steps);
  expect(byName((_, i) => [changes[i].action, changes[i].loses, changes[i].edits.length])).toEqual(
    byName(() => ['update', [], 1]),
  );
  expect(w.proxy.calls.filter(({ isChange }) => isChange)).toEqual([]);

  const { result, events } = await w.apply(planOf(steps));
  expect(result.error).toBeUndefined();
  expect(events.filter(({ code }) => code === 'advice/overwrite')).toEqual([]);
  expect(await entries()).toEqual(byName(() => ['first', 'ours', 'second']));
  // The emulator keeps what these updates leave out, where AWS resets it.
  const sent = w.proxy.calls.map(({ body }) => body).join();
  for (const { alsoSends = '' } of cases) expect(sent).toContain(alsoSends);

  await write(['first', 'second', 'ours', 'later']);
  await rollBack(w);
  expect(await entries()).toEqual(byName(({ afterUndo = ['first', 'later', 'second'] }) => afterUndo));
});
