import { canonical, type JsonObject, own } from '../../base/json.ts';
import { clip } from '../../base/text.ts';
import { findPresent } from '../locate.ts';
import { mergeSettings } from '../merge.ts';
import type { Defined } from '../ownership.ts';
import type { Resource, Snapshot } from '../resource.ts';
import { isMasked, isWithin, keysIn, omit, parseDocument, pick } from '../settings.ts';
import { type Edit, editsBetween } from './edits.ts';
import { asNew, isInsideOwn, keyOf, type Outcome, type PreviewContext } from './outcome.ts';

/** What a command that overwrites does to the settings that are there now. */
export async function previewWrite({ change, resource }: Defined, context: PreviewContext): Promise<Outcome> {
  const [first] = await (resource.findLatest?.() ?? findPresent(resource));
  const read = first && (resource.findLatest ? first : await resource.withDetails(first));
  const planned = context.planned?.get(keyOf(resource)) ?? undefined;
  const found = planned
    ? { id: '', description: {}, ...read, settings: withoutNulls({ ...read?.settings, ...planned }) }
    : read;
  if (!found && resource.action === 'update')
    return context.planned && isInsideOwn(change, context)
      ? asNew(resource)
      : { action: 'conflict', isAbsent: true, why: 'it does not exist', after: resource.wanted };
  if (found && resource.mustNotExist)
    return { action: 'conflict', why: 'its name is taken', found, before: found.settings, after: resource.wanted };

  const predicted = found && resource.predict?.(found);
  const current = predicted?.current ?? found?.settings ?? {};
  const merged =
    context.remove && resource.requestFor && mergeSettings(current, givenBy(resource), context.remove, resource);
  const written = merged?.settings ?? predicted?.written ?? resource.wanted;
  const before = resource.resetsOthers ? current : pick(current, Object.keys(written));
  const after = withoutNulls(written);
  const isPredicted =
    keysIn(before, written).some((name) => own(planned, name) !== undefined) &&
    !(merged && read && mergesAlike(read.settings, current, context.remove ?? [], resource));
  const isRealEdit = found && !isPredicted && !merged && !predicted ? differsFor(resource, found) : (): boolean => true;
  const edits = [
    ...removedEntries(before, written),
    ...editsBetween(pick(before, resource.resetsOthers ? undefined : keysIn(after)), after, resource),
  ].filter(isRealEdit);
  const states = {
    found: found && { ...found, settings: current },
    before: found && before,
    after,
    merged,
    isPredicted,
    wasRead: true,
  };
  const hidden = edits.find((edit) => hidesEntries(edit, context));
  if (hidden) return { ...states, action: 'unknown', why: `the new ${hidden.path.join('.')} is not known yet` };

  // What only an earlier step of the plan makes holds nothing to lose.
  const losses = (await resource.losses?.(read && found, after)) ?? [];
  const unseen = predicted?.unseen ?? [];
  const notes = [
    ...(unseen.length > 0 ? [`${clip(unseen.join(', '), 200)} cannot be compared`] : []),
    ...(merged?.unmatched ?? []).map((name) => `there is no "${name}" to remove`),
    ...(resource.caveat && found ? [resource.caveat] : []),
  ];
  const writesContent = Object.keys(resource.wanted).length === 0 && !resource.isLink && !merged && !predicted;
  const isChange =
    edits.length + losses.length + unseen.length > 0 || writesContent || resource.findLatest || resource.caveat;
  return {
    ...states,
    edits,
    losses,
    action: !found && (!merged || edits.length > 0) ? 'create' : isChange ? 'update' : 'none',
    destroys: resource.lossesDestroy && losses.length > 0,
    why: notes.join('; ') || undefined,
  };
}

/** Whether a merge changes the same entries with and without the work of the plan's earlier steps. */
function mergesAlike(actual: JsonObject, predicted: JsonObject, remove: string[], resource: Resource): boolean {
  const editsOf = (settings: JsonObject): Edit[] =>
    editsBetween(
      settings,
      { ...settings, ...mergeSettings(settings, givenBy(resource), remove, resource).settings },
      resource,
    );
  const replacedIn = (settings: JsonObject): string =>
    canonical(editsOf(settings).flatMap(({ path, before }) => (before === undefined ? [] : [[path, before]])));
  return replacedIn(actual) === replacedIn(predicted);
}

const withoutNulls = (settings: JsonObject): JsonObject =>
  omit(
    settings,
    keysIn(settings).filter((name) => settings[name] === null),
  );

/** An attribute with no value is how a step names the setting from which it only removes. */
const givenBy = ({ wanted, isEntries }: Resource): JsonObject =>
  omit(
    wanted,
    keysIn(wanted).filter((name) => wanted[name] === null || (isEntries && wanted[name] === '')),
  );

const removedEntries = (before: JsonObject, written: JsonObject): Edit[] =>
  keysIn(before).flatMap((name) => (own(written, name) === null ? { path: [name], before: before[name] } : []));

/** A cloud restates plain values in its own way, as an ARN for a name. Its provider knows which are the same. */
function differsFor(resource: Resource, found: Snapshot): (edit: Edit) => boolean {
  const { differences, unseen } = resource.compare(found);
  const open = [...differences.map(({ path }) => path), ...unseen];
  return ({ path: [name = ''], before, after }) =>
    [before, after].some((value) => value === undefined || typeof value === 'object') ||
    !(name in resource.wanted) ||
    Boolean(parseDocument(found.settings[name])) ||
    open.some((path) => isWithin(path, name));
}

/** Whether a value that is not known takes the place of a list, a map or a policy. */
function hidesEntries({ before, after }: Edit, { unknownIn }: PreviewContext): boolean {
  const isUnknown =
    after === null || (typeof after === 'string' && (isMasked(after) || unknownIn?.(after) !== undefined));
  return isUnknown && (typeof before === 'object' || parseDocument(before) !== undefined);
}
