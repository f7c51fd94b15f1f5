import { expect, test } from 'vitest';
import { applyWithKills, openApi, repeated } from '../../support/api.ts';
import { ACCOUNT, cloudflareWorld, refusal, TOKEN, ZONE } from '../../support/cloudflare.ts';
import { planOf } from '../../support/plans.ts';
import { onCall } from '../../support/proxy.ts';
import { rollBack } from '../../support/world.ts';

const rest = (line, body, produces) => ({
  args: [...line.split(' '), ...(body ? [JSON.stringify(body)] : [])],
  produces,
});
const plan = (...steps) => planOf(steps, { provider: 'cloudflare' });
const RECORDS = `/zones/${ZONE}/dns_records`;
const record = (name, content = '192.0.2.1') =>
  rest(`POST ${RECORDS}`, { type: 'A', name, content }, { ID: '$.result.id' });

test('every known type is made once across kills, shows drift, and rolls back to what was there', async () => {
  const w = await cloudflareWorld();
  w.items.set(`${RECORDS}/old`, { id: 'old', type: 'A', name: 'www.example.com', content: '192.0.2.9', ttl: 300 });
  const before = w.snapshot();
  const made = {
    'storage/kv/namespaces': { title: 'n' },
    'd1/database': { name: 'n' },
    'r2/buckets': { name: 'n' },
    queues: { queue_name: 'n' },
    'pages/projects': { name: 'n', production_branch: 'main' },
    cfd_tunnel: { name: 'n' },
    'vectorize/v2/indexes': { name: 'n' },
    'hyperdrive/configs': { name: 'n' },
    'challenges/widgets': { name: 'n' },
    'access/apps': { name: 'n', domain: 'n.example.com' },
    rulesets: { name: 'n', phase: 'p' },
  };
  const steps = plan(
    ...Object.entries(made).map(([path, body]) => rest(`POST /accounts/<ACCOUNT_ID>/${path}`, body)),
    rest(`POST /zones/${ZONE}/workers/routes`, { pattern: 'example.com/*' }),
    record('www'),
    rest(`PATCH ${RECORDS}/<ID>`, { ttl: 60 }),
    rest(`PATCH ${RECORDS}/old`, { content: '192.0.2.10' }),
    rest(`PATCH /zones/${ZONE}/settings/always_use_https`, { value: 'on' }),
  );
  expect(await applyWithKills(w, w.api, steps)).toBe(16);
  expect(repeated(w.api).filter((sent) => sent.startsWith('POST'))).toEqual([]);
  expect(w.stored()).not.toMatch(new RegExp(`${TOKEN}|the-token-of-a-tunnel`));
  expect((await w.json('drift', 'last')).resources.filter(({ status }) => status !== 'same')).toEqual([]);

  w.under(RECORDS).at(-1).content = '192.0.2.2';
  w.items.delete(`/accounts/${ACCOUNT}/r2/buckets/n`);
  expect((await w.json('drift', 'last')).resources.filter(({ status }) => status !== 'same')).toMatchObject([
    { step: 3, status: 'gone' },
    { step: 13, status: 'changed', differences: [{ path: 'content', wanted: '192.0.2.1', actual: '192.0.2.2' }] },
  ]);
  expect((await rollBack(w)).notes).toEqual([expect.stringMatching(/step 13 .*changed since/)]);
  const [run] = (await w.json('runs')).filter(({ status }) => status === 'undoing');
  expect((await rollBack(w, run.id, '--force')).notes).toBeUndefined();
  expect(w.snapshot()).toEqual(before);
});

test('"success": false is a failure even with HTTP 200, and a 429 or a lost reply is ridden out', async () => {
  const w = await cloudflareWorld();
  w.api.fault = onCall('POST', () => refusal(200, 9005, 'Content for A record is invalid.'));
  expect((await w.apply(plan(record('a')))).result).toMatchObject({
    status: 'failed',
    error: { message: expect.stringContaining('9005') },
  });
  const faults = [
    () => ({ ...refusal(429, 971, 'Please wait'), headers: { 'retry-after': '0.05' } }),
    () => refusal(429, 971, 'Please wait'),
    (forward) => forward().then(() => 'drop'),
  ];
  w.api.fault = (call, forward) => (call.isChange ? faults.shift()?.(forward) : undefined);
  const { events } = await w.apply(plan(record('a')));
  expect(events.find(({ type }) => type === 'step-done').how).toBe('settled');
  expect(w.under(RECORDS)).toHaveLength(1);
});

test('lists come back whole, by page or by cursor', async () => {
  const w = await cloudflareWorld();
  const names = Array.from({ length: 12 }, (_, i) => `n${i}`);
  for (const name of names)
    for (const path of [RECORDS, `/accounts/${ACCOUNT}/r2/buckets`]) w.items.set(`${path}/${name}`, { name });
  const steps = [
    rest(`GET ${RECORDS}`, null, { A: '$[*].name' }),
    rest('GET /accounts/<ACCOUNT_ID>/r2/buckets', null, { B: '$.result.buckets[*].name' }),
    rest(`GET ${RECORDS}?page=2`, null, { C: '$.result[*].name' }),
  ];
  const { result } = await w.apply({ ...plan(...steps), outputs: { a: '<A>', b: '<B>', c: '<C>' } });
  expect(result.outputs).toEqual({ a: names, b: names, c: names.slice(5, 10) });
});

test('what is there as asked is adopted and left by a rollback; what differs is not adopted', async () => {
  const w = await cloudflareWorld();
  w.items.set(`${RECORDS}/y`, { id: 'y', type: 'A', name: 'a.staging.example.com', content: '192.0.2.1' });
  w.items.set(`${RECORDS}/x`, { id: 'x', type: 'A', name: 'a.example.com', content: '192.0.2.1', proxied: false });
  expect((await w.apply(plan(record('a')))).result.made).toMatchObject([{ adopted: true, values: { ID: 'x' } }]);
  await rollBack(w);
  expect(w.under(RECORDS)).toHaveLength(2);
  const proxied = rest(`POST ${RECORDS}`, { type: 'A', name: 'a', content: '192.0.2.1', proxied: true });
  expect((await w.apply(plan(proxied))).result.error.hint).toContain('differs in proxied');
});

test('the token reaches no other server, and a change no other account', async () => {
  const w = await cloudflareWorld();
  const other = await openApi(() => ({ body: {} }));
  w.items.set('/zones/theirs', { id: 'theirs', account: { id: 'c'.repeat(32) } });
  const outcome = async (step, ...flags) =>
    (await w.apply({ ...plan(step), id: step.args[1] }, '--destroyer', ...flags)).result.status;
  expect(await outcome(rest(`GET ${other.url}/zones`))).toBe('rejected');
  expect(await outcome(rest(`POST /accounts/${'c'.repeat(32)}/queues`, { queue_name: 'q' }))).toBe('rejected');
  expect(await outcome(rest(`DELETE ${RECORDS}/<X>`), '--var', 'X=..')).toBe('rejected');
  expect(await outcome(rest('POST /zones/theirs/dns_records', { type: 'A', name: 'a' }))).toBe('failed');
  w.api.fault = onCall('dns_records', () => ({ status: 307, headers: { location: other.url }, body: '' }));
  expect(await outcome(rest(`GET ${RECORDS}`))).toBe('failed');
  expect([other.calls, w.api.changes()]).toEqual([[], []]);
  await outcome(rest(`GET ${RECORDS}/<X>`), '--var', 'X=a/../b?c');
  expect(w.api.calls.at(-1).action).toBe(`GET /client/v4${RECORDS}/a%2F..%2Fb%3Fc`);
});

test('a change with no look-up, whose reply is lost, waits for a person', async () => {
  const w = await cloudflareWorld();
  w.api.fault = onCall('POST', () => 'drop');
  const { result } = await w.apply(
    plan(rest('POST /accounts/<ACCOUNT_ID>/email/routing/addresses', { email: 'a@example.com' })),
  );
  expect(result).toMatchObject({ status: 'needs-decision', error: { code: 'step/in-doubt' } });
  expect(w.api.changes()).toHaveLength(1);
});

test('doctor says so when the account does not answer, and apply when the flag names another cloud', async () => {
  const w = await cloudflareWorld({ CLOUDFLARE_API_TOKEN: 'not-the-token' });
  const { checks } = await w.json('doctor', '--cloudflare-account', ACCOUNT);
  expect(checks.find(({ name }) => name === 'account')).toMatchObject({
    status: 'warning',
    detail: expect.stringContaining('401'),
  });
  expect((await w.apply(plan(record('a')), '--azure')).result.error.code).toBe('usage/cloud');
});
