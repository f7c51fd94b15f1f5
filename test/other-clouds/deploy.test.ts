import { expect, test } from 'vitest';
import { cloudflareWorld } from '../support/cloudflare.ts';
import { planFor } from '../support/deploying.ts';
import { SITE, WITH_DATA } from '../support/repos.ts';
import { rollBack, world } from '../support/world.ts';

test.each(['gcp', 'azure'])(
  "the plan for %s checks clean against its CLI's parser, with its secrets in the store",
  async (provider) => {
    const plan = await planFor(await world(), WITH_DATA, '--provider', provider);
    expect(Object.keys(plan.vars).filter((name) => plan.vars[name].secret)).toEqual([
      'API_KEY',
      'DATABASE_URL',
      'REDIS_URL',
    ]);
    expect(plan.commands.at(-2).args.join(' ')).toMatch(/API_KEY=(secretref:api-key|\S+-api-key:latest)/);
  },
);

test.each([
  ['pages', SITE],
  [
    'workers',
    {
      'package.json': {},
      'wrangler.toml': 'name = "w"\nmain = "w.js"\ncompatibility_date = "2026-01-01"',
      'w.js': 'export default { fetch: () => new Response("hi") };',
    },
  ],
])('Cloudflare %s applies and rolls back', async (method, files) => {
  const w = await cloudflareWorld({ API_KEY: 'canary-in-a-secret' });
  const before = w.snapshot();
  const secret = method === 'workers' ? ['--secret', 'API_KEY'] : [];
  const plan = await planFor(w, files, '--provider', 'cloudflare', ...secret);
  const { result } = await w.apply(plan, ...secret);
  expect(result.error).toBeUndefined();
  expect(result.outputs.url).toMatch(new RegExp(`^https://shop-.*\\.${method}\\.dev$`));
  expect((await rollBack(w)).notes).toBeUndefined();
  expect(w.snapshot()).toEqual(before);
});
