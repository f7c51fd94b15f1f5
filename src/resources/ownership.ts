import { type ChangeRecord, hasOutcome } from './change.ts';
import type { Resource, Snapshot } from './resource.ts';

/** A change, with what it acts on. */
export interface Tracked {
  change: ChangeRecord;
  resource: Resource | undefined;
}

export type Defined = Tracked & { resource: Resource };

export const isDefined = (tracked: Tracked): tracked is Defined => tracked.resource !== undefined;

/** `existing`: it was there before the change. `unknown`: nothing shows whether it was. */
export type Origin = 'created' | 'existing' | 'unknown';

/** Whether a change created its resource. What was there before is never the run's, whatever was done to it. */
export function originOf({ change, resource }: Tracked): Origin {
  const { before, inside } = change.evidence;
  if (change.how === 'adopted' || change.how === 'gone') return 'existing';
  if (!resource) return change.effect === 'create' ? 'created' : 'existing';
  if (resource.action !== 'create') return 'existing';
  if (before !== undefined) {
    const isNew = resource.ids.length > 0 ? resource.ids.every((id) => !before.includes(id)) : before.length === 0;
    return isNew || (resource.onExisting === 'duplicates' && resource.ids.length === 0) ? 'created' : 'existing';
  }
  if (inside) return 'existing';
  // With no look-up beforehand, only a reply to a call that cannot succeed on an older resource shows that it is new.
  const canOnlyCreate = resource.onExisting === 'fails' || resource.onExisting === 'duplicates';
  return canOnlyCreate && hasOutcome(change) ? 'created' : 'unknown';
}

// Far more than two clocks differ by, and than any call takes.
const LATEST_MS = 15 * 60_000;

/** A resource of the same name that appeared long after the change is someone else's. */
export const appearedLater = ({ createdAt }: Snapshot, { at }: ChangeRecord): boolean =>
  createdAt !== undefined && Date.parse(createdAt) > Date.parse(at) + LATEST_MS;

/** What a run has made so far. */
export class OwnedResources {
  readonly #byKey = new Map<string, Defined>();
  readonly #byHandle = new Map<string, Defined>();
  readonly #ids = new Set<string>();
  readonly #names = new Set<string>();

  learn(tracked: Tracked): void {
    if (!isDefined(tracked)) return;
    const { action, isSetting, keys, handles, ids, noun, service, names, addresses, isLink } = tracked.resource;
    if (action === 'delete') for (const key of keys) this.#byKey.delete(key);
    if (isSetting || originOf(tracked) !== 'created') return;
    for (const id of ids) this.#ids.add(`${noun} ${id}`);
    for (const name of isLink ? [] : [...names, ...addresses]) this.#names.add(`${service} ${name}`);
    if (!tracked.resource.remove) return;
    for (const key of keys) this.#byKey.set(key, tracked);
    for (const handle of handles) this.#byHandle.set(handle, tracked);
  }

  /** The earlier change that made this very resource. */
  creatorOf({ keys }: Resource): Defined | undefined {
    return keys.map((key) => this.#byKey.get(key)).find(Boolean);
  }

  /** The earlier change that made what it belongs to. */
  parentOf({ parents }: Resource): Defined | undefined {
    return parents.map((handle) => this.#byHandle.get(handle)).find(Boolean);
  }

  /** Whether an earlier change made something of this name, of whatever type. A URL goes by its last part. */
  hasName(service: string, name: string): boolean {
    return [name, name.replace(/^https?:.*\//, '')].some((text) => this.#names.has(`${service} ${text}`));
  }

  /** Whether an earlier change made it. A name that can be taken only once already tells that. */
  hasId({ noun, onExisting }: Resource, id: string): boolean {
    return onExisting !== 'fails' && this.#ids.has(`${noun} ${id}`);
  }
}
