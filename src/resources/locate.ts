import { appearedLater, type Defined, originOf } from './ownership.ts';
import type { Resource, Snapshot } from './resource.ts';
import { UnknownStateError } from './unknown.ts';

export interface Located {
  /** `replaced`: what `found` holds has its name, but was made later. */
  is: 'there' | 'gone' | 'replaced';
  found: Snapshot[];
  /** Those of its own that are on their way out. */
  beingDeleted: Snapshot[];
}

// A reply and a description may round one time differently.
const ROUNDING_MS = 1000;

const isPresent = ({ isBeingDeleted }: Snapshot): boolean => !isBeingDeleted;

export const findPresent = async (resource: Resource): Promise<Snapshot[]> => (await resource.find()).filter(isPresent);

export const wasThereBefore = ({ change }: Defined, { id }: Snapshot): boolean =>
  change.evidence.before?.includes(id) ?? false;

/** Tells the resource that a change left from another of its name: by id, else by when it was made. */
function isTheSame(tracked: Defined, found: Snapshot): boolean {
  const { change, resource } = tracked;
  if (resource.ids.length > 0 && found.id !== '') return resource.ids.includes(found.id);
  if (found.id !== '' && originOf(tracked) === 'created' && wasThereBefore(tracked, found)) return false;
  if (found.createdAt === undefined) return true;
  if (change.after?.createdAt !== undefined) return change.after.createdAt === found.createdAt;
  if (resource.createdAt === undefined) return !appearedLater(found, change);
  return Date.parse(found.createdAt) - Date.parse(resource.createdAt) <= ROUNDING_MS;
}

/** Finds, as it is now, the very resource that a change made or set. */
export async function locate(tracked: Defined): Promise<Located> {
  const { resource } = tracked;
  const { ids, findById } = resource;
  const candidates: Snapshot[] = [];
  if (findById && ids.length > 0) for (const id of ids) candidates.push(...(await findById(id)));
  else candidates.push(...(await resource.find()));
  const own = candidates.filter((found) => isTheSame(tracked, found));
  const beingDeleted = own.filter((found) => !isPresent(found));
  const present = own.filter(isPresent);
  if (present.length > Math.max(1, ids.length)) throw new UnknownStateError('several resources answer to its name');
  const isReplacement = (found: Snapshot): boolean =>
    resource.onExisting !== 'duplicates' && isPresent(found) && (found.id === '' || !wasThereBefore(tracked, found));
  const others = present.length > 0 ? [] : candidates.filter(isReplacement);
  const found: Snapshot[] = [];
  for (const one of [...present, ...others]) found.push(await resource.withDetails(one));
  // Some lists give no status, so only the details show that a resource is on its way out.
  beingDeleted.push(...(others.length > 0 ? [] : found.filter((one) => !isPresent(one))));
  const remaining = found.filter(isPresent);
  return {
    is: remaining.length === 0 ? 'gone' : others.length > 0 ? 'replaced' : 'there',
    found: remaining,
    beingDeleted,
  };
}
