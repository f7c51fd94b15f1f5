import { hasPlaceholder } from '../../../plan/placeholders.ts';
import { type Cost, type CostOptions, HOURS_A_MONTH, type StepToPrice, sumOf } from '../../cost.ts';
import { partitionOf } from '../place.ts';
import type { Reader } from '../reader.ts';
import { type BilledStep, billedSteps } from './billed-step.ts';
import { type Charge, unpriced } from './charge.ts';
import { chargesOf } from './charges.ts';
import { LIST_PRICES_FROM, listPrice } from './list-prices.ts';
import { amountFor, type Tier, tiersFor } from './offers.ts';
import { type Answers, lookUp, queryFor } from './price-list.ts';
import type { Product } from './products.ts';

interface Item {
  step: BilledStep;
  region: string;
  charge: Charge;
}

type Rate = { tiers: Tier[]; isFallback?: boolean } | { why: string };
type Amount = { monthly: number; isFallback: boolean } | { why: string };

export async function estimate(reader: Reader, steps: StepToPrice[], options: CostOptions): Promise<Cost> {
  const items = itemsOf(billedSteps(reader, steps, options.written, options.region), options);
  const queries = items.flatMap(({ charge, region }) =>
    charge.kind === 'time' ? charge.parts.map(([product]) => queryFor(product, region)) : [],
  );
  const answers = await lookUp(queries, options);
  const cost: Cost = { monthly: 0, priced: [], unpriced: [], byUse: [], notes: [] };
  for (const { step, charge, region } of items) {
    const entry = { step: step.number, resource: nameOf(charge, region === options.region ? '' : region) };
    if (charge.kind === 'use') {
      cost.byUse.push(entry);
      continue;
    }
    const amount =
      charge.kind === 'time' ? amountOf(charge, (product) => rateOf(product, region, answers, options)) : charge;
    if ('why' in amount) cost.unpriced.push({ ...entry, why: amount.why });
    else cost.priced.push({ ...entry, ...amount, exists: Boolean(step.isDone || step.isFound) });
  }
  return { ...cost, monthly: sumOf(cost.priced), notes: sourcesOf(cost, answers) };
}

/** Every charge, with those that the iterations of a loop share as one. */
function itemsOf(steps: BilledStep[], options: CostOptions): Item[] {
  const items = new Map<string, Item>();
  for (const step of steps) {
    const { region = '' } = step;
    const why = whyNoPricesIn(region, options);
    for (const found of chargesOf(step)) {
      const charge = why && found.kind === 'time' ? unpriced(found.resource, why) : found;
      const key = JSON.stringify([step.number, region, { ...charge, count: undefined }]);
      const same = items.get(key)?.charge;
      const both = same?.kind === 'time' && charge.kind === 'time' && { ...charge, count: same.count + charge.count };
      items.set(key, { step, region, charge: both || charge });
    }
  }
  return [...items.values()];
}

function whyNoPricesIn(region: string, { mayFallBack }: CostOptions): string | undefined {
  if (hasPlaceholder(region)) return 'its region is not known before the plan is applied';
  if (region === '' && !mayFallBack) return 'no region is set; pass --region, or run clanker diff';
  return partitionOf(region) === 'aws-cn' ? 'prices in China are not in US dollars' : undefined;
}

function nameOf(charge: Charge, otherRegion: string): string {
  if (charge.kind !== 'time') return charge.resource;
  const times = charge.count === 1 ? '' : `${charge.count} × `;
  return `${times}${charge.resource}${otherRegion && `, in ${otherRegion}`}`;
}

function rateOf(product: Product, region: string, answers: Answers, { mayFallBack }: CostOptions): Rate {
  const entry = answers.entries.get(queryFor(product, region).key);
  if (entry) return tiersFor(product, entry.offers, region);
  const usd = mayFallBack ? listPrice(product.id) : undefined;
  if (usd !== undefined) return { tiers: [{ from: 0, usd, unit: product.unit }], isFallback: true };
  return { why: answers.why ?? 'no price was found' };
}

function amountOf({ count, parts }: Charge & { kind: 'time' }, rateFor: (product: Product) => Rate): Amount {
  let [monthly, isFallback] = [0, false];
  for (const [product, quantity] of parts) {
    const rate = rateFor(product);
    if ('why' in rate) return rate;
    monthly += amountFor(rate.tiers, count * quantity * (product.unit === 'hour' ? HOURS_A_MONTH : 1));
    isFallback ||= rate.isFallback === true;
  }
  // Rounded here, so that the lines add up to the total.
  return { monthly: sumOf([{ monthly }]), isFallback };
}

function sourcesOf({ priced }: Cost, { entries, why }: Answers): string[] {
  const oldest = Math.min(...[...entries.values()].map(({ readAt }) => readAt));
  const notes: string[] = [];
  if (entries.size > 0)
    notes.push(`On-demand prices from AWS's Price List of ${new Date(oldest).toISOString().slice(0, 10)}.`);
  if (priced.some(({ isFallback }) => isFallback))
    notes.push(`List prices of ${LIST_PRICES_FROM} are used, since ${why}.`);
  return notes;
}
