import { canonical, dig, isObject, type Json, type JsonObject } from '../../base/json.ts';
import { words } from '../../base/text.ts';
import type { Comparison } from '../../resources/resource.ts';
import { isBlank, isMasked, omit, pick as pickSettings } from '../../resources/settings.ts';
import { predictBody } from '../cli-provider/predict.ts';
import type { CliResource } from '../cli-provider/resource.ts';
import { type ItemUpdate, updateItem } from './update-item.ts';

export interface Collection {
  /** The members that name an item. */
  names: string[];
  /** The member by which an item is addressed. */
  id?: string;
  watched?: string[];
  /** Where the list is in the reply. */
  pick?: string;
  /** Narrows the list. */
  query?(body: JsonObject): string;
  /** Several may have one name. */
  serial?: boolean;
  /** A name may be given without its zone, and the zone itself as @. */
  isInZone?: boolean;
  /** What it holds: the path that lists it, and the JMESPath to their names. */
  contents?: { are: 'parts' | 'data'; path: string; pick: string };
  /** It is a database, of which no final backup can be taken. */
  holdsData?: boolean;
  /** The data that goes with it, where it is no database and its contents are not listed. */
  holds?: string;
  update?: ItemUpdate;
}

const text = (value: Json | undefined): string => encodeURIComponent(String(value ?? ''));

const COLLECTIONS: Record<string, Collection> = {
  zones: {
    names: ['name'],
    watched: ['paused', 'type'],
    query: ({ name }) => `name=${text(name)}`,
    contents: { are: 'parts', path: 'dns_records', pick: 'result[].name' },
  },
  'zones/*/dns_records': {
    names: ['type', 'name'],
    watched: ['type', 'name', 'content', 'ttl', 'proxied', 'priority', 'comment'],
    serial: true,
    query: ({ type }) => `type=${text(type)}`,
    isInZone: true,
    update: {
      method: 'PATCH',
      members: words('name content data ttl proxied priority comment tags'),
      fixed: ['type'],
      defaults: { ttl: 1, proxied: false, comment: '' },
      shared: ['tags'],
    },
  },
  'zones/*/workers/routes': {
    names: ['pattern'],
    watched: ['pattern', 'script'],
    update: { method: 'PUT', members: ['pattern', 'script'] },
  },
  'zones/*/pagerules': {
    names: ['targets'],
    watched: ['targets', 'actions', 'priority', 'status'],
    update: { method: 'PUT', members: words('targets actions priority status') },
  },
  '*/*/rulesets': { names: ['name', 'phase'], watched: ['description'] },
  '*/*/firewall/access_rules/rules': {
    names: ['configuration'],
    watched: ['mode', 'notes'],
    update: { method: 'PATCH', members: ['mode', 'notes'], fixed: ['configuration'], defaults: { notes: '' } },
  },
  '*/*/access/apps': {
    names: ['name', 'domain'],
    watched: ['name', 'domain', 'type', 'session_duration'],
    serial: true,
  },
  'accounts/*/storage/kv/namespaces': {
    names: ['title'],
    watched: ['title'],
    update: { method: 'PUT', members: ['title'] },
    contents: { are: 'data', path: 'keys?limit=100&cursor=', pick: 'result[].name' },
  },
  'accounts/*/d1/database': {
    names: ['name'],
    id: 'uuid',
    holdsData: true,
    watched: ['name'],
    update: {
      method: 'PATCH',
      members: ['read_replication'],
      fixed: ['name', 'jurisdiction'],
      defaults: { read_replication: { mode: 'disabled' } },
    },
  },
  'accounts/*/r2/buckets': { names: ['name'], id: 'name', pick: 'result.buckets', holds: 'all its objects' },
  'accounts/*/queues': {
    names: ['queue_name'],
    id: 'queue_id',
    watched: ['queue_name', 'settings'],
    holds: 'any messages that wait in it',
    update: {
      method: 'PATCH',
      members: ['queue_name', 'settings'],
      defaults: { settings: { delivery_delay: 0, delivery_paused: false, message_retention_period: 345_600 } },
    },
  },
  'accounts/*/pages/projects': {
    names: ['name'],
    id: 'name',
    watched: ['production_branch'],
    update: {
      method: 'PATCH',
      members: words('production_branch build_config deployment_configs'),
      fixed: ['name'],
      defaults: { build_config: { build_command: '', destination_dir: '', root_dir: '' } },
      entriesAt: 4,
    },
  },
  'accounts/*/pages/projects/*/domains': { names: ['name'], id: 'name' },
  'accounts/*/workers/scripts': { names: ['id'], watched: ['etag'] },
  'accounts/*/cfd_tunnel': {
    names: ['name'],
    watched: ['name'],
    query: () => 'is_deleted=false',
    update: { method: 'PATCH', members: ['name'] },
  },
  'accounts/*/vectorize/v2/indexes': {
    names: ['name'],
    id: 'name',
    watched: ['config', 'description'],
    holds: 'all its vectors',
  },
  'accounts/*/hyperdrive/configs': { names: ['name'], watched: ['name', 'origin', 'caching'] },
  'accounts/*/challenges/widgets': {
    names: ['name'],
    id: 'sitekey',
    watched: ['name', 'domains', 'mode'],
    update: {
      method: 'PUT',
      members: words('name domains mode bot_fight_mode clearance_level offlabel ephemeral_id'),
      fixed: ['region'],
      shared: ['domains'],
    },
    serial: true,
  },
};

// One path both reads and writes each of these.
const SETTINGS: Record<string, string> = {
  'zones/*/settings/*': 'value',
  'accounts/*/cfd_tunnel/*/configurations': 'config',
  'accounts/*/r2/buckets/*/domains/managed': 'enabled',
  '*/*/rulesets/phases/*/entrypoint': 'rules',
};

function lookUp<T>(table: Record<string, T>, route: string): T | undefined {
  const parts = route.split('/').slice(1);
  const fits = (pattern: string[]): boolean =>
    pattern.length === parts.length && pattern.every((part, i) => part === '*' || part === parts[i]);
  return Object.entries(table).find(([pattern]) => fits(pattern.split('/')))?.[1];
}

const same = (a: Json | undefined, b: Json | undefined): boolean =>
  isObject(a) && isObject(b)
    ? Object.entries(a).every(([key, value]) => same(value, b[key]))
    : canonical(a ?? null)
        .replaceAll('\\"', '')
        .toLowerCase() ===
      canonical(b ?? null)
        .replaceAll('\\"', '')
        .toLowerCase();

function compare(body: JsonObject, found: JsonObject): Comparison {
  const odd = Object.entries(body).filter(
    ([key, value]) => !same(value, found[key]) && !same(String(value), String(dig(found, 'config', key))),
  );
  const isVisible = ([key, value]: [string, Json]): boolean => key in found && !isMasked(value);
  return {
    differences: odd.filter(isVisible).map(([path, wanted]) => ({ path, wanted, actual: found[path] ?? null })),
    unseen: odd.filter((entry) => !isVisible(entry)).map(([key]) => key),
  };
}

/** An item of a collection, known by the body that makes it. */
export function itemIn(
  route: string,
  body: JsonObject,
  behaviour: Partial<Pick<CliResource, 'action' | 'onExisting'>> = {},
): CliResource | undefined {
  const collection = lookUp(COLLECTIONS, route);
  const names = (collection?.names ?? []).filter((name) => body[name] !== undefined);
  if (!collection || names.length === 0) return undefined;
  const { id = 'id', pick = 'result', query, serial, isInZone, contents, update, watched = [] } = collection;
  const addressOf = (found: JsonObject): string => `${route}/${text(found[id])}`;
  return {
    noun: route.replace(/.*\//, ''),
    key: `${route} ${canonical(names.map((name) => body[name]))}`,
    alias: (seen) => addressOf({ [id]: seen }),
    action: 'create',
    onExisting: serial ? 'duplicates' : 'fails',
    ...behaviour,
    find: ['GET', query ? `${route}?${query(body)}` : route],
    pick,
    parentRead: isInZone ? ['GET', route.replace(/\/[^/]*$/, '')] : undefined,
    matches: (found, zone) =>
      names.every(
        (name) =>
          same(body[name], found[name]) ||
          (name === 'name' &&
            isInZone &&
            same(`${body.name}.${dig(zone, 'result', 'name')}`.replace(/^@\./, ''), found.name)),
      ),
    id,
    watched,
    wanted: pickSettings(body, watched),
    compare: (found) => compare(omit(body, names), found),
    reply: (result) => ({ success: true, errors: [], result }),
    backupFlags: collection.holdsData ? [] : undefined,
    holds: collection.holds,
    remove: (found) => ({ commands: [['DELETE', addressOf(found)]] }),
    contents: contents && ((found) => ({ ...contents, read: ['GET', `${addressOf(found)}/${contents.path}`] })),
    given: body,
    ...(update && {
      collection: route,
      update: (changes, found) => updateItem(update, addressOf(found), { ...changes, target: body, found }),
      putBack: (target, changed, found) =>
        updateItem(update, addressOf(found), { before: found, target, changed, found }),
    }),
  };
}

/** An item or a setting, known by its path. */
export function resourceAt(method: string, route: string, body: JsonObject): CliResource | undefined {
  const setting = lookUp(SETTINGS, route);
  const collection = lookUp(COLLECTIONS, route.replace(/\/[^/]*$/, ''));
  if (setting === undefined && (!collection || collection.names.includes('id')) && method !== 'DELETE')
    return undefined;
  const watched = setting === undefined ? (collection?.watched ?? []) : [setting];
  return {
    key: route,
    noun: setting === undefined ? 'item' : 'setting',
    action: method === 'DELETE' ? 'delete' : 'update',
    onExisting: 'overwrites',
    find: ['GET', route],
    pick: 'result',
    id: collection && !setting ? (collection.id ?? 'id') : "'setting'",
    watched,
    wanted: pickSettings(body, watched),
    compare: (found) => compare(omit(body, ['name']), found),
    predict(found) {
      // A PUT clears what it leaves out.
      const cleared = method === 'PUT' ? watched.filter((key) => !(key in body) && !isBlank(found[key])) : [];
      return predictBody({ ...Object.fromEntries(cleared.map((key) => [key, null])), ...body }, found, watched);
    },
    // A PUT leaves nothing behind of an earlier one.
    given: method === 'PUT' ? {} : body,
    remove: () => ({ commands: [] }),
    restore(prior, found) {
      // A PUT clears what it leaves out, so it sends every setting back. A null clears one that was not set.
      const keys = watched.filter((key) => (method === 'PUT' ? (prior[key] ?? null) !== null : key in body));
      const lost = Object.keys(body).filter((key) => !watched.includes(key));
      const isAsItWas = watched.every((key) => canonical(prior[key] ?? null) === canonical(found[key] ?? null));
      const back = JSON.stringify(Object.fromEntries(keys.map((key) => [key, prior[key] ?? null])));
      return {
        commands: isAsItWas || keys.length === 0 ? [] : [[method, route, back]],
        left: lost.length > 0 ? `${lost.join(', ')} cannot be put back` : undefined,
      };
    },
  };
}
