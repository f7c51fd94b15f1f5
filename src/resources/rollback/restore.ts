import { isObject, type Json, type JsonObject, mapStrings, mapValues, own } from '../../base/json.ts';
import { clip } from '../../base/text.ts';
import type { Expect } from '../../plan/schema.ts';
import type { ResourceState } from '../../runs/entries.ts';
import { addressOf, hashesOf, identityOf } from '../expect.ts';
import { type DefinedNode, type Node, otherRunOf, sharesKey } from '../graph.ts';
import { locate } from '../locate.ts';
import type { Resource, Snapshot, Undo } from '../resource.ts';
import { resolveHashes } from '../secret-hashes.ts';
import { holdsSecret, isBlank, isMasked, isSame, isWithin, keysIn, omit, pick } from '../settings.ts';
import { UnknownStateError } from '../unknown.ts';
import {
  cannotUndo,
  type Decision,
  keep,
  NO_INVERSE,
  NOTHING,
  REPLACED,
  type RollbackOptions,
  UNREAD,
  WAS_THERE,
  withExpectation,
} from './decision.ts';
import { NO_AFTER_STATE } from './objections.ts';
import { revert } from './revert.ts';

/** By key, the values that undoing later changes gives to settings which earlier changes wrote too. */
export type Restored = Map<string, Record<string, Json | undefined>>;

/** The state before a change; null if the setting or the resource was not there. */
function priorStateOf({ change, resource }: DefinedNode): ResourceState | null {
  const { state, prior, before } = change.evidence;
  if (state) return state;
  if (prior !== undefined) return resource.stateFromPrior(prior);
  if (before?.length === 0) return null;
  throw new UnknownStateError(before ? WAS_THERE : UNREAD);
}

/** Puts back what a change overwrote or took away, and leaves what others have done since. */
export async function planRestore(node: DefinedNode, restored: Restored, options: RollbackOptions): Promise<Decision> {
  const { change, resource } = node;
  const prior = priorStateOf(node);
  if (prior && !resource.restore) return cannotUndo(NO_INVERSE);
  const { is, found } = await locate(node);
  const [snapshot] = found;
  if (is === 'replaced' && !options.force) return { ...cannotUndo(REPLACED), hold: 'replaced' };
  if (!snapshot && (await isParentGone(node))) return NOTHING;

  const [key = ''] = resource.keys;
  const pending = Object.entries({ ...snapshot?.settings, ...pick(restored.get(key) ?? {}, resource.scope) });
  const now = Object.fromEntries(pending.flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])));
  const before = pick(prior?.settings ?? {}, resource.scope);
  const after = afterStateOf(node, before, snapshot, now);
  const written = keysIn(before, after).filter((name) => !isSame(before[name], after[name], [name]));
  const merged = revert({ before, after, now }, resource.isMap);
  const forced = { ...omit(now, written), ...pick(before, written) };
  const masked = written.filter((name) => isMasked(before[name]));
  const unstored = `the earlier value of ${masked.join(' and ')} is a secret that was not stored`;
  if (masked.length > 0 && !resource.scope && resource.action !== 'update') return cannotUndo(unstored);
  const target = { ...omit(options.force ? forced : merged.settings, masked), ...pick(now, masked) };
  // A setting that the run wrote twice goes straight back to its first value: the one between may be unsafe.
  const deferred = keysIn(target, now).filter((name) => earlierWriterOf(node, name, options));
  const live = snapshot?.settings ?? {};
  const changed = keysIn(target, live).filter(
    (name) => !deferred.includes(name) && !isSame(target[name], live[name], [name]),
  );

  const laterRun = laterRunSetting(node, written);
  const conflict = merged.conflicts.length > 0 && `${clip(merged.conflicts.join(', '), 200)} has changed since the run`;
  const objection = laterRun ? `the later run ${laterRun} has set it too` : conflict;
  // Half of a setting that someone has removed would be of no use to anyone.
  if (objection && !options.force && (laterRun || Object.keys(now).length === 0) && (!isSame(target, now) || conflict))
    return keep(objection);

  const secrets = [prior, change.after, snapshot].flatMap((state) => state?.secrets ?? []);
  const isCleared = snapshot && resource.remove && !prior && changed.length > 0 && Object.values(target).every(isBlank);
  const undo = isCleared
    ? await resource.remove?.(snapshot)
    : await withSecretsHidden(target, secrets, options, (safe) => resource.restore?.(safe, changed, snapshot));
  if (!undo) return changed.length > 0 || !prior ? cannotUndo(NO_INVERSE) : NOTHING;
  restored.set(key, { ...restored.get(key), ...Object.fromEntries(deferred.map((name) => [name, target[name]])) });

  const isKept = Boolean(conflict) && !options.force;
  const left = [isKept && conflict, masked.length > 0 && unstored, undo.left].filter(Boolean);
  const only = resource.resetsOthers ? undefined : resource.scope && changed;
  return {
    steps: withExpectation(undo, expectationOf(node, snapshot, only, [live, target], secrets.length > 0)),
    undoneWith: deferred.flatMap((name) => (written.includes(name) && earlierWriterOf(node, name, options)) || []),
    left: left.join('; ') || undefined,
    hold: isKept ? 'kept' : undefined,
    warnings: [
      ...(options.force && objection ? [`${objection}, and --force puts the older value back`] : []),
      ...(!change.after && resource.action !== 'delete' && undo.steps.length > 0 ? [NO_AFTER_STATE] : []),
    ],
  };
}

/** The first of the run's earlier changes that wrote the same setting, and can be undone. */
const earlierWriterOf = ({ predecessors }: DefinedNode, name: string, { undone }: RollbackOptions): Node | undefined =>
  predecessors.find(({ change, resource, owner }) => {
    const { state, prior, before } = change.evidence;
    const hasPrior = state !== undefined || prior !== undefined || before?.length === 0;
    const isOpen = !owner && !undone.has(change.slot) && change.how !== 'adopted' && change.how !== 'gone';
    return hasPrior && isOpen && resource?.restore && (resource.scope?.includes(name) ?? true);
  });

async function isParentGone({ resource, followers }: DefinedNode): Promise<boolean> {
  if (resource.action === 'update' || followers.some((later) => !later.resource && resource.isRemovedBy(later.change)))
    return true;
  return (await resource.parentExists?.()) === false;
}

function laterRunSetting({ resource, followers }: DefinedNode, written: string[]): string | undefined {
  const overlaps = (other: Resource | undefined): boolean =>
    sharesKey(resource, other) && written.some((name) => other?.scope?.includes(name) ?? true);
  return followers
    .filter((later) => overlaps(later.resource))
    .map(otherRunOf)
    .find(Boolean);
}

/** Where the read-back is missing or came too early or too late, the request says what the change left. */
function afterStateOf(
  node: DefinedNode,
  before: JsonObject,
  snapshot: Snapshot | undefined,
  now: JsonObject,
): JsonObject {
  const { change, resource } = node;
  if (resource.action === 'delete') return {};
  const { after } = change;
  if (after && !after.isPending && !after.isLate) return resolveHashes(after.settings, now);
  const differing = snapshot
    ? resource.compare({ ...snapshot, settings: now }).differences.map(({ path }) => path)
    : [];
  const asked = mapValues(resource.wanted, (wanted, name) => {
    const isAsAsked = name in now && !differing.some((path) => isWithin(path, name));
    return isAsAsked ? withoutOtherKeys(now[name] ?? null, wanted, [name], resource) : wanted;
  });
  // An update leaves alone what it does not name. Any other write decides all that is in its scope.
  const isPatch = resource.action === 'update' && resource.scope === undefined;
  const rest = isPatch ? before : after?.isLate ? resolveHashes(after.settings, now) : pick(now, resource.scope);
  return { ...rest, ...asked };
}

/** A value as the cloud spells it, without the entries of its maps that were not asked for. */
function withoutOtherKeys(actual: Json, wanted: Json | undefined, path: string[], resource: Resource): Json {
  if (!isObject(actual) || !isObject(wanted)) return actual;
  const kept = resource.isMap(path) ? pick(actual, Object.keys(wanted)) : actual;
  return mapValues(kept, (value, key) => withoutOtherKeys(value, own(wanted, key), [...path, key], resource));
}

/** Builds the steps with a mark in the place of each secret, then turns the marks into placeholders. */
async function withSecretsHidden(
  target: JsonObject,
  secrets: string[],
  { hideSecret }: RollbackOptions,
  build: (safe: JsonObject) => Promise<Undo> | undefined,
): Promise<Undo | undefined> {
  const values: string[] = [];
  const mark = (text: string): string =>
    holdsSecret(text, secrets) ? `CLANKER_SECRET_${values.push(text) - 1}_` : text;
  const undo = await build(mapValues(target, (value) => mapStrings(value, mark)));
  const placeholder = (_: string, at: string): string => {
    const name = hideSecret(values[Number(at)] ?? '');
    if (name === undefined)
      throw new UnknownStateError('it holds a secret, and this state has no key to encrypt it with');
    return `<${name}>`;
  };
  const steps = undo?.steps.map((step) => ({
    ...step,
    args: step.args.map((arg) => arg.replace(/CLANKER_SECRET_(\d+)_/g, placeholder)),
  }));
  return undo && steps && { ...undo, steps };
}

/** The target is allowed too, since a step whose reply was lost is sent again. */
function expectationOf(
  node: DefinedNode,
  snapshot: Snapshot | undefined,
  only: string[] | undefined,
  allowed: JsonObject[],
  isSecret: boolean,
): Expect {
  const resource = addressOf(node);
  const hashes = [...new Set(allowed.flatMap((settings) => hashesOf(settings, { resource, only, isSecret })))];
  return { resource, ...(snapshot && identityOf(snapshot)), only, hashes };
}
