import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { costView } from '../../src/check/review/cost.ts';
import { cacheFolder, readCached, writeCached } from '../../src/providers/aws/cost/cache.ts';
import { amountFor, offersIn, tiersFor } from '../../src/providers/aws/cost/offers.ts';
import { NAT_GATEWAY } from '../../src/providers/aws/cost/products.ts';
import { priceItem, replyOf } from '../support/price-list.ts';

const nat = (usagetype, unit, ...rates) => priceItem('AmazonEC2', 'NAT Gateway', { usagetype }, unit, ...rates);
const hourly = (...rates) => nat('NatGateway-Hours', 'Hrs', ...rates);

function priceOf(quantity, ...items) {
  const found = tiersFor(NAT_GATEWAY, offersIn(replyOf(items)), 'us-east-2');
  return found.why ?? amountFor(found.tiers, quantity);
}

test.each([
  ['a prefix for the region is ignored', [nat('USE2-NatGateway-Hours', 'Hrs', 2)], 20],
  ['each tier has its own rate', [hourly([4, 1], [0, 2])], 14],
  ['a free first tier is not counted on', [hourly(0, [100, 3])], 30],
  ['a $0 product beside the paid one is passed over', [hourly(0), hourly(2)], 20],
  ['two products at one price agree', [hourly(2), hourly(2)], 20],
  ['two products at two prices are no price', [hourly(2), hourly(3)], 'several prices in the Price List match it'],
  ['two rates for one range are no price', [hourly(2, 3)], 'several prices in the Price List match it'],
  ['$0 alone is no price', [hourly(0)], 'the Price List has no on-demand price for it'],
  [
    'another product is no price',
    [nat('TS-NatGateway-Hours', 'Hrs', 2)],
    'the Price List has no on-demand price for it',
  ],
  ['another unit is no price', [nat('NatGateway-Hours', 'GB', 2)], 'the Price List gives it in an unexpected unit'],
])('%s', (_, items, expected) => {
  expect(priceOf(10, ...items)).toBe(expected);
});

test.each([[{}], ['<html>'], [{ PriceList: ['{'] }], [replyOf([hourly(2), hourly(Number.NaN)])]])(
  'a reply that is not wholly understood gives no offers: %#',
  (reply) => {
    expect(offersIn(reply)).toBeUndefined();
  },
);

describe('the cache', () => {
  const real = { account: '111111111111' };
  const entry = (days = 0) => ({ ...real, readAt: Date.now() - days * 86_400_000, offers: [] });
  let home = '';
  beforeEach(() => {
    home = mkdtempSync(join(tmpdir(), 'prices-'));
    vi.stubEnv('CLANKER_HOME', home);
  });
  afterEach(() => {
    vi.unstubAllEnvs();
    rmSync(home, { recursive: true });
  });

  test.each([
    [6, true],
    [8, false],
    [-1, false],
  ])('a reply that is %i days old is used: %s', (days, isUsed) => {
    writeCached('query', real, entry(days));
    expect(readCached('query', real) !== undefined).toBe(isUsed);
  });

  test("a custom endpoint's reply is not used for AWS", () => {
    writeCached('query', { ...real, endpoint: 'http://127.0.0.1:9' }, entry());
    expect(readCached('query', real)).toBeUndefined();
  });

  test("an account does not use another's reply", () => {
    writeCached('query', real, entry());
    expect(readCached('query', { account: '222222222222' })).toBeUndefined();
  });

  test('a damaged file is ignored', () => {
    writeCached('query', real, entry());
    writeFileSync(join(cacheFolder(), readdirSync(cacheFolder())[0]), '{"readAt":');
    expect(readCached('query', real)).toBeUndefined();
  });
});

describe('the section', () => {
  const empty = { monthly: 0, priced: [], unpriced: [], byUse: [], notes: [] };
  const alarm = (step) => ({ step, resource: 'alarm', monthly: 0.1 });
  const gap = (step) => ({ step, resource: 'a cache', why: 'no luck' });

  test('is left out when nothing is billed', () => {
    expect(costView(empty)).toBeUndefined();
  });

  test.each([
    [{ monthly: 0.1, priced: [alarm(1)] }, 'Cost: about $0.10 a month (730 hours)'],
    [{ monthly: 0.1, priced: [alarm(1)], unpriced: [gap(2)] }, 'Cost: at least $0.10 a month (730 hours)'],
    [{ unpriced: [gap(2)] }, 'Cost: not known'],
  ])('says how far its total can be trusted: %#', (cost, heading) => {
    expect(costView({ ...empty, ...cost }).heading).toBe(heading);
  });

  test('gives each reason once', () => {
    expect(costView({ ...empty, unpriced: [gap(2), gap(5)] }).remarks).toEqual([
      { text: 'Not priced: a cache (steps 2, 5): no luck.', isGap: true },
    ]);
  });

  test('has one row for many like resources', () => {
    const priced = Array.from({ length: 30 }, (_, i) => alarm(i + 1));
    expect(costView({ ...empty, priced }).rows).toEqual([{ steps: '30 steps', amount: '$3.00', resource: 'alarm' }]);
  });
});
