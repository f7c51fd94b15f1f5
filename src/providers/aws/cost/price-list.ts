import { setTimeout as sleep } from 'node:timers/promises';
import { canonical } from '../../../base/json.ts';
import { clip, oneLine } from '../../../base/text.ts';
import type { Failure, Reply } from '../../cloud.ts';
import type { CostOptions } from '../../cost.ts';
import type { AccountReader } from '../../known-step.ts';
import { partitionOf } from '../place.ts';
import { type Entry, readCached, writeCached } from './cache.ts';
import { offersIn } from './offers.ts';
import type { Product } from './products.ts';

const CALL_MS = 8000;
const ALL_CALLS_MS = 15_000;
const THROTTLED_MS = 500;
const AT_ONCE = 4;
const REMEMBER_FAILURE_MS = 60_000;
const SLOW = 'the Price List API was too slow';

/** One command may ask for several estimates, and should wait for a failing API once. */
const failures = new Map<string, { why: string; at: number }>();

export interface Query {
  /** The same for products that one call finds. */
  key: string;
  args: string[];
}

export interface Answers {
  entries: Map<string, Entry>;
  /** Why some queries have no entry. */
  why?: string;
}

export function queryFor({ service, filters, isGlobal }: Product, regionCode: string): Query {
  const terms = Object.entries(isGlobal ? filters : { ...filters, regionCode }).map(([Field, Value]) => ({
    Type: 'TERM_MATCH',
    Field,
    Value,
  }));
  const args = ['pricing', 'get-products', '--service-code', service, '--filters', JSON.stringify(terms)];
  return { key: args.join(' '), args };
}

/** The API is served in three regions, and each has the prices of all. */
const apiRegionFor = (region: string): string =>
  region.startsWith('eu-') ? 'eu-central-1' : region.startsWith('ap-') ? 'ap-south-1' : 'us-east-1';

/** The replies to the queries, from the cache or else from the API. */
export async function lookUp(
  queries: Query[],
  { account, endpoint }: Pick<CostOptions, 'account' | 'endpoint'>,
): Promise<Answers> {
  // The sandbox is never asked, so it may use what was read from AWS.
  const origin = account ? (account.target.sandbox ? {} : account.target) : { endpoint };
  const entries = new Map<string, Entry>();
  const missing: Query[] = [];
  for (const query of new Map(queries.map((one) => [one.key, one])).values()) {
    const entry = readCached(query.key, origin);
    if (entry) entries.set(query.key, entry);
    else missing.push(query);
  }
  if (missing.length === 0) return { entries };
  if (!account) return { entries, why: 'no price is cached; clanker diff gets prices from AWS' };
  const why = whyNotToAsk(account) ?? (await askAll(missing, account, entries));
  return { entries, why };
}

function whyNotToAsk({ target }: AccountReader): string | undefined {
  if (target.sandbox) return 'the sandbox has no Price List API';
  if (partitionOf(target.region) !== 'aws') return 'prices are not read with a China or GovCloud account';
  const failure = failures.get(canonical(target));
  return failure && Date.now() - failure.at < REMEMBER_FAILURE_MS ? failure.why : undefined;
}

/** Adds to `entries` until a call fails, and then gives the reason. */
async function askAll(
  queries: Query[],
  account: AccountReader,
  entries: Map<string, Entry>,
): Promise<string | undefined> {
  const { target } = account;
  const deadline = Date.now() + ALL_CALLS_MS;
  const waiting = [...queries];
  let why: string | undefined;
  const askNext = async (): Promise<void> => {
    const query = waiting.shift();
    if (!query) return;
    const reply = await ask([...query.args, '--region', apiRegionFor(target.region)], account);
    const offers = reply.ok ? offersIn(reply.output) : undefined;
    if (offers) {
      const entry = { readAt: Date.now(), account: target.account, offers };
      entries.set(query.key, entry);
      writeCached(query.key, target, entry);
      if (waiting.length > 0 && Date.now() > deadline) why ??= SLOW;
    } else why ??= reply.ok ? 'the reply of the Price List API was not understood' : describeFailure(reply.failure);
  };
  // The first goes alone, so that a denial costs one call.
  await askNext();
  await Promise.all(
    Array.from({ length: AT_ONCE }, async () => {
      while (waiting.length > 0 && why === undefined) await askNext();
    }),
  );
  if (why !== undefined) failures.set(canonical(target), { why, at: Date.now() });
  return why;
}

/** Only throttling is worth a second try. */
async function ask(args: string[], { readOnce }: AccountReader): Promise<Reply> {
  const reply = await readOnce(args, CALL_MS);
  if (reply.ok || !reply.failure.code.includes('Throttl')) return reply;
  await sleep(THROTTLED_MS);
  return readOnce(args, CALL_MS);
}

function describeFailure({ kind, code, message }: Failure): string {
  if (code.startsWith('policy/')) return `the Price List API may not be called: ${message}`;
  if (kind === 'denied') return 'pricing:GetProducts was denied';
  if (kind === 'timeout') return SLOW;
  return `the Price List API failed (${clip(oneLine(code || message), 60)})`;
}
