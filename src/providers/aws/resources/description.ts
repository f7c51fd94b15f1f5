import { asList, dig, isObject, type Json, type JsonObject } from '../../../base/json.ts';
import { memberNames, memberOf, type Shape } from '../cli/shapes.ts';
import { isCallOption } from './compare.ts';
import { conform, counterpart, fact } from './facts.ts';

// What can be told from any description, since services name these things in a few common ways.

export const MARKER_TAG = 'clanker:step';

const STATUS_PATHS = [
  ['State', 'Name'],
  ['State', 'Code'],
  ['Status', 'Code'],
  ['CidrBlockState', 'State'],
  ['AssociationState', 'State'],
  ...['State', 'Status', 'status', 'KeyState', 'LifeCycleState', 'StackStatus', 'TableStatus'].map((name) => [name]),
  ...['DBInstanceStatus', 'CacheClusterStatus', 'StreamStatus', 'DeliveryStreamStatus'].map((name) => [name]),
];
const LEAVING = /^(delet(ed|ing)|terminated|shutting-down|deregistered|disassociat(ed|ing)|detach(ed|ing))$/i;
const ALSO_LEAVING = ['PendingDeletion', 'DELETE_COMPLETE', 'DELETE_IN_PROGRESS'];
const PENDING = /^(creating|pending|provisioning|modifying|updating|backing-up|requested)$|in_?progress$/i;
const CREATED = /^(Stream)?(Create|Creation|Created)(Date|Time|DateTime|At|On|Timestamp)$/i;

const statusOf = (description: JsonObject): string =>
  String(STATUS_PATHS.map((path) => dig(description, ...path)[0]).find((value) => typeof value === 'string') ?? '');

export function isBeingDeleted(description: JsonObject, service: string): boolean {
  const status = statusOf(description);
  // Elsewhere, "inactive" is a state of a resource that is there.
  if (service === 'ecs' && /^(INACTIVE|DRAINING)$/.test(status)) return true;
  return description.DeletedDate !== undefined || LEAVING.test(status) || ALSO_LEAVING.includes(status);
}

export const isPending = (description: JsonObject): boolean => PENDING.test(statusOf(description));

/** A time in any of the forms that the CLI prints: text, seconds or milliseconds. */
export function timeOf(value: unknown): string | undefined {
  const number = Number(value ?? Number.NaN);
  const ms = Number.isNaN(number) ? Date.parse(String(value)) : number * (number < 1e11 ? 1000 : 1);
  return Number.isNaN(ms) ? undefined : new Date(Math.round(ms)).toISOString();
}

export const creationTimeIn = (description: JsonObject): string | undefined =>
  timeOf(Object.entries(description).find(([key]) => CREATED.test(key))?.[1]);

const isUsersTag = (key: Json | undefined): boolean => key !== MARKER_TAG && !String(key).startsWith('aws:');

function tagsIn(description: JsonObject): Json | undefined {
  const tags = fact(description, 'Tags') ?? description.TagList ?? description.TagSet;
  if (isObject(tags)) return Object.fromEntries(Object.entries(tags).filter(([key]) => isUsersTag(key)));
  return tags && asList(tags).filter((tag) => isUsersTag(fact(tag, 'Key') ?? fact(tag, 'TagKey')));
}

/**
 * A resource's settings are what the operation that makes it could be given, in that operation's words. So counters,
 * states and addresses, which change by themselves, are not among them.
 */
export function settingsIn(description: JsonObject, input: Shape | undefined, names: string[]): JsonObject {
  const settings = names.flatMap((name): [string, Json][] => {
    const member = memberOf(input, name);
    const mayBeUnwrapped = input?.payload === name || input?.required?.includes(name);
    const value = counterpart(description, name, mayBeUnwrapped ? memberNames(member) : []);
    return value === undefined || isCallOption(name) ? [] : [[name, conform(value, member)]];
  });
  return Object.fromEntries(settings);
}

export function tagSettingIn(description: JsonObject): JsonObject {
  const tags = tagsIn(description);
  return tags === undefined ? {} : { Tags: tags };
}
