import { expect, test } from 'vitest';
import { itemIn } from '../../src/providers/cloudflare/collections.ts';

/** The update that follows an edit of an item's body. */
function edit(route, before, after, found = before) {
  const changed = Object.keys({ ...before, ...after }).filter(
    (name) => JSON.stringify(before[name]) !== JSON.stringify(after[name]),
  );
  const { commands, ...rest } = itemIn(route, after).update({ before, changed }, { id: 'x', ...found });
  return { ...rest, body: commands[0] && JSON.parse(commands[0][2]) };
}

const PAGES = '/accounts/a/pages/projects';
const site = (production) => ({ name: 'site', deployment_configs: { production } });

test('a variable that the plan drops is removed, though a PATCH keeps what it leaves out', () => {
  const { body } = edit(
    PAGES,
    site({ env_vars: { A: { value: '1' }, B: { value: '2' } } }),
    site({ env_vars: { A: { value: '3' } } }),
  );
  expect(body).toEqual({ deployment_configs: { production: { env_vars: { A: { value: '3' }, B: null } } } });
});

test('a dropped setting with no known default is named', () => {
  expect(edit(PAGES, site({ compatibility_date: '2025-01-01' }), site({})).unhandled).toEqual([
    'deployment_configs.production.compatibility_date',
  ]);
});

test("a PUT keeps a colleague's settings and domains, and clears what the plan drops", () => {
  const before = { name: 'w', mode: 'managed', domains: ['a.example'], offlabel: true };
  const found = { ...before, domains: ['a.example', 'theirs.example'], bot_fight_mode: true, secret: 's' };
  const after = { name: 'w', mode: 'managed', domains: ['b.example'] };
  expect(edit('/accounts/a/challenges/widgets', before, after, found).body).toEqual({
    ...after,
    domains: ['b.example', 'theirs.example'],
    bot_fight_mode: true,
  });
});

test('a record of another type is a new record', () => {
  const record = (type) => ({ type, name: 'www', content: 'c' });
  expect(edit('/zones/z/dns_records', record('A'), record('AAAA')).replacedBy).toEqual(['type']);
  expect(edit('/zones/z/dns_records', record('A'), record('CNAME')).isOldFirst).toBe(true);
});
