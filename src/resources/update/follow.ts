import { deepMerge, type Json, type JsonObject, mapValues, stringsIn } from '../../base/json.ts';
import { scrubbedIn } from '../../base/scrub.ts';
import type { Step } from '../../plan/schema.ts';
import { editsBetween, isDropped } from '../diff/edits.ts';
import type { DefinedNode } from '../graph.ts';
import { inspect } from '../inspect.ts';
import { locate } from '../locate.ts';
import { mergeSettings } from '../merge.ts';
import { overwrites } from '../observe.ts';
import type { Resource, Snapshot, UndoStep } from '../resource.ts';
import { FORMER_SECRET, resolveHashes } from '../secret-hashes.ts';
import { isMasked, isSame, isWithin, keysIn, omit, parseDocument, pick } from '../settings.ts';
import { changedIn, editOnto, priorSettingsOf, withPathsFrom } from './values.ts';

/** A step that has run, and what the plan now asks for in its place. Requests have no masks. */
export interface EditedStep {
  node: DefinedNode;
  step: Step;
  /** Each request with the resource that it means. */
  before: { request: JsonObject; resource: Resource };
  after: { request: JsonObject; resource: Resource };
  /** The request of an update that stopped midway, some of which may have taken effect. */
  attempted?: { request: JsonObject; resource: Resource };
  /** Its step cannot be sent as it is written, since a file that it reads has changed. */
  isStepOutdated?: boolean;
  hasNewFile?: boolean;
  /** Gives a value with each of these secrets replaced by a stand-in, so that no plan spells it out. */
  hide(value: Json, secrets: string[]): Json;
}

/** What brings a resource in line with its step. */
export type Action =
  | { is: 'none' }
  | { is: 'gone' }
  | { is: 'replacement'; because: string[]; found: Snapshot; isOldFirst?: boolean }
  /** `resend`: the step itself is sent first, with these names added to its `remove`. */
  | {
      is: 'change';
      resend?: { remove: string[] };
      steps: UndoStep[];
      changed: string[];
      unhandled: string[];
      keeps: string[];
    };

const isTags = (name: string): boolean => /^(tags|TagSpecifications|TagList)$/i.test(name);
const hasParts = (value: Json | undefined): boolean => typeof value === 'object' || parseDocument(value) !== undefined;

/** The settings that someone else, or a later step, has changed since the step. */
export function movedIn({ change }: DefinedNode, found: Snapshot): string[] {
  const left = resolveHashes(change.after?.settings ?? found.settings, found.settings);
  return keysIn(left, found.settings).filter((name) => !isSame(left[name], found.settings[name], [name]));
}

function hiding({ node, after, hide }: EditedStep, found: Snapshot): (settings: JsonObject) => JsonObject {
  const given = new Set(stringsIn(after.request));
  const states = [found, node.change.after, node.change.evidence.state];
  const secrets = states.flatMap((state) => [...(state?.secrets ?? []), ...scrubbedIn(state?.settings ?? {})]);
  return (settings) =>
    mapValues(settings, (value) =>
      hide(
        value,
        secrets.filter((secret) => secret !== '' && !given.has(secret)),
      ),
    );
}

/** How a resource follows an edit of its step. */
export async function followEdit(edit: EditedStep): Promise<Action> {
  const { node, before, after, attempted } = edit;
  const { is, found: all } = await locate(node);
  const [found] = all;
  if (!found) return { is: 'gone' };
  const changed = [
    ...new Set([
      ...changedIn(before.request, after.request),
      ...changedIn(attempted?.request ?? after.request, after.request),
    ]),
  ];
  if (is === 'replaced')
    return {
      is: 'change',
      steps: [],
      changed,
      keeps: [],
      unhandled: ['its resource, which someone removed and made again'],
    };
  const isWrite = overwrites(node.resource) && !node.resource.mustNotExist;
  if (isWrite) return rewrite(edit, found, changed);
  // One step may have made several, as with instances.
  const actions = await Promise.all(all.map((one) => updateInPlace(edit, one, changed)));
  return actions.reduce(together);
}

function together(a: Action, b: Action): Action {
  if (a.is !== 'change' || b.is !== 'change') return a.is === 'change' ? b : a;
  return { ...a, steps: [...a.steps, ...b.steps], unhandled: [...new Set([...a.unhandled, ...b.unhandled])] };
}

async function updateInPlace(edit: EditedStep, found: Snapshot, names: string[]): Promise<Action> {
  const { node, step, after, attempted } = edit;
  const moved = movedIn(node, found);
  const asked = deepMerge(edit.before.request, attempted?.request ?? {});
  const shared = names.filter(
    (name) => (moved.includes(name) || attempted) && !isTags(name) && hasParts(found.settings[name]),
  );
  const hide = hiding(edit, found);
  const current = pick(found.settings, shared);
  const before = { ...edit.before.request, ...hide(current) };
  const edited = editOnto(current, pick(asked, shared), pick(after.request, shared), after.resource);
  const target = { ...omit(after.request, shared), ...hide(edited) };
  const changed = names.filter((name) => !shared.includes(name) || !isSame(before[name], target[name], [name]));
  const plan = await node.resource.planUpdate?.(
    {
      step: edit.isStepOutdated ? undefined : step,
      request: after.request,
      before,
      target,
      changed,
      attempted: attempted?.request,
      hasNewFile: edit.hasNewFile,
      isDrift: false,
    },
    found,
  );
  if (plan?.is === 'replacement') return { ...plan, found };
  const written = (plan?.is === 'in-place' && plan.settings) || names;
  const keeps = moved.filter((name) => !written.includes(name) && !(isTags(name) && written.some(isTags)));
  if (plan?.is === 'resend') return { is: 'change', resend: { remove: [] }, steps: [], changed, unhandled: [], keeps };
  return { is: 'change', steps: plan?.steps ?? [], changed: written, unhandled: plan?.unhandled ?? changed, keeps };
}

/** A step that writes a setting is sent again, unless that would leave behind what the edit drops, or drop what others added. */
async function rewrite(edit: EditedStep, found: Snapshot, changed: string[]): Promise<Action> {
  const { node, step, after, attempted } = edit;
  const { resource } = after;
  const [was, wanted] = [deepMerge(edit.before.resource.wanted, attempted?.resource.wanted ?? {}), resource.wanted];
  const names = keysIn(was, wanted);
  const dropped = keysIn(was).filter((name) => !(name in wanted));
  const tags = resource.isEntries || resource.isSetting ? [] : changed.filter(isTags);
  const tagging =
    tags.length > 0
      ? await node.resource.planUpdate?.(
          {
            step,
            request: after.request,
            before: edit.before.request,
            target: after.request,
            changed: tags,
            isDrift: false,
          },
          found,
        )
      : undefined;
  const { steps, unhandled } = tagging?.is === 'in-place' ? tagging : { steps: [], unhandled: tags };
  const result = { is: 'change' as const, steps, unhandled, changed: names, keeps: [] };
  if (tags.length > 0 && tags.length === changed.length) return result;
  if (step.merge) {
    const gone = editsBetween(was, wanted, { ...resource, resetsOthers: true })
      .filter(isDropped)
      .map(({ path }) => path.join('.'));
    const isNamed = (path: string): boolean => !/(^|\.)#\d/.test(path);
    return {
      ...result,
      resend: { remove: gone.filter(isNamed) },
      unhandled: [...unhandled, ...gone.filter((path) => !isNamed(path))],
    };
  }
  const moved = movedIn(node, found).filter(
    (name) => names.includes(name) || (resource.resetsOthers && node.change.after),
  );
  const isPlain =
    (dropped.length === 0 || resource.resetsOthers) &&
    !moved.some((name) => hasParts(found.settings[name]) || !names.includes(name));
  const canRestore = resource.restore && (resource.requestFor || resource.isEntries || resource.failsOnExisting);
  const mayResend = !resource.isEntries && !resource.failsOnExisting && !edit.isStepOutdated;
  const leftBehind = edit.before.resource.parameters?.filter((name) => !resource.parameters?.includes(name)) ?? dropped;
  if (mayResend && (isPlain || !canRestore))
    return {
      ...result,
      resend: { remove: [] },
      unhandled: [...unhandled, ...(resource.resetsOthers ? [] : leftBehind)],
    };
  if (!canRestore) return { ...result, unhandled: ['what it reads from a file, which has changed'] };

  const prior = resource.resetsOthers ? {} : pick(priorSettingsOf(node), dropped);
  const written = omit(
    resource.failsOnExisting ? after.request : wanted,
    names.filter((name) => wanted[name] === null),
  );
  const shared =
    moved.length > 0 ? editOnto(pick(found.settings, moved), pick(was, moved), pick(written, moved), resource) : {};
  const target = { ...(resource.resetsOthers ? {} : omit(found.settings, names)), ...written, ...shared, ...prior };
  const differing = keysIn(found.settings, target).filter(
    (name) =>
      !isSame(found.settings[name], target[name], [name]) &&
      !(resource.isEntries && !attempted && isSame(was[name], wanted[name])),
  );
  const undo = await resource.restore?.(hiding(edit, found)(target), differing, found);
  const unset =
    resource.isEntries || resource.resetsOthers || !undo?.left
      ? []
      : dropped.filter((name) => !(name in prior) && undo.left?.includes(name));
  return { ...result, steps: [...(undo?.steps ?? []), ...steps], unhandled: [...unhandled, ...unset] };
}

/** How a resource goes back to what its step left. What later steps and later runs did to it is no drift. */
export async function followDrift(edit: EditedStep): Promise<Action> {
  const { node, step, after } = edit;
  const { resource, change } = node;
  const { is, found: all, differences, supersededBy } = await inspect(node, node.followers);
  const [found] = all;
  if (supersededBy) return { is: 'none' };
  if (!found) return { is: 'gone' };
  const nothing = { is: 'change' as const, steps: [], changed: [], keeps: [] };
  if (is === 'replaced') return { ...nothing, unhandled: ['its resource, which someone removed and made again'] };
  if (differences.length === 0) return { is: 'none' };

  const paths = differences.map(({ path }) => path);
  if (all.length > 1) return { ...nothing, unhandled: paths.map((path) => `${path} of one of several resources`) };
  const left =
    change.after && change.how !== 'adopted'
      ? resolveHashes(change.after.settings, found.settings)
      : mergeSettings(found.settings, after.resource.wanted, [], { ...resource, resetsOthers: true }).settings;
  const changed = keysIn(left, found.settings).filter((name) => paths.some((path) => isWithin(path, name)));
  // The journal keeps no secret from a store, so such a setting is taken from the step.
  const unstored = changed.filter((name) => isMasked(left[name]) || stringsIn(left[name]).includes(FORMER_SECRET));
  const hide = hiding(edit, found);
  const target = {
    ...hide(omit(withPathsFrom(found.settings, left, paths), unstored)),
    ...pick(after.request, unstored),
  };
  const keeps = movedIn(node, found).filter((name) => !changed.includes(name));
  const result = { is: 'change' as const, changed, keeps, unhandled: [] };
  if (overwrites(resource) && !resource.mustNotExist) {
    const undo = changed.length > 0 && !step.merge ? await resource.restore?.(target, changed, found) : undefined;
    return undo?.steps.length ? { ...result, steps: undo.steps } : { ...result, steps: [], resend: { remove: [] } };
  }
  if (changed.length === 0)
    return {
      ...nothing,
      unhandled: paths.map((path) => (path === 'revision' ? 'a write that no setting shows' : path)),
    };
  const plan = await resource.planUpdate?.(
    {
      step: edit.isStepOutdated ? undefined : step,
      request: after.request,
      before: hide(found.settings),
      target,
      changed,
      isDrift: true,
    },
    found,
  );
  if (plan?.is === 'resend') return { ...result, steps: [], resend: { remove: [] } };
  return plan?.is === 'in-place'
    ? { ...result, ...plan, is: 'change' }
    : { ...result, steps: [], unhandled: plan?.because ?? changed };
}
