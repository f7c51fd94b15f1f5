import { expect, test } from 'vitest';
import { EXAMPLES, example } from '../support/plans.ts';
import { world } from '../support/world.ts';

// fargate-web ends in a wait that the emulator never ends; the sandbox's tests cover it.
test.each(EXAMPLES.filter((name) => name !== 'fargate-web'))('the example %s applies', async (name) => {
  const plan = example(name);
  const { result } = await (await world()).apply(plan);
  expect(result.error).toBeUndefined();
  expect(result.ran).toBe(plan.commands.length);
});
