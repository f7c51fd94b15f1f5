import * as z from 'zod';
import { canonical, type Json, tryJson } from '../../../base/json.ts';
import { type Product, UNITS } from './products.ts';

/** A product of the Price List, with only its on-demand prices. */
export const Offer = z.object({
  usageType: z.string(),
  tiers: z.array(z.object({ from: z.number().min(0), usd: z.number().min(0), unit: z.string() })),
});
export type Offer = z.infer<typeof Offer>;
export type Tier = Offer['tiers'][number];

const Amount = z.string().trim().min(1).transform(Number).pipe(z.number().min(0));
const Dimension = z.object({
  unit: z.string(),
  beginRange: Amount.default(0),
  pricePerUnit: z.object({ USD: Amount.optional() }),
});
const Item = z.object({
  product: z.object({ attributes: z.object({ usagetype: z.string().default('') }) }),
  terms: z.object({
    OnDemand: z.record(z.string(), z.object({ priceDimensions: z.record(z.string(), Dimension) })).default({}),
  }),
});
const Products = z.object({ PriceList: z.array(z.string().transform(tryJson).pipe(Item)) });

/** Undefined unless the whole reply is understood, since an item that is left out could hide a second match. */
export function offersIn(reply: Json): Offer[] | undefined {
  return Products.safeParse(reply).data?.PriceList.flatMap(({ product, terms }) =>
    Object.values(terms.OnDemand).map(({ priceDimensions }) => ({
      usageType: product.attributes.usagetype,
      tiers: Object.values(priceDimensions)
        .flatMap(({ unit, beginRange, pricePerUnit: { USD } }) =>
          USD === undefined ? [] : { from: beginRange, usd: USD, unit },
        )
        .toSorted((a, b) => a.from - b.from),
    })),
  );
}

// Such as USE2-, and EU- for Ireland. TS- and IA- are other products, not regions.
const REGION_PREFIX = /^([A-Z]{3,4}\d+|EU|Global)-/;

function isUsage({ usageType }: Offer, wanted: string, region: string): boolean {
  const name = usageType.replace(`${region}-`, '').replace(REGION_PREFIX, '');
  return name === wanted || name.startsWith(`${wanted}:`);
}

/**
 * The paid tiers of the one price that fits. A free first tier is shared by the whole account, and may be used up, so it
 * is left out.
 */
export function tiersFor(product: Product, offers: Offer[], region: string): { tiers: Tier[] } | { why: string } {
  const { usageType, unit } = product;
  const paid = offers
    .filter((offer) => usageType === undefined || isUsage(offer, usageType, region))
    .filter(({ tiers }) => tiers.some(({ usd }) => usd > 0))
    .map(({ tiers }) => tiers.slice(tiers.findIndex(({ usd }) => usd > 0)));
  const [tiers] = paid;
  if (!tiers) return { why: 'the Price List has no on-demand price for it' };
  const hasOverlap = new Set(tiers.map(({ from }) => from)).size < tiers.length;
  if (hasOverlap || new Set(paid.map(canonical)).size > 1) return { why: 'several prices in the Price List match it' };
  if (!tiers.every((tier) => UNITS[unit].includes(tier.unit.toLowerCase())))
    return { why: 'the Price List gives it in an unexpected unit' };
  return { tiers };
}

/** What a quantity costs, counted from the start of the first tier. */
export function amountFor(tiers: Tier[], quantity: number): number {
  const end = (tiers[0]?.from ?? 0) + quantity;
  return tiers.reduce(
    (sum, { from, usd }, i) => sum + usd * Math.max(0, Math.min(end, tiers[i + 1]?.from ?? Infinity) - from),
    0,
  );
}
