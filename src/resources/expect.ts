import { scryptSync } from 'node:crypto';
import { canonical, type JsonObject, own } from '../base/json.ts';
import { clip, sha256 } from '../base/text.ts';
import type { Expect, Expectation } from '../plan/schema.ts';
import type { ChangeRecord } from './change.ts';
import { locate } from './locate.ts';
import type { Defined } from './ownership.ts';
import type { ResourceSource, Snapshot } from './resource.ts';
import { normalize, omit } from './settings.ts';
import { NO_LOOK_UP, UnknownStateError } from './unknown.ts';

interface Hashing extends Pick<Expectation, 'resource' | 'only'> {
  /** A plan is not secret, so settings that may be get a hash that is slow to guess from. */
  isSecret: boolean;
}

/** One hash of all the settings, or one of each of `only`, since several steps may each put back some of those. */
export function hashesOf(settings: JsonObject, { resource, only, isSecret }: Hashing): string[] {
  const values = only ? only.map((name) => [name, normalize(own(settings, name), [name])]) : [normalize(settings)];
  return values
    .map(canonical)
    .map((text) =>
      isSecret ? `scrypt:${scryptSync(text, canonical(resource), 8).toString('hex')}` : sha256(text).slice(0, 16),
    );
}

export const addressOf = ({ change, resource }: Defined): Expect['resource'] => ({
  command: change.title,
  request: resource.locator,
  ...(change.region !== undefined && { region: change.region }),
});

export const identityOf = ({ id, createdAt }: Snapshot): Pick<Expect, 'id' | 'createdAt'> =>
  id === '' ? { ...(createdAt !== undefined && { createdAt }) } : { id };

/** Why a resource is no longer as a step's author saw it, if it is not. Throws if that cannot be told. */
export async function checkExpectation(expect: Expect, source: ResourceSource): Promise<string | undefined> {
  for (const one of [expect, ...(expect.members ?? [])]) {
    const why = await check(one, source);
    if (why) return why;
  }
  return undefined;
}

async function check(expect: Expectation, source: ResourceSource): Promise<string | undefined> {
  const { id = '', createdAt, hashes, only, except = [], parts } = expect;
  const { command: title, request, region } = expect.resource;
  const change: ChangeRecord = {
    ...{ step: 0, slot: 0, title, subject: '', effect: 'change', region, request, evidence: {}, at: '' },
    after: { id, createdAt, settings: {} },
  };
  const resource = source.resourceOf(change);
  if (!resource) throw new UnknownStateError(NO_LOOK_UP);
  const { is, found } = await locate({ change, resource });
  const [now] = found;
  if (is === 'replaced') return 'it was removed, and made again';
  if (!now && expect.mayBeGone) return undefined;
  const isSecret = hashes?.[0]?.startsWith('scrypt:') ?? false;
  const actual = hashes
    ? hashesOf(omit(now?.settings ?? {}, except), { resource: expect.resource, only, isSecret })
    : [];
  if (actual.some((hash) => !hashes?.includes(hash))) return now ? 'its settings have changed' : 'it is gone';
  if (expect.revision !== undefined && expect.revision !== now?.revision) return 'it was written again';
  const added = now && parts ? (await resource.parts?.(now))?.filter((part) => !parts.includes(part)) : undefined;
  return added?.length ? `it has gained ${clip(added.join(', '), 200)}` : undefined;
}
