import { setFlagsFromString } from 'node:v8';
import { routeOf } from '../../app/choose-cloud.ts';
import type { Action } from '../../app/context.ts';
import { loadPlan } from '../../app/input.ts';
import { updateOf } from '../../app/update.ts';
import type { Plan } from '../../plan/schema.ts';
import { deliver } from '../deliver.ts';

const LONG_PLAN = 1000;

async function load(file: string): Promise<Plan> {
  const plan = await loadPlan(file);
  // Most of what a long plan allocates is garbage, and V8 would let the heap grow to several times what is in use.
  if (plan.commands.length > LONG_PLAN) setFlagsFromString('--heap-growing-percent=20');
  return plan;
}

export const update: Action = async (context) => {
  const checked = await updateOf(() => load(context.args[0] ?? '-'), context);
  const secrets = Object.entries(checked.plan.vars ?? {}).filter(
    ([, { secret, default: fallback }]) => secret && fallback === undefined,
  );
  return deliver(checked, context, 'update.json', [
    ...routeOf(context),
    ...secrets.flatMap(([name]) => ['--secret', name]),
  ]);
};
