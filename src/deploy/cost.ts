import { withCost } from '../changes/cost.ts';
import type { Checked } from '../check/check.ts';
import { literal } from '../plan/placeholders.ts';
import type { Cloud } from '../providers/cloud.ts';
import { describeTotal } from '../providers/cost.ts';
import type { AccountReader } from '../providers/known-step.ts';

/** A deploy with its estimate. The total is also a note, so that it stays with the plan's file. */
export async function withEstimate(checked: Checked, cloud: Cloud, account?: AccountReader): Promise<Checked> {
  const priced = await withCost(checked, cloud, account, { mayFallBack: true });
  const { cost, plan } = priced;
  if (!cost) return priced;
  const total = describeTotal(cost.monthly, cost.unpriced.length === 0);
  const note = literal(`Cost, an estimate: ${total}, plus what is billed by use. ${cost.notes.join(' ')}`.trim());
  return { ...priced, plan: { ...plan, notes: [...(plan.notes ?? []), note] } };
}
