import type { Inputs } from '../../apply/inputs.ts';
import { own } from '../../base/json.ts';
import type { Plan } from '../../plan/schema.ts';

/** A plan that has no run yet, with the plain values that it was reviewed with. Like an update, it then needs no `--var`. */
export function withGivenValues(plan: Plan, { chosen = {} }: Inputs): Plan {
  const vars = Object.entries(chosen)
    .filter(([, { isDefault }]) => !isDefault)
    .map(([name, { value }]) => [name, { ...own(plan.vars, name), default: value }] as const);
  return vars.length > 0 ? { ...plan, vars: { ...plan.vars, ...Object.fromEntries(vars) } } : plan;
}
