import type { Evidence, ResourceState } from '../runs/entries.ts';
import { findPresent, locate } from './locate.ts';
import { appearedLater, type Defined, type OwnedResources } from './ownership.ts';
import type { Resource, Snapshot } from './resource.ts';
import { isSame, isWithin, stateOf } from './settings.ts';
import { catchUnknown } from './unknown.ts';

// The reads before and after a change.

/** Whether a change may put a new value in the place of an older one. */
export const overwrites = ({ action, onExisting }: Resource): boolean =>
  action !== 'create' || onExisting === 'overwrites';

export interface RunFacts {
  owned: OwnedResources;
  /** Unique to the run, so nothing older can have it in its name. */
  deployId: string;
}

/** What will later tell whether a change took effect, and what it replaced. `seen` was read a moment ago. */
export async function readPriorState(
  { resource }: Defined,
  { owned, deployId }: RunFacts,
  seen?: Snapshot[],
): Promise<Evidence> {
  if (resource.action === 'delete' && !resource.restore) return {};
  const inside = owned.parentOf(resource) && { inside: true };
  // A rollback removes the run's own resource, so it needs none of its earlier settings.
  if (overwrites(resource) && owned.creatorOf(resource)) return { inside: true };
  if (inside && resource.goesWithParent && resource.isSetting) return inside;
  if (resource.marker === 'filtered' && resource.onExisting !== 'returns') return {};
  const isInNewParent =
    inside && !overwrites(resource) && resource.onExisting !== 'duplicates' && !resource.readDisplaced;
  const hasNewName =
    resource.parents.length === 0 &&
    resource.action === 'create' &&
    resource.names.some((name) => name.includes(deployId));
  if (isInNewParent || hasNewName) return { ...inside, before: [] };
  const read = async (): Promise<Evidence> => {
    const all = seen ?? (await findPresent(resource));
    const [first] = overwrites(resource) ? all : [];
    const state = first && stateOf(seen ? first : await resource.withDetails(first), resource.scope);
    return { ...inside, before: all.map(({ id }) => id), state, prior: await resource.readDisplaced?.() };
  };
  return catchUnknown(read, ({ message, isReadFailure }) => ({ ...inside, ...(isReadFailure && { unread: message }) }));
}

/**
 * Before a change in doubt is sent again. What was read before the first sending stands, since the step's own work may
 * be there by now, unless what is there is plainly not that work.
 */
export async function isPriorStateOutdated({ change, resource }: Defined): Promise<boolean> {
  if (change.evidence.before === undefined || resource.marker || resource.onExisting === 'duplicates') return false;
  if (resource.action === 'delete') return false;
  const look = async (): Promise<boolean> => {
    const [found] = await findPresent(resource);
    if (!found) return false;
    const { differences } = resource.compare(await resource.withDetails(found));
    return differences.length > 0 || appearedLater(found, change);
  };
  return catchUnknown(look, () => false);
}

/** The resource as a change has left it. `isLate`: an earlier apply sent the change, so others may have acted since. */
export async function readAfterState(tracked: Defined, isLate: boolean): Promise<ResourceState | undefined> {
  const { change, resource } = tracked;
  if (resource.action === 'delete') return undefined;
  const located = await catchUnknown(
    // The clock of this machine says nothing about a resource that was made a moment ago.
    () => locate(isLate ? tracked : { resource, change: { ...change, at: '' } }),
    () => undefined,
  );
  const [found] = located?.is === 'there' ? located.found : [];
  if (!found) return undefined;
  const state = stateOf(found, resource.scope);
  const was = change.evidence.state?.settings;
  // A read may still show the old value.
  const differing = resource.isSetting || was ? resource.compare(found).differences : [];
  const isOldValue = (name: string): boolean => !was || isSame(was[name], state.settings[name], [name]);
  const isStale = differing.some(({ path }) =>
    Object.keys({ ...was, ...resource.wanted }).some((name) => isWithin(path, name) && isOldValue(name)),
  );
  return { ...state, ...(isStale && { isPending: true }), ...(isLate && { isLate }) };
}
