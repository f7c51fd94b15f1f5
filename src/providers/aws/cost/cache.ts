import * as z from 'zod';
import { systemCode } from '../../../base/errors.ts';
import { homePath, readState, writeCache } from '../../../base/files.ts';
import { sha256 } from '../../../base/text.ts';
import { Offer } from './offers.ts';

const MAX_AGE_MS = 7 * 24 * 60 * 60 * 1000;

const Entry = z.object({ readAt: z.number(), account: z.string(), offers: z.array(Offer) });
export type Entry = z.infer<typeof Entry>;

/** Who answered. The replies of a custom endpoint are kept apart from those of AWS. */
export interface Origin {
  endpoint?: string;
  /** A profile may have an endpoint that we do not see, so an account trusts only what it read itself. */
  account?: string;
}

const nameOf = (text: string): string => sha256(text).slice(0, 32);

export function cacheFolder(endpoint: string | undefined): string {
  const custom = endpoint || process.env.AWS_ENDPOINT_URL_PRICING;
  return homePath('cache', 'prices', custom ? nameOf(custom) : 'aws');
}

const pathOf = (query: string, { endpoint }: Origin): string => `${cacheFolder(endpoint)}/${nameOf(query)}.json`;

export function readCached(query: string, origin: Origin): Entry | undefined {
  try {
    const entry = readState(pathOf(query, origin), Entry);
    if (!entry || entry.account !== (origin.account ?? entry.account)) return undefined;
    const age = Date.now() - entry.readAt;
    return age >= 0 && age < MAX_AGE_MS ? entry : undefined;
  } catch (error) {
    if (systemCode(error) === undefined) throw error;
    return undefined;
  }
}

export const writeCached = (query: string, origin: Origin, entry: Entry): void =>
  writeCache(pathOf(query, origin), JSON.stringify(entry));
