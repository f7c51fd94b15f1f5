import { isObject, type Json, own, stringsIn } from '../base/json.ts';
import { HIDDEN } from '../base/secrets.ts';
import { type DefinedNode, type Node, sharesKey } from './graph.ts';
import { type Located, locate } from './locate.ts';
import { overwrites } from './observe.ts';
import { type Defined, originOf } from './ownership.ts';
import type { Comparison, Difference, Snapshot } from './resource.ts';
import { FORMER_SECRET, resolveHashes } from './secret-hashes.ts';
import { differencesBetween, isBlank, isWithin, maskSecrets, omit, pick } from './settings.ts';

export interface Inspection extends Located, Comparison {
  /** The later change that has removed or rewritten all of it, and so speaks for it. */
  supersededBy?: Node;
  /** A later change with no definition, after which the after-state says nothing. */
  untracked?: Node;
}

/** How a resource differs now from what a change left, allowing for the `followers` that came after the change. */
export async function inspect(node: DefinedNode, followers: Node[]): Promise<Inspection> {
  const { resource } = node;
  const located = await locate(node);
  const isLost = located.is !== 'there' || located.found.length < resource.ids.length;
  const supersededBy = followers.find(({ change, resource: other }) => {
    if (!other || !sharesKey(resource, other)) return isLost && resource.isRemovedBy(change);
    return change.how !== 'adopted' && other.scope === undefined && (overwrites(other) || isLost);
  });
  const altering = followers.filter((later) => mayAlter(later, node));
  const untracked = altering.find((later) => !later.resource && resource.mayBeAlteredBy(later.change));
  const comparisons =
    supersededBy || located.is !== 'there'
      ? []
      : located.found.map((now) => compareWithAfter(node, now, untracked !== undefined));
  const counts = (path: string): boolean =>
    path === REVISION ? altering.length === 0 && !node.wasRewritten : !altering.some((later) => setsPath(later, path));
  const secrets = [node.change.evidence, node.change.after, ...located.found].flatMap((state) => state?.secrets ?? []);
  const differences = comparisons
    .flatMap((comparison) => comparison.differences)
    .filter(({ path }) => counts(path))
    .map(({ path, wanted, actual }) => ({
      path,
      wanted: maskSecrets(wanted, secrets),
      actual: stringsIn(wanted).includes(FORMER_SECRET) ? HIDDEN : maskSecrets(actual, secrets),
    }));
  return {
    ...located,
    supersededBy,
    untracked,
    differences: differences.filter(({ path }) => path !== REVISION || differences.length === 1),
    unseen: [...new Set(comparisons.flatMap(({ unseen }) => unseen))].filter(counts),
  };
}

const REVISION = 'revision';

/** With no after-state to trust, what the request asked for stands in for it. */
function compareWithAfter(tracked: Defined, now: Snapshot, isOutdated: boolean): Comparison {
  const { change, resource } = tracked;
  const asked = resource.compare(now);
  const after = change.after?.id === now.id ? change.after : undefined;
  if (isOutdated) return asked;
  if (!after || change.how === 'adopted')
    return { ...asked, differences: [...asked.differences, ...addedProtection(tracked, now)] };
  const found = differencesBetween(
    resolveHashes(omit(after.settings, now.unwatched ?? []), now.settings),
    pick(now.settings, resource.scope),
  );
  // A resource that is still being made lacks some settings, and has not yet taken on others.
  const wasSettled = ({ path }: Difference): boolean =>
    Object.keys(after.settings).some((name) => isWithin(path, name) && own(resource.wanted, name) === undefined);
  const differences = after.isPending ? found.filter(wasSettled) : found;
  // What differs from the request just as it did then is the cloud's own spelling.
  const hasMoved = ({ path }: Difference): boolean =>
    found.some((other) => isWithin(path, other.path) || isWithin(other.path, path));
  const unasked = after.isLate ? asked.differences : after.isPending ? asked.differences.filter(hasMoved) : [];
  differences.push(...unasked.filter(({ path }) => !differences.some((other) => other.path === path)));
  if (resource.action === 'create' && !after.isPending && after.revision !== now.revision)
    differences.push({ path: REVISION, wanted: after.revision ?? null, actual: now.revision ?? null });
  return { differences, unseen: asked.unseen };
}

/** Whoever protected a resource since meant it to stay. */
function addedProtection(tracked: Defined, { settings }: Snapshot): Difference[] {
  if (originOf(tracked) !== 'created') return [];
  return Object.entries(settings)
    .filter(
      ([name]) => /(Deletion|Termination)Protection/.test(name) && own(tracked.resource.wanted, name) === undefined,
    )
    .filter(([, value]) => !isBlank(value) && value !== 'INACTIVE')
    .map(([path, actual]) => ({ path, wanted: null, actual }));
}

function mayAlter({ change, resource, service }: Node, node: DefinedNode): boolean {
  if (change.how === 'adopted' || service !== node.service) return false;
  // A sibling may take something over from it, as a policy's new version becomes the default.
  if (change.title === node.change.title)
    return sharesKey(node.resource, resource) || resource?.readDisplaced !== undefined;
  return change.effect !== 'create' || change.title.endsWith('-version') || sharesKey(node.resource, resource);
}

/** Whether a change that is about to be sent could show in the after-state of an earlier one, were that read meanwhile. */
export function mayShowInAfterState(earlier: Node, later: Node): boolean {
  const [{ resource: first }, { resource, change }] = [earlier, later];
  if (!first || !resource || change.effect === 'destroy' || /\b(un)?tag|-version$/.test(change.title)) return true;
  if (later.service !== earlier.service) return false;
  if (resource.readDisplaced) return true;
  if (!earlier.followers.includes(later)) return false;
  if (first.isEntries && resource.isEntries) return resource.scope?.some((name) => first.scope?.includes(name)) ?? true;
  if (sharesKey(first, resource) || resource.parentSetting) return true;
  return (
    mayAlter(later, { ...earlier, resource: first }) && (first.stateNames ?? []).some((name) => setsPath(later, name))
  );
}

function setsPath({ change, resource }: Node, path: string): boolean {
  if ([resource?.scope ?? [], resource?.parentSetting ?? []].flat().some((name) => isWithin(path, name))) return true;
  const named = namesIn(change.request);
  const segments = path.toLowerCase().split('.');
  if (named.includes(segments.at(-1) ?? '')) return true;
  // With no definition, a like name must do: `TargetShardCount` sets `ShardCount`, and `Groups` sets `SecurityGroupIds`.
  const [setting = ''] = segments;
  const isAlike = (name: string): boolean =>
    name.includes(setting.replace(/(es|s)$/, '')) || setting.includes(name.replace(/s$/, ''));
  return !resource && Object.keys(change.request).some((name) => name.length > 4 && isAlike(name.toLowerCase()));
}

/** The names of the settings in a request, whether they are its keys, its values or its flags. */
function namesIn(value: Json): string[] {
  if (typeof value !== 'object' || value === null) return [String(value).toLowerCase().replace(/^--/, '')];
  const keys = isObject(value) ? Object.keys(value).map((key) => key.toLowerCase().replace(/^tagkeys$/, 'tags')) : [];
  return [...keys, ...Object.values(value).flatMap(namesIn)];
}
