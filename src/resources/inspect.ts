import { isObject, type Json, own } from '../base/json.ts';
import { type DefinedNode, type Node, sharesKey } from './graph.ts';
import { type Located, locate } from './locate.ts';
import { overwrites } from './observe.ts';
import { type Defined, originOf } from './ownership.ts';
import type { Comparison, Difference, Snapshot } from './resource.ts';
import { differencesBetween, isBlank, isWithin, maskSecrets, pick } from './settings.ts';

export interface Inspection extends Located, Comparison {
  /** The later change that has removed or rewritten all of it, and so speaks for it. */
  supersededBy?: Node;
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
  const comparisons =
    supersededBy || located.is !== 'there' ? [] : located.found.map((now) => compareWithAfter(node, now));
  const altering = followers.filter((later) => mayAlter(later, node));
  const isOpaque = altering.some((later) => !later.resource && later.owner && resource.mayBeAlteredBy?.(later.change));
  const counts = (path: string): boolean =>
    path === REVISION ? altering.length === 0 : !isOpaque && !altering.some((later) => setsPath(later, path));
  const secrets = [node.change.after, ...located.found].flatMap((state) => state?.secrets ?? []);
  const differences = comparisons
    .flatMap((comparison) => comparison.differences)
    .filter(({ path }) => counts(path))
    .map(({ path, wanted, actual }) => ({
      path,
      wanted: maskSecrets(wanted, secrets),
      actual: maskSecrets(actual, secrets),
    }));
  return {
    ...located,
    supersededBy,
    differences: differences.filter(({ path }) => path !== REVISION || differences.length === 1),
    unseen: [...new Set(comparisons.flatMap(({ unseen }) => unseen))].filter(counts),
  };
}

const REVISION = 'revision';

/** With no after-state to trust, what the request asked for stands in for it. */
function compareWithAfter(tracked: Defined, now: Snapshot): Comparison {
  const { change, resource } = tracked;
  const asked = resource.compare(now);
  const after = change.after?.id === now.id ? change.after : undefined;
  if (!after || change.how === 'adopted')
    return { ...asked, differences: [...asked.differences, ...addedProtection(tracked, now)] };
  const found = differencesBetween(after.settings, pick(now.settings, resource.scope));
  // A resource that is still being made lacks some settings, and has not yet taken on others.
  const wasSettled = ({ path }: Difference): boolean =>
    Object.keys(after.settings).some((name) => isWithin(path, name) && own(resource.wanted, name) === undefined);
  const differences = after.isPending ? found.filter(wasSettled) : found;
  if (after.isPending || after.isLate)
    differences.push(...asked.differences.filter(({ path }) => !differences.some((other) => other.path === path)));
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
  if (change.title === node.change.title) return sharesKey(node.resource, resource);
  return change.effect !== 'create' || change.title.endsWith('-version') || sharesKey(node.resource, resource);
}

function setsPath({ change, resource }: Node, path: string): boolean {
  if ([resource?.scope ?? [], resource?.parentSetting ?? []].flat().some((name) => isWithin(path, name))) return true;
  const named = namesIn(change.request);
  const segments = path.toLowerCase().split('.');
  return named.includes(segments.at(-1) ?? '') || (!resource && named.includes(segments[0] ?? ''));
}

/** The names of the settings in a request, whether they are its keys, its values or its flags. */
function namesIn(value: Json): string[] {
  if (typeof value !== 'object' || value === null) return [String(value).toLowerCase().replace(/^--/, '')];
  const keys = isObject(value) ? Object.keys(value).map((key) => key.toLowerCase().replace(/^tagkeys$/, 'tags')) : [];
  return [...keys, ...Object.values(value).flatMap(namesIn)];
}
