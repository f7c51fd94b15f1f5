import { canonical, type JsonObject, stringsIn } from '../../../base/json.ts';
import type { ChangeRecord } from '../../../resources/change.ts';
import type { Resource } from '../../../resources/resource.ts';
import { pick } from '../../../resources/settings.ts';
import { verbOf } from '../command/effects.ts';
import type { Account } from './client.ts';
import type { ResourceType } from './definition.ts';
import { flatten } from './facts.ts';
import { removes } from './repeatable.ts';

// How changes are told to be about the same resource, or about a part of one.

const GLOBAL_SERVICES = ['iam', 's3api', 'route53', 'cloudfront'];
// These narrow a look-up, and do not name the resource.
const CONTEXT_KEYS = new Set([
  ...['VpcId', 'TransitGatewayId', 'Scope', 'EventBusName', 'ServiceNamespace', 'ScalableDimension'],
  ...['Protocol', 'Endpoint', 'Path', 'Type', 'PeerVpcId', 'Description', 'description', 'IntegrationType'],
]);

const RECONFIGURES = / (update(?!-item)|modify|increase|decrease|enable|disable|start-stream|stop-stream|split|merge)-/;

/** `s3` and `s3api` are two spellings of one service. */
export const serviceIn = (title: string): string => title.replace(/ .*/, '').replace(/^s3api$/, 's3');

export const nounOf = ({ title, definition }: ResourceType): string =>
  definition.noun ?? verbOf(title.replace(/^\S+ /, '')).replace(/^[a-z]+-/, '');

/** The parameters by which a resource is told from others. */
export function keysOf({ form, definition }: ResourceType): string[] {
  const match = form === 'entries' ? [] : (definition.match ?? []);
  return [...new Set([...(definition.parent ? [definition.parent.key] : []), ...(definition.keys ?? []), ...match])];
}

/** The parameters that name the resource itself, as opposed to what it belongs to. */
export const nameKeysOf = (type: ResourceType): string[] =>
  keysOf(type).filter((key) => key !== type.definition.parent?.key && !CONTEXT_KEYS.has(key));

/** Some operations take the name inside a structure. */
export const namesOf = (type: ResourceType, request: JsonObject): string[] =>
  nameKeysOf(type).flatMap((key) =>
    typeof request[key] === 'string' ? request[key] : stringsIn(flatten(request[key], 0).Name),
  );

const withoutPrefix = (handle: string): string => handle.replace(/^\/hostedzone\//, '');

/** A queue has several URLs, each of which ends in its account and its name. */
const withoutHost = (name: string, { id }: Account): string => name.replace(new RegExp(`^https?://[^/]+/${id}/`), '');

const shortName = (name: string): string => (/^(arn|https?):/.test(name) ? name.replace(/.*[:/]/, '') : name);

type Address = Pick<
  Resource,
  | 'label'
  | 'noun'
  | 'service'
  | 'keys'
  | 'handles'
  | 'parents'
  | 'names'
  | 'addresses'
  | 'isRemovedBy'
  | 'mayBeAlteredBy'
>;

export function addressOf(type: ResourceType, change: ChangeRecord, ids: string[], account: Account): Address {
  const { request, output, region = account.region } = change;
  const { parent } = type.definition;
  const noun = nounOf(type);
  const place = (service: string, name: string, namespace = ''): string =>
    `${service} ${name} ${GLOBAL_SERVICES.includes(service) ? '' : region} ${namespace}`;
  const own = type.form === 'resource' ? type.definition : undefined;
  const prefix = place(type.service, noun, own?.namespace?.(request));
  const parentNames = stringsIn(parent && request[parent.key]).map((name) => withoutHost(withoutPrefix(name), account));
  const names = own ? namesOf(type, request) : parentNames.length > 0 ? parentNames : namesOf(type, request);
  const ownIds = own ? ids.flatMap((id) => [id, withoutPrefix(id)]) : [];
  const inReply = Object.values(own ? flatten(output, 1) : {}).filter(
    (text): text is string =>
      typeof text === 'string' &&
      /^(arn:|https?:)/.test(text) &&
      [...names, ...ownIds].some((name) => endsIn(text, name)),
  );
  const isNameless = own && (own.onExisting ?? (own.marker ? 'duplicates' : 'fails')) === 'duplicates';
  const keyParts = { ...pick(request, keysOf(type)), ...(parent && { [parent.key]: parentNames }) };
  const shown = [...new Set([...parentNames, ...namesOf(type, request), ...ownIds.slice(0, 1)])];
  const name =
    (own && !own.isLink && namesOf(type, request).length + ownIds.length === 0) || shown.length === 0
      ? change.subject
      : shown.map(shortName).join('/');
  return {
    label: [serviceIn(type.title), noun, name, change.region && `in ${change.region}`].filter(Boolean).join(' '),
    noun,
    service: serviceIn(type.title),
    keys: isNameless ? ids.map((id) => `${prefix} ${id}`) : [`${prefix} ${canonical(keyParts)}`],
    handles: own ? [...new Set([...names, ...ownIds, ...inReply])].map((handle) => `${prefix} ${handle}`) : [],
    parents:
      parent && parentNames.length === 1
        ? [`${place(parent.service ?? type.service, parent.noun, parent.namespace?.(request))} ${parentNames[0]}`]
        : [],
    names: [
      ...names,
      ...(own ? [...parentNames.filter(() => names.length + ids.length === 0 || own.displaces), ...ownIds] : []),
    ],
    // A short id, such as a version's number, means nothing outside its service.
    addresses: [...new Set([...ownIds.filter((id) => id.length >= 8), ...inReply])],
    mayBeAlteredBy: ({ title }) => RECONFIGURES.test(title),
    isRemovedBy: (later) => isRemovalOf(type, later),
  };
}

/** Whether a later change, which names a resource, removes it or its parent. That goes by the operation's noun. */
function isRemovalOf(type: ResourceType, later: ChangeRecord): boolean {
  if (!removes(later) || serviceIn(later.title) !== serviceIn(type.title)) return false;
  const { parent } = type.definition;
  // A part may be taken off its parent by an operation of any name, as a gateway is detached.
  if (parent && type.form === 'resource' && later.effect === 'destroy') return true;
  const title = later.title === 's3 rb' ? 's3 delete-bucket' : later.title;
  return [nounOf(type), ...(parent ? [parent.noun] : [])].some((noun) =>
    ['', 's', 'es', '-deletion'].some((ending) => title.endsWith(`-${noun}${ending}`)),
  );
}

/** Whether an ARN or a URL is that of the named resource, and not of another that the reply also describes. */
const endsIn = (address: string, name: string): boolean =>
  address.endsWith(name) || address.includes(`/${name}/`) || address.includes(`:${name}:`);
