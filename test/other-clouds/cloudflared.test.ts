import { expect, test } from 'vitest';
import { applyWithKills, repeated } from '../support/api.ts';
import { ACCOUNT, cloudflareWorld, TOKEN, ZONE } from '../support/cloudflare.ts';
import { planOf, step } from '../support/plans.ts';
import { rollBack } from '../support/world.ts';

test("a tunnel is made once and rolled back, and only with the run's own certificate", async () => {
  const w = await cloudflareWorld();
  const signIn = (accountID) => {
    const block = Buffer.from(JSON.stringify({ zoneID: ZONE, accountID, apiToken: TOKEN })).toString('base64');
    w.write(
      '../.cloudflared/cert.pem',
      `-----BEGIN ARGO TUNNEL TOKEN-----\n${block}\n-----END ARGO TUNNEL TOKEN-----\n`,
    );
  };
  const create = (name) =>
    planOf([step(`cloudflared tunnel create ${name}`, { ID: '$.id' })], {
      id: name,
      provider: 'cloudflare',
      outputs: { id: '<ID>' },
    });
  const tunnels = () => w.under(`/accounts/${ACCOUNT}/cfd_tunnel`);
  signIn('other');
  expect((await w.apply(create('a'))).exitCode).toBe(3);
  signIn(ACCOUNT);
  expect((await w.apply(create('a'))).result.outputs.id).toBe(tunnels()[0].id);
  expect(await applyWithKills(w, w.api, create('b'))).toBe(1);
  expect(repeated(w.api)).toEqual([]);
  await rollBack(w);
  expect(tunnels().map(({ name }) => name)).toEqual(['a']);
});
