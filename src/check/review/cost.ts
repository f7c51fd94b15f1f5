import { groupsOf } from '../../base/group-by.ts';
import { type Cost, describeTotal, dollars, HOURS_A_MONTH, type PricedResource, sumOf } from '../../providers/cost.ts';
import { stepsOf } from './changes.ts';

// An estimate as lines for people. The three formats only arrange them.

export interface CostView {
  heading: string;
  rows: { steps: string; amount: string; resource: string }[];
  /** What the total leaves out, and where its prices are from. */
  remarks: { text: string; isGap: boolean }[];
}

/** With more rows than this, like resources share one. */
const MOST_ROWS = 20;

/** The estimate with `clean` applied to all that may come from the plan or the cloud. */
export function cleanCost(cost: Cost, clean: (text: string) => string): Cost {
  const named = <T extends { resource: string }>(item: T): T => ({ ...item, resource: clean(item.resource) });
  return {
    ...cost,
    priced: cost.priced.map(named),
    unpriced: cost.unpriced.map((item) => ({ ...named(item), why: clean(item.why) })),
    byUse: cost.byUse.map(named),
    notes: cost.notes.map(clean),
  };
}

/** Undefined if the plan has nothing that is billed. */
export function costView(cost: Cost | undefined): CostView | undefined {
  if (!cost) return undefined;
  const { priced, unpriced, byUse, whole } = cost;
  if (priced.length + unpriced.length + byUse.length === 0 && !whole) return undefined;
  const existing = priced.filter(({ exists }) => exists);
  const gaps = groupsOf(unpriced, ({ why }) => why).map(
    (group) => `Not priced: ${listOf(group)}: ${group[0].why.replace(/\.$/, '')}.`,
  );
  const others = [
    byUse.length > 0 && `Billed by use, on top: ${listOf(byUse)}.`,
    existing.length > 0 && `${dollars(sumOf(existing))} of the total is for what exists already.`,
    cost.isPartial && 'What the run already has is not counted, and what is deleted is not taken off.',
    whole && `The whole plan after this update: ${describeTotal(whole.monthly, whole.isComplete)}.`,
    ...cost.notes,
  ].filter((text) => typeof text === 'string');
  return {
    heading: `${cost.isPartial ? 'Cost that these steps add' : 'Cost'}: ${totalOf(cost)}`,
    rows: rowsOf(priced),
    remarks: [...gaps.map((text) => ({ text, isGap: true })), ...others.map((text) => ({ text, isGap: false }))],
  };
}

function totalOf({ monthly, priced, unpriced }: Cost): string {
  if (priced.length + unpriced.length === 0) return 'nothing that is known to bill by time';
  return `${describeTotal(monthly, unpriced.length === 0)}${monthly > 0 ? ` (${HOURS_A_MONTH} hours)` : ''}`;
}

function rowsOf(priced: PricedResource[]): CostView['rows'] {
  const isMixed = priced.some(({ isFallback }) => !isFallback);
  const nameOf = ({ resource, exists, isFallback }: PricedResource): string =>
    `${resource}${exists ? ' (exists)' : ''}${isFallback && isMixed ? ' (list price)' : ''}`;
  return groupsOf(priced, (item) => `${priced.length > MOST_ROWS ? '' : item.step} ${nameOf(item)}`).map((group) => ({
    steps: stepsIn(group),
    amount: dollars(sumOf(group)),
    resource: nameOf(group[0]),
  }));
}

const stepsIn = (items: { step: number }[]): string => stepsOf({ steps: [...new Set(items.map(({ step }) => step))] });

const listOf = (items: { step: number; resource: string }[]): string =>
  groupsOf(items, ({ resource }) => resource)
    .map((group) => `${group[0].resource} (${stepsIn(group)})`)
    .join(', ');
