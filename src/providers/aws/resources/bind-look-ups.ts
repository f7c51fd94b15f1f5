import { isObject, type JsonObject, stringsIn } from '../../../base/json.ts';
import { scrubbedIn } from '../../../base/scrub.ts';
import type { ChangeRecord } from '../../../resources/change.ts';
import type { Resource, Snapshot } from '../../../resources/resource.ts';
import { isMasked, pick } from '../../../resources/settings.ts';
import { NO_LOOK_UP, UnknownStateError } from '../../../resources/unknown.ts';
import { memberNames, type Shape } from '../cli/shapes.ts';
import { keysOf } from './address.ts';
import { asJson, type Client } from './client.ts';
import { agrees } from './compare.ts';
import type { AnyDefinition, ResourceType } from './definition.ts';
import {
  creationTimeIn,
  isBeingDeleted,
  isPending,
  MARKER_TAG,
  settingsIn,
  tagSettingIn,
  timeOf,
} from './description.ts';
import { fact } from './facts.ts';
import type { Service } from './sdk.ts';

export type DefinedType = Extract<ResourceType, { definition: AnyDefinition }>;

/** A definition, applied to one change. */
export interface Bound {
  type: DefinedType;
  change: ChangeRecord;
  aws: Client<Service>;
  /** The input of the definition's own operation. */
  input: Shape | undefined;
}

export function settingNames({ type, change, input }: Bound): string[] {
  const skipped = [...keysOf(type), ...(type.definition.ignore ?? [])];
  return (input ? memberNames(input) : Object.keys(change.request)).filter((name) => !skipped.includes(name));
}

export function snapshotOf(bound: Bound, found: JsonObject): Snapshot {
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

export function lookUps(bound: Bound): Pick<Resource, 'find' | 'findById' | 'findByMarker' | 'withDetails'> {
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
