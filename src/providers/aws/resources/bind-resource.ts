import { dig, isObject, type Json, type JsonObject, stringsIn } from '../../../base/json.ts';
import { scrubbedIn } from '../../../base/scrub.ts';
import type { ChangeRecord } from '../../../resources/change.ts';
import type { Resource, Snapshot, Undo, UndoStep } from '../../../resources/resource.ts';
import { isBlank, isMasked, omit, pick } from '../../../resources/settings.ts';
import { NO_LOOK_UP, UnknownStateError } from '../../../resources/unknown.ts';
import { memberNames, type Shape } from '../cli/shapes.ts';
import { addressOf, keysOf } from './address.ts';
import { planUpdate } from './bind-update.ts';
import { asJson, type Client } from './client.ts';
import { agrees, compareRequest, isCallOption } from './compare.ts';
import type { AnyDefinition, ResourceType, WriteContext } from './definition.ts';
import {
  creationTimeIn,
  isBeingDeleted,
  isPending,
  MARKER_TAG,
  settingsIn,
  tagSettingIn,
  timeOf,
} from './description.ts';
import { asReply, fact, flatten } from './facts.ts';
import { isEmptied, mergingOf, withoutEmpty } from './merging.ts';
import type { Service } from './sdk.ts';
import { rulesFor } from './setting-rules.ts';

type DefinedType = Extract<ResourceType, { definition: AnyDefinition }>;

/** A definition, applied to one change. */
interface Bound {
  type: DefinedType;
  change: ChangeRecord;
  aws: Client<Service>;
  /** The input of the definition's own operation. */
  input: Shape | undefined;
}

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

function settingNames({ type, change, input }: Bound): string[] {
  const skipped = [...keysOf(type), ...(type.definition.ignore ?? [])];
  return (input ? memberNames(input) : Object.keys(change.request)).filter((name) => !skipped.includes(name));
}

function snapshotOf(bound: Bound, found: JsonObject): Snapshot {
  const { type, change, aws, input } = bound;
  const { definition, form } = type;
  const description = { ...found, ...asJson(definition.view?.(found, change.request) ?? {}) };
  const unwatched =
    typeof definition.unwatched === 'function' ? definition.unwatched(description) : definition.unwatched;
  const names = settingNames(bound).filter((name) => !unwatched?.includes(name));
  const isOverwritten = form === 'setting' || definition.onExisting === 'overwrites';
  const settings = {
    ...settingsIn(description, input, names),
    ...pick(description, definition.watch ?? []),
    ...(form === 'resource' && !isOverwritten && tagSettingIn(description)),
  };
  const revision = definition.revision?.(description);
  return {
    description,
    id: String((definition.id && fact(description, definition.id)) ?? ''),
    // A write may renew the time of what it overwrites.
    createdAt: isOverwritten
      ? undefined
      : definition.createdAt
        ? timeOf(definition.createdAt(description))
        : creationTimeIn(description),
    revision: revision === undefined ? undefined : (timeOf(revision) ?? String(revision)),
    settings,
    unwatched,
    secrets: secretsIn(settings, aws.secrets, change.request),
    isPending: isPending(description) || undefined,
    isBeingDeleted: isBeingDeleted(description, type.service),
  };
}

/** The models mark much as sensitive. What the step itself gives in clear is no secret. */
function secretsIn(settings: JsonObject, sensitive: ReadonlySet<string>, request: JsonObject): string[] | undefined {
  // A container's variables are not marked, and are as likely to be secret as a function's.
  const candidates = new Set([...sensitive, ...scrubbedIn(settings.containerDefinitions ?? null)]);
  if (candidates.size === 0) return undefined;
  const [text, given] = [JSON.stringify(settings), stringsIn(request)];
  return [...candidates].filter(
    (secret) => secret !== '' && !given.includes(secret) && text.includes(JSON.stringify(secret).slice(1, -1)),
  );
}

function lookUps(bound: Bound): Pick<Resource, 'find' | 'findById' | 'findByMarker' | 'withDetails'> {
  const { type, change, aws } = bound;
  const { request } = change;
  const { find, get, describe, details, match = [], marker } = type.definition;
  const snapshots = (found: JsonObject[]): Snapshot[] => found.filter(isObject).map((one) => snapshotOf(bound, one));
  const matches = ({ description }: Snapshot): boolean =>
    match.every((key) => {
      const [asked, actual] = [request[key], fact(description, key)];
      if (isMasked(asked)) throw new UnknownStateError(`its ${key} is a secret that was not stored`);
      return asked === undefined || (actual !== undefined && agrees(asked, actual, key));
    });
  const withDetails = async (found: Snapshot): Promise<Snapshot> =>
    details
      ? snapshotOf(bound, { ...found.description, ...asJson((await details(aws, found.description, request)) ?? {}) })
      : found;
  const getById =
    get ?? (describe && ((_: unknown, id: string): Promise<JsonObject[]> => describe(aws, [id], undefined)));
  return {
    withDetails,
    async find() {
      if (!find) throw new UnknownStateError(marker ? 'it has no name to be found by' : NO_LOOK_UP);
      return snapshots(await find(aws, request, change.evidence.token)).filter(matches);
    },
    findById: getById && (async (id) => snapshots(await getById(aws, id, request)).filter((found) => found.id === id)),
    async findByMarker(value, skippedIds) {
      const filter = { Name: `tag:${MARKER_TAG}`, Values: [value] };
      const listed = snapshots(
        (await (describe ? describe(aws, undefined, [filter]) : find?.(aws, request, undefined))) ?? [],
      );
      const marked: Snapshot[] = [];
      for (const found of listed.filter(({ id }) => !skippedIds.includes(id))) {
        const { description } = await withDetails(found);
        if (stringsIn(description.Tags ?? description.TagSet).includes(value)) marked.push(found);
      }
      return marked;
    },
  };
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
