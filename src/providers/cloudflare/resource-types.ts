import type { Target } from '../../base/events.ts';
import { isObject, type JsonObject, own } from '../../base/json.ts';
import { words } from '../../base/text.ts';
import { groupOf, isOn, type Line, textIn, verbOf } from '../cli-provider/line.ts';
import type { CliResource } from '../cli-provider/resource.ts';
import { workerOf } from './classify.ts';
import { itemIn, resourceAt } from './collections.ts';
import { bodyOf, isRest, methodOf, routeOf } from './rest.ts';

// The CLIs' commands are looked up and undone through the API, whose replies are JSON.
const GROUPS: Record<string, [collection: string, name: string]> = {
  'wrangler kv namespace': ['storage/kv/namespaces', 'title'],
  'wrangler d1': ['d1/database', 'name'],
  'wrangler r2 bucket': ['r2/buckets', 'name'],
  'wrangler queues': ['queues', 'queue_name'],
  'wrangler pages project': ['pages/projects', 'name'],
  'wrangler vectorize': ['vectorize/v2/indexes', 'name'],
  'wrangler hyperdrive': ['hyperdrive/configs', 'name'],
  'wrangler tunnel': ['cfd_tunnel', 'name'],
  'cloudflared tunnel': ['cfd_tunnel', 'name'],
};

const INCIDENTAL = words('json output config env preview binding use-remote');

export function resourceOf(line: Line, { account }: Target): CliResource | undefined {
  if (isRest(words(line.title))) {
    const [method, route, body] = [methodOf(line), routeOf(line), bodyOf(line)];
    if (method === 'GET') return undefined;
    return method === 'POST'
      ? itemIn(route, isObject(body) ? body : {})
      : resourceAt(method, route, isObject(body) ? body : {});
  }
  const worker =
    /^wrangler (deploy|delete)$/.test(line.title) &&
    !isOn(line, 'dry-run') &&
    (verbOf(line) === 'delete' ? (line.positionals[0] ?? workerOf(line)) : workerOf(line));
  if (worker)
    return flat(
      itemIn(
        `/accounts/${account}/workers/scripts`,
        { id: worker },
        verbOf(line) === 'delete' ? { action: 'delete' } : { onExisting: 'overwrites' },
      ),
    );
  const [collection, key] = own(GROUPS, groupOf(line)) ?? [];
  const [given] = line.positionals;
  if (!key || !/^(create|delete)$/.test(verbOf(line)) || textIn(line, 'jurisdiction')) return undefined;
  const id = textIn(line, 'namespace-id');
  if (given === undefined) return id ? resourceAt('DELETE', `/accounts/${account}/${collection}/${id}`, {}) : undefined;
  const env = textIn(line, 'env');
  const name = key === 'title' ? `${env ? `${env}-` : ''}${given}${isOn(line, 'preview') ? '_preview' : ''}` : given;
  const settings = line.options
    .filter((option) => !INCIDENTAL.includes(option.name))
    .map(({ name: flag, values }) => [flag.replaceAll('-', '_'), values.join(',')]);
  return flat(
    itemIn(
      `/accounts/${account}/${collection}`,
      { ...Object.fromEntries(settings), [key]: name },
      verbOf(line) === 'delete' ? { action: 'delete' } : {},
    ),
  );
}

/** Replies as `fieldsIn` reads them from wrangler's text. */
function flat(resource: CliResource | undefined): CliResource | undefined {
  const reply = (found: JsonObject): JsonObject => ({
    ...found,
    id: found.id ?? found.uuid ?? found.queue_id ?? null,
    ...(found.uuid !== undefined && { database_id: found.uuid, database_name: found.name ?? null }),
    ...(found.subdomain !== undefined && { url: `https://${found.subdomain}` }),
    bucket_name: found.name ?? null,
  });
  return resource && { ...resource, reply };
}

/** What wrangler's text says, as fields: those of the snippet of config that it suggests, an id, and an address. */
export function fieldsIn(text: string): JsonObject {
  const fields: Record<string, string> = {};
  for (const [, key = '', value = ''] of text.matchAll(/"?(\w+)"?\s*[:=]\s*"([^"\n]+)"/g)) fields[key] ??= value;
  const id =
    fields.id ??
    fields.preview_id ??
    fields.database_id ??
    /\b[0-9a-f]{32}\b|\b[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\b/.exec(text)?.[0];
  const url = /https:\/\/[\w.-]+\.(workers|pages|r2)\.dev/.exec(text)?.[0];
  return {
    ...fields,
    ...(id && { id }),
    ...(fields.database_id && { uuid: fields.database_id }),
    ...(url && { url }),
    text,
  };
}
