import { setFlagsFromString } from 'node:v8';
import { routeOf } from '../../app/choose-cloud.ts';
import type { Action } from '../../app/context.ts';
import { loadPlan } from '../../app/input.ts';
import { updateOf } from '../../app/update.ts';
import { deliver } from '../deliver.ts';

export const update: Action = async (context) => {
  // Most of what a long plan allocates is garbage, and V8 would let the heap grow to several times what is in use.
  setFlagsFromString('--heap-growing-percent=20');
  const checked = await updateOf(() => loadPlan(context.args[0] ?? '-'), context);
  const secrets = Object.entries(checked.plan.vars ?? {}).filter(
    ([, { secret, default: fallback }]) => secret && fallback === undefined,
  );
  return deliver(checked, context, 'update.json', [
    ...routeOf(context),
    ...secrets.flatMap(([name]) => ['--secret', name]),
  ]);
};
