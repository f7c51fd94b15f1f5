import { expect, test } from 'vitest';
import { findAz } from '../../src/providers/azure/install.ts';
import { resourceOf } from '../../src/providers/azure/resource-types.ts';
import { azureWorld } from '../support/azure.ts';
import { deriveEdit, driftOf, fixDrift } from '../support/fixing.ts';
import { planOf } from '../support/plans.ts';
import { planUpdate, updateTo } from '../support/updating.ts';
import { rollBack } from '../support/world.ts';

const plan = (steps) => planOf(steps, { provider: 'azure' });
const itemOf = (w, name) => [...w.items.values()].find((item) => item.name === name);

const FIRST = [
  'group create -n shop -l westeurope --tags team=web test',
  'network vnet create -g shop -n net --address-prefixes 10.0.0.0/16 --tags team=web stage=test',
  'network nsg create -g shop -n guard --tags team=web stage=test',
  'network nsg rule create -g shop --nsg-name guard -n web --priority 100 --destination-port-ranges 8080 --access Deny',
  'network vnet subnet create -g shop --vnet-name net -n apps --address-prefixes 10.0.1.0/24',
  'storage account create -g shop -n files --sku Standard_LRS --access-tier Cool',
];
const SECOND = [
  'group create -n shop -l westeurope --tags team=app',
  'network vnet create -g shop -n net --address-prefixes 10.0.0.0/16 10.1.0.0/16 --dns-servers 10.0.0.4 --tags team=app',
  'network nsg create -g shop -n guard --tags team=app',
  'network nsg rule create -g shop --nsg-name guard -n web --priority 200 --destination-port-ranges 80 443 --description Web',
  'network vnet subnet create -g shop --vnet-name net -n apps --address-prefixes 10.0.2.0/24 --nsg guard',
  'storage account create -g shop -n files --sku Standard_GRS --tags team=app',
];

function settingsOf(w) {
  const [group, net, guard, rule, subnet, account] = ['shop', 'net', 'guard', 'web', 'apps', 'files'].map((name) =>
    structuredClone(itemOf(w, name)),
  );
  const { priority, access, description, destinationPortRange, destinationPortRanges = [] } = rule.properties;
  return {
    tags: [group, net, guard, account].map(({ tags }) => tags ?? {}),
    net: [net.properties.addressSpace.addressPrefixes, net.properties.dhcpOptions?.dnsServers ?? []],
    rule: [priority, access, description, destinationPortRange || destinationPortRanges],
    subnet: [subnet.properties.addressPrefix, subnet.properties.networkSecurityGroup?.id.replace(/.*\//, '')],
    account: [account.sku.name, account.properties.accessTier],
  };
}

test('six types are changed in place, and rolled back', async () => {
  const w = await azureWorld();
  const { result: first } = await w.apply(plan(FIRST));
  expect(first.error).toBeUndefined();
  for (const name of ['shop', 'net', 'guard']) itemOf(w, name).tags.owner = 'kim';
  const before = settingsOf(w);

  const { result: second } = await updateTo(w, plan(SECOND));
  const shared = { team: 'app', owner: 'kim' };
  expect(settingsOf(w)).toEqual({
    tags: [shared, shared, shared, { team: 'app' }],
    net: [['10.0.0.0/16', '10.1.0.0/16'], ['10.0.0.4']],
    rule: [200, 'Allow', 'Web', ['80', '443']],
    subnet: ['10.0.2.0/24', 'guard'],
    account: ['Standard_GRS', 'Hot'],
  });
  await rollBack(w, second.run);
  expect(settingsOf(w)).toEqual(before);
});

test('drift --fix puts six types back', async () => {
  const w = await azureWorld();
  const { result: first } = await w.apply(plan(FIRST));
  const before = settingsOf(w);

  for (const name of ['shop', 'net', 'guard']) itemOf(w, name).tags.team = 'other';
  Object.assign(itemOf(w, 'web').properties, { access: 'Allow', destinationPortRange: '22' });
  itemOf(w, 'apps').properties.networkSecurityGroup = { id: itemOf(w, 'guard').id };
  itemOf(w, 'files').properties.accessTier = 'Hot';
  await fixDrift(w, first.run);
  expect(settingsOf(w)).toEqual(before);
  expect(await driftOf(w, first.run)).toEqual([]);
});

test('a storage account is replaced only with --replace, and an unknown change is named', async () => {
  const w = await azureWorld();
  await w.az('group create -n shop -l westeurope');
  const account = (flags) => plan([`storage account create -g shop -n files ${flags}`]);
  await w.apply(account('--sku Standard_LRS --min-tls-version TLS1_2'));
  const unknown = await planUpdate(w, account('--sku Standard_LRS'));
  expect([unknown.exitCode, unknown.stderr]).toEqual([4, expect.stringContaining('--min-tls-version')]);

  const zonal = account('--sku Standard_ZRS --min-tls-version TLS1_2');
  const refused = await planUpdate(w, zonal, '--destroyer');
  expect([refused.exitCode, refused.stderr]).toEqual([4, expect.stringMatching(/--sku replaces it.*all its blobs/)]);
  const { plan: replacing } = await updateTo(w, zonal, '--destroyer', '--replace', '1');
  expect(replacing.commands.map(({ args }) => args[2])).toEqual(['delete', 'create']);
  expect(itemOf(w, 'files').sku.name).toBe('Standard_ZRS');
});

const FOUND = { location: 'westeurope', tags: { team: 'web', owner: 'kim' } };

test.each([
  ['acr create -g g -n r', '--sku Basic --admin-enabled', '--sku Standard', '--sku Standard --admin-enabled false'],
  ['keyvault create -g g -n v', '--tags team=web', '--tags cost=1', '--set tags={"owner":"kim","cost":"1"}'],
  ['keyvault create -g g -n v', '-l westeurope', '-l northeurope', 'replaced: --location'],
  ['keyvault create -g g -n v', '', '-l westeurope', ''],
  ['appservice plan create -g g -n p', '--sku B1 --number-of-workers 2', '--sku S1', '--sku S1 --number-of-workers 1'],
  ['appservice plan create -g g -n p', '', '--is-linux', 'replaced: --is-linux'],
  ['webapp create -g g -n w', '--plan p', '--plan p --https-only', '--https-only true'],
  ['webapp create -g g -n w', '--plan p --runtime a', '--plan p --runtime b', 'unknown: --runtime'],
  [
    'containerapp create -g g -n a',
    '--image a --env-vars A=1 B=2',
    '--image b --env-vars A=2',
    '--image b --set-env-vars A=2 --remove-env-vars B',
  ],
  ['network public-ip create -g g -n ip', '--zone 1', '--zone 2', 'replaced: --zone'],
  ['servicebus queue create -g g --namespace-name n -n q', '--max-delivery-count 3', '', '--max-delivery-count 10'],
  ['servicebus queue create -g g --namespace-name n -n q', '', '--enable-session', 'replaced: --enable-session'],
  ['sql db create -g g -s s -n d', '--service-objective S0', '--service-objective S1', '--service-objective S1'],
])('%s: from "%s" to "%s" gives "%s"', (command, was, now, expected) => {
  const { grammar } = findAz();
  const cli = { grammar, resourceOf: (line) => resourceOf(line, grammar) };
  expect(deriveEdit(cli, command, was, now, FOUND)).toBe(expected);
});
