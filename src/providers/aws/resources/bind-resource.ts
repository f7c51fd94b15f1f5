import { dig, isObject, type Json, type JsonObject, stringsIn } from '../../../base/json.ts';
import type { ChangeRecord } from '../../../resources/change.ts';
import type { Resource, Snapshot, Undo, UndoStep } from '../../../resources/resource.ts';
import { isBlank, isMasked, omit, pick } from '../../../resources/settings.ts';
import { addressOf, keysOf } from './address.ts';
import { type Bound, type DefinedType, lookUps, settingNames, snapshotOf } from './bind-look-ups.ts';
import { planUpdate } from './bind-update.ts';
import { asJson, type Client } from './client.ts';
import { compareRequest, isCallOption } from './compare.ts';
import type { AnyDefinition, WriteContext } from './definition.ts';
import { creationTimeIn } from './description.ts';
import { asReply, fact, flatten } from './facts.ts';
import { isEmptied, mergingOf, withoutEmpty } from './merging.ts';
import type { Service } from './sdk.ts';
import { rulesFor } from './setting-rules.ts';

export const asUndo = (result: (UndoStep | false | undefined)[] | Undo): Undo =>
  Array.isArray(result) ? { steps: result.flatMap((step) => step || []) } : result;

export function bindResource(type: DefinedType, change: ChangeRecord, aws: Client<Service>): Resource {
  const { definition, form } = type;
  const { request, output } = change;
  const input = aws.account.catalog?.command(type.title)?.api?.input;
  const bound: Bound = { type, change, aws, input };
  const ids = idsOf(bound);
  const wanted = wantedBy(bound);
  const isDeletion =
    definition.deletedBy !== undefined && change.title !== type.title && !definition.alsoBy?.includes(change.title);
  const { parent, parts, data, hasBackup, displaces } = definition;
  const findParent = parent?.find;
  return {
    ...pickTraits(definition),
    ...addressOf(type, change, ids, aws.account),
    ...lookUps(bound),
    action: isDeletion ? 'delete' : form === 'update' ? 'update' : 'create',
    onExisting:
      definition.onExisting ?? (form !== 'resource' ? 'overwrites' : definition.marker ? 'duplicates' : 'fails'),
    isSetting: form !== 'resource',
    failsOnExisting: definition.failsOnExisting?.(request),
    goesWithParent: definition.goesWithParent ?? form !== 'resource',
    marker: definition.marker === undefined ? undefined : definition.describe ? 'filtered' : 'listed',
    hasNoLookUp: !definition.find && !definition.get && !definition.describe,
    ids,
    createdAt: form === 'resource' ? creationTimeIn(flatten(output, 1)) : undefined,
    locator: pick(request, [...keysOf(type), ...(definition.keepsInLocator ?? [])]),
    scope:
      form === 'update'
        ? [
            ...new Set([
              ...Object.keys(wanted),
              ...(definition.watch ?? []),
              ...(definition.resetsOthers ? settingNames(bound) : []),
            ]),
          ]
        : undefined,
    // An id that the reply lacks is learnt from the after-state.
    stateNames:
      form === 'resource' && definition.id && ids.length === 0
        ? undefined
        : [...settingNames(bound), ...(definition.watch ?? [])],
    wanted: isDeletion ? {} : wanted,
    ...rulesFor(
      input,
      definition.watch?.filter((name) => !(name in wanted)),
    ),
    resetsOthers: definition.resetsOthers ?? (definition.restore === 'all' || definition.latest !== undefined),
    ...writing(bound, wanted),
    stateFromPrior: (prior) => snapshotOf(bound, isObject(prior) ? prior : {}),
    readDisplaced: displaces && (async () => (await displaces(aws, request)).map(asJson)[0]),
    parentExists: findParent && (async () => (await findParent(aws, String(request[parent.key]))).length > 0),
    compare: ({ description, settings }, options) =>
      compareRequest(
        asAccepted({ ...wanted, ...(!options?.ignoresLabels && tagsWantedBy(bound)) }, output),
        form === 'resource' ? description : { ...description, ...settings },
      ),
    reply(found) {
      const descriptions = found.map(({ description }) => description);
      const shape = aws.account.catalog?.command(change.title)?.api?.output;
      return {
        ...asReply(descriptions, request, shape),
        ...asJson(definition.reply?.(descriptions[0] ?? {}, request) ?? {}),
      };
    },
    parts: parts && (async ({ description }) => (await parts(aws, description, request)).flatMap((part) => part ?? [])),
    data: data && (({ description }) => data(aws, description, request)),
    backup: hasBackup && (({ description }) => (hasBackup(description, request) ? 'supported' : undefined)),
    assume: (id) => ({
      id,
      settings: {},
      description: { ...request, ...flatten(output), ...(definition.id && id && { [definition.id]: id }) },
    }),
    version: definition.version ?? (definition.latest && 'plain'),
    initialSettings: definition.initial && asJson(definition.initial),
    planUpdate: (edit, found) => planUpdate(type, aws, edit, found),
    remove: removalOf(bound),
    async undoBeneathLater({ description }) {
      const steps = await definition.undoBeneathLater?.(aws, description, { request, change });
      return steps && asUndo(steps);
    },
    restore: restoreOf(bound, wanted),
  };
}

function pickTraits({
  isLink,
  isData,
  isRemovedLast,
  hasOneTimeSecret,
  cleanupOrder,
  isImpliedPart,
  parentSetting,
}: AnyDefinition): Partial<Resource> {
  return { isLink, isData, isRemovedLast, hasOneTimeSecret, cleanupOrder, isImpliedPart, parentSetting };
}

function idsOf({ type: { definition, form }, change: { output, after } }: Bound): string[] {
  const { id, idsIn } = definition;
  if (id === undefined) return [];
  const inReply =
    form !== 'resource' || !isObject(output) ? [] : (idsIn?.(output) ?? stringsIn(fact(flatten(output), id)));
  const ids = inReply.flatMap((one) => (one && !isMasked(one) ? one : []));
  return ids.length > 0 || !after?.id || isMasked(after.id) ? ids : [after.id];
}

/** The request, apart from the parameters that find the resource and those that leave no trace. */
function wantedBy({ type, change: { request } }: Bound): JsonObject {
  const { wanted, ignore = [] } = type.definition;
  const rest = omit(request, [...keysOf(type), ...ignore, ...Object.keys(request).filter(isCallOption)]);
  return wanted ? omit(asJson(wanted(request)), Object.keys(request).filter(isCallOption)) : rest;
}

function tagsWantedBy({ type: { definition }, change: { request } }: Bound): JsonObject {
  const specified = dig(request, 'TagSpecifications').filter(
    (entry) => fact(entry, 'ResourceType') === definition.marker,
  );
  const tags =
    specified.length > 0 ? dig(specified, 'Tags') : fact(asJson(definition.wanted?.(request) ?? request), 'Tags');
  return tags === undefined ? {} : { Tags: tags };
}

/** The request, with each value as the service first restated it: an alias as an ARN, a version in full. */
function asAccepted(wanted: JsonObject, output: Json | undefined): JsonObject {
  const reply = flatten(output, 1);
  return Object.fromEntries(
    Object.entries(wanted).map(([name, value]) => {
      const restated = fact(reply, name);
      return [
        name,
        typeof value === 'string' && typeof restated === 'string' && !isMasked(restated) ? restated : value,
      ];
    }),
  );
}

/** What diffs and merges need. */
function writing(bound: Bound, wanted: JsonObject): Pick<Resource, 'findLatest' | 'losses' | 'requestFor'> {
  const { type, change, aws, input } = bound;
  const { request } = change;
  const { latest, loses, toRequest, remove, restore, resetsOthers = restore === 'all' || latest } = type.definition;
  const contextOf = (after: JsonObject, found: Snapshot | undefined): WriteContext<JsonObject, JsonObject> => ({
    ...{ request, after },
    now: found && { ...found.description, ...found.settings },
  });
  const requestFor: Resource['requestFor'] = (settings, found) => {
    if (type.form === 'setting' && remove && isEmptied(settings)) return undefined;
    const after = resetsOthers ? withoutEmpty(settings, input) : settings;
    return {
      ...omit(request, Object.keys(wanted)),
      ...after,
      ...asJson(toRequest?.(aws, contextOf(after, found)) ?? {}),
    };
  };
  return {
    findLatest: latest && (async () => (await latest(aws, request)).map((found) => snapshotOf(bound, found))),
    losses:
      loses && (async (found, after) => (await loses(aws, contextOf(after, found))).flatMap((text) => text || [])),
    requestFor: mergingOf(type) === 'rewrites' ? requestFor : undefined,
  };
}

function removalOf({ type: { definition }, change, aws }: Bound): Resource['remove'] {
  const { remove, removalAlters: alters } = definition;
  if (!remove) return undefined;
  return async ({ description, settings }, options) => ({
    ...asUndo(await remove(aws, description, { request: change.request, change, ...options })),
    alters: alters === 'all' ? Object.keys(settings) : alters,
  });
}

function restoreOf({ type, change: { request }, aws, input }: Bound, wanted: JsonObject): Resource['restore'] {
  const { restore, empty = {} } = type.definition;
  if (restore === undefined) return undefined;
  const keys = pick(request, keysOf(type));
  return async (target, changed, now) => {
    const unreadable = Object.keys(wanted).filter(
      (name) => !isBlank(wanted[name]) && !(name in { ...target, ...now?.settings }),
    );
    const unset = restore === 'changed' ? changed.filter((name) => (target[name] ?? empty[name]) === undefined) : [];
    const lost = type.form === 'update' ? [...unreadable, ...unset] : [];
    const left = lost.length > 0 ? `${lost.join(' and ')} had no earlier value to put back` : undefined;
    const names = changed.filter((name) => !unset.includes(name));
    if (names.length === 0) return { steps: [], left };
    if (typeof restore === 'function')
      return { ...asUndo(restore(aws, { request, target, changed, now: now?.description })), left };
    const settings = restore === 'all' ? withoutEmpty(target, input) : pick({ ...asJson(empty), ...target }, names);
    const options = pick(request, ['ApplyImmediately']);
    return { steps: [aws.stepByTitle(type.title, { ...keys, ...options, ...settings })], left };
  };
}
