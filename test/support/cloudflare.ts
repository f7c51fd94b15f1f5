import { randomBytes, randomUUID } from 'node:crypto';
import { openApi, patched } from './api.ts';
import { world } from './world.ts';

// Paths, members and paging follow Cloudflare's published API. The error codes are from its documentation and wrangler.

export const [ACCOUNT, ZONE, TOKEN] = ['a'.repeat(32), 'b'.repeat(32), 'token-for-cloudflare-tests'];

const hex = () => randomBytes(16).toString('hex');
const PAGE = 5;
const inZone = (name) => name.replace(/(\.example\.com)?$/, '.example.com');

// For each collection: the member that addresses an item, those that must be unique, and the error for a clash.
const COLLECTIONS = {
  zones: ['id', 'name', 1061],
  dns_records: ['id', 'type name content', 81058],
  namespaces: ['id', 'title', 10014],
  database: ['uuid', 'name', 7502],
  buckets: ['name', 'name', 10004],
  queues: ['queue_id', 'queue_name', 11009],
  projects: ['name', 'name', 8000002],
  scripts: ['id', 'id', 0],
  routes: ['id', 'pattern', 10020],
  cfd_tunnel: ['id', 'name', 1013],
  indexes: ['name', 'name', 3002],
  configs: ['id', 'name', 2017],
  widgets: ['sitekey', '', 0],
  apps: ['id', '', 0],
  rulesets: ['id', 'name phase', 20217],
};

export const ok = (result, more) => ({ body: { success: true, errors: [], messages: [], result, ...more } });
export const refusal = (status, code, message) => ({
  status,
  body: { success: false, errors: [{ code, message }], result: null },
});

export async function cloudflareWorld(env = {}) {
  const items = new Map([
    [`/zones/${ZONE}`, { id: ZONE, name: 'example.com', status: 'active', account: { id: ACCOUNT } }],
    [`/zones/${ZONE}/settings/always_use_https`, { id: 'always_use_https', value: 'off' }],
  ]);
  const under = (path) => [...items].flatMap(([key, item]) => (key.replace(/\/[^/]*$/, '') === path ? item : []));

  function list(path, query) {
    const all = under(path).filter((item) =>
      ['name', 'type'].every((key) => !query.has(key) || item[key] === query.get(key)),
    );
    if (path.endsWith('/buckets')) {
      const from = Number(query.get('cursor') ?? 0);
      return ok(
        { buckets: all.slice(from, from + PAGE) },
        { result_info: { cursor: from + PAGE < all.length ? String(from + PAGE) : '' } },
      );
    }
    const page = Number(query.get('page') ?? 1);
    const result = all.slice((page - 1) * PAGE, page * PAGE);
    const info = {
      page,
      per_page: PAGE,
      count: result.length,
      total_count: all.length,
      total_pages: Math.ceil(all.length / PAGE),
    };
    return ok(result, { result_info: info });
  }

  function create(path, body, [id, unique, code]) {
    const item = { [id]: /database|tunnel/.test(path) ? randomUUID() : hex(), ...body };
    if (path.endsWith('/dns_records'))
      Object.assign(item, {
        ttl: 1,
        proxied: false,
        comment: null,
        ...body,
        name: inZone(body.name),
      });
    if (path.endsWith('/projects'))
      Object.assign(item, { subdomain: `${body.name}.pages.dev`, deployment_configs: { production: {}, preview: {} } });
    if (path.endsWith('/cfd_tunnel')) item.token = 'the-token-of-a-tunnel';
    if (unique && under(path).some((other) => unique.split(' ').every((key) => other[key] === item[key])))
      return refusal(400, code, 'An identical one already exists.');
    items.set(`${path}/${item[id]}`, item);
    return ok(item);
  }

  /** The calls that `wrangler deploy` and `wrangler pages deploy` make besides their uploads. */
  function uploads(method, path, text) {
    const [, script, rest] = /^(.*\/workers\/scripts\/[^/]+)(.*)$/.exec(path.replace('/services/', '/scripts/')) ?? [];
    if (script && method === 'PUT' && !rest)
      return ok(items.set(script, { id: script.replace(/.*\//, ''), etag: hex() }).get(script));
    if (script && !items.has(script))
      return refusal(404, path.includes('/services/') ? 10090 : 10007, 'This Worker does not exist on your account.');
    if (rest === '/secrets' && method === 'PUT')
      return ok(items.set(`${path}/${JSON.parse(text).name}`, JSON.parse(text)) && {});
    if (rest) return ok({ enabled: true, previews_enabled: true, deployments: [] });
    if (path.endsWith('/workers/subdomain')) return ok({ subdomain: 'tests' });
    if (path.endsWith('/upload-token'))
      return ok({ jwt: `e30.${Buffer.from('{"exp":9999999999}').toString('base64')}.x` });
    if (path.startsWith('/pages/assets/')) return ok(path.endsWith('check-missing') ? JSON.parse(text).hashes : {});
    if (path.includes('/deployments'))
      return ok({ id: 'd', url: 'https://1234.site.pages.dev', latest_stage: { name: 'deploy', status: 'success' } });
    return undefined;
  }

  const api = await openApi(({ method, path: whole, query, headers, json, text }) => {
    const path = whole.replace('/client/v4', '');
    if (headers.authorization !== `Bearer ${TOKEN}` && !path.startsWith('/pages/'))
      return refusal(401, 1000, 'Invalid API Token');
    if (path === '/accounts') return ok([{ id: ACCOUNT, name: 'Tests' }]);
    const collection = COLLECTIONS[path.replace(/.*\//, '')];
    if (collection) return method === 'POST' ? create(path, json, collection) : list(path, query);
    const special = uploads(method, path, text);
    if (special) return special;
    if (path.includes('/values/') && method === 'PUT') return ok(items.set(path, { text }) && {});
    const item = items.get(path);
    if (!item) return refusal(404, 10006, 'The specified resource does not exist.');
    if (method === 'DELETE') for (const key of items.keys()) if (`${key}/`.startsWith(`${path}/`)) items.delete(key);
    if (method === 'PUT') Object.assign(item, json);
    // A record's name may be given without its zone, and its comment stays as a null.
    if (method === 'PATCH' && path.includes('/dns_records/'))
      Object.assign(item, json, json.name && { name: inZone(json.name) });
    else if (method === 'PATCH') patched(item, json);
    return ok(item);
  });
  const w = await world({
    env: { CLOUDFLARE_API_TOKEN: TOKEN, CLOUDFLARE_API_BASE_URL: `${api.url}/client/v4`, ...env },
  });
  return { ...w, api, items, under, snapshot: () => structuredClone(Object.fromEntries(items)) };
}
