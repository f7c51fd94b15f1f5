import { chosenIn } from '../apply/schedule/select-steps.ts';
import type { Checked } from '../check/check.ts';
import type { Cloud } from '../providers/cloud.ts';
import type { CostOptions, StepToPrice } from '../providers/cost.ts';
import type { AccountReader } from '../providers/known-step.ts';

type Options = Pick<CostOptions, 'region' | 'endpoint' | 'mayFallBack'>;

/** A checked plan with what its resources cost. One that has its estimate keeps it. */
export async function withCost(
  checked: Checked,
  cloud: Cloud,
  account?: AccountReader,
  options: Options = {},
): Promise<Checked> {
  if (checked.cost || !cloud.estimateCost) return checked;
  const { plan } = checked;
  const region = account?.target.region ?? options.region ?? plan.target?.region;
  const cost = await cloud.estimateCost(stepsToPrice(checked), { ...options, region, account, written: plan.commands });
  return { ...checked, cost: plan.updates || plan.undoes || plan.unchanged ? { ...cost, isPartial: true } : cost };
}

/** An update's steps are only a part, so it also gets the total of the edited plan. */
export async function withWholeCost(
  update: Checked,
  edited: Checked,
  cloud: Cloud,
  account: AccountReader,
): Promise<Checked> {
  if (!update.cost) return update;
  const { cost } = await withCost(edited, cloud, account, { mayFallBack: edited.plan.app !== undefined });
  if (!cost || cost.priced.length + cost.unpriced.length === 0) return update;
  const whole = { monthly: cost.monthly, isComplete: cost.unpriced.length === 0 };
  return { ...update, cost: { ...update.cost, whole, notes: [...new Set([...update.cost.notes, ...cost.notes])] } };
}

function stepsToPrice({ plan, diff, knownSteps }: Checked): StepToPrice[] {
  if (typeof diff !== 'object') {
    const chosen = chosenIn(plan, { only: [] });
    return knownSteps().filter(({ number }) => chosen[number - 1]);
  }
  // A write such as put-metric-alarm makes nothing new where the diff found its resource.
  const stepsThat = (...actions: string[]): Set<number> =>
    new Set(diff.changes.filter(({ action }) => actions.includes(action)).map(({ step }) => step));
  const [updating, adding] = [stepsThat('update'), stepsThat('create', 'unknown', 'conflict')];
  return knownSteps().map((known) =>
    updating.has(known.number) && !adding.has(known.number) ? { ...known, isFound: true } : known,
  );
}
