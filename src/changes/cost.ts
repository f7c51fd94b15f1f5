import type { Checked } from '../check/check.ts';
import type { Cloud } from '../providers/cloud.ts';
import type { AccountReader } from '../providers/known-step.ts';

/** A checked plan with what its resources cost. */
export async function withCost(checked: Checked, cloud: Cloud, account?: AccountReader): Promise<Checked> {
  const region = account?.target.region ?? checked.plan.target?.region;
  return { ...checked, cost: await cloud.estimateCost?.(checked.knownSteps(), { region, account }) };
}
