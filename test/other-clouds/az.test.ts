import { expect, test } from 'vitest';
import { openCloud } from '../../src/providers/index.ts';
import { applyWithKills, repeated } from '../support/api.ts';
import { armError, azureWorld, SUBSCRIPTION } from '../support/azure.ts';
import { checkPlan } from '../support/checking.ts';
import { modelServer } from '../support/model-server.ts';
import { cloudExample, planOf } from '../support/plans.ts';
import { onCall } from '../support/proxy.ts';
import { rollBack } from '../support/world.ts';

const cloud = await openCloud('azure');
const plan = (steps, fields) => planOf(steps, { provider: 'azure', ...fields });

const EFFECTS = {
  'keyvault purge --name v': 'destroy',
  'az group delete -n g': 'destroy',
  'deployment group create -g g --template-uri https://example.com/t.json --mode Complete': 'destroy',
  'rest --method delete --url /subscriptions/<ACCOUNT_ID>/resourceGroups/g': 'destroy',
  'group create -n delete-me -l westeurope': 'create',
  'keyvault update -n v --enable-purge-protection true': 'change',
  'redis flush -g g -n r': 'destroy',
  'network vnet update -g g -n v --remove subnets 0': 'destroy',
  'webapp config set -g g -n w --startup-file /home/site/start.sh': 'change',
  'keyvault list-deleted': 'read',
  'rest --url https://management.azure.com/subscriptions': 'read',
};
const FAULTS = {
  'grop create -n g': 'syntax/unknown-operation',
  'group create -n g -l l --tag-list a': 'syntax/unknown-flag',
  'network vnet create -n v': 'syntax/missing-flag',
  'storage account create -n s -g g --sku Cheap': 'syntax/bad-value',
  'extension add --name x': 'policy/escape',
  interactive: 'policy/escape',
  'config set a=b': 'policy/escape',
  'account set -s x': 'policy/escape',
  'ssh vm -n vm': 'policy/escape',
  'group list --debu': 'policy/escape',
  'rest --url https://example.com/x': 'policy/redirect',
  'rest --url https://management.azure.com.example.com/x': 'policy/redirect',
  'group create -n g -l l --tags a=@/etc/passwd': 'policy/local-file',
  'keyvault secret set --vault-name v -n s --file /etc/passwd': 'policy/local-file',
  'vm open-port -g g -n vm --port 22': 'advice/open-admin-port',
};

test("commands are judged and checked from az's own parser", () => {
  const { commands, findings } = checkPlan(plan(Object.keys(EFFECTS)), { cloud, destroyer: true });
  expect(findings).toEqual([]);
  expect(commands.map(({ effect }) => effect)).toEqual(Object.values(EFFECTS));
  const faulty = checkPlan(plan(Object.keys(FAULTS)), { cloud }).findings;
  expect(
    Object.fromEntries(Object.keys(FAULTS).map((line, i) => [line, faulty.find(({ step }) => step === i + 1)?.code])),
  ).toEqual(FAULTS);
});

test('plan, apply with a kill at every change, drift and rollback', async () => {
  const w = await azureWorld();
  await w.az('group create -n older -l westeurope');
  const model = await modelServer([cloudExample('azure-network')]);
  const made = await w.clanker(['ask', '--maker', 'an Azure network', '--region', 'westeurope'], { env: model.openai });
  expect(JSON.parse(made.stdout)).toMatchObject({ provider: 'azure', target: { account: SUBSCRIPTION } });
  expect(model.requests[0].user).toContain('"older"');
  expect(await applyWithKills(w, w.api, made.stdout)).toBe(6);
  expect(repeated(w.api)).toEqual([]);
  const [rule, identity] = ['/https', '/web-servers'].map((name) =>
    [...w.items.keys()].find((id) => id.endsWith(name)),
  );
  w.items.get(rule).properties.destinationPortRange = '22';
  w.items.delete(identity);
  expect((await w.json('drift', 'last')).resources.map(({ status }) => status)).toEqual([
    'same',
    'same',
    'same',
    'changed',
    'same',
    'gone',
  ]);
  expect((await w.json('rollback', 'last')).notes[0]).toMatch(/step 1 .*changed since the run/);
  const { commands, undoes } = await rollBack(w, 'last', '--force');
  expect(commands.map(({ args }) => args.slice(0, 2).join(' '))).toEqual(['group delete']);
  expect(undoes.loses[0]).toContain('all that is in it (now web, web-guard');
  expect(w.names()).toEqual(['older']);
});

test('a create never overwrites an older thing, and an update is put back; a secret stays out of arguments and files', async () => {
  const w = await azureWorld();
  await w.az('group create -n older -l westeurope --tags team=a');
  const clash = await w.apply(plan(['group create -n older -l westeurope --tags team=b'], { id: 'clash' }));
  expect(clash.result.error.message).toContain('would overwrite');
  const steps = [
    'group create -n older -l westeurope',
    'group update -n older --tags team=b',
    'identity create -g older -n mine -l westeurope --tags key=<API_KEY> other=1',
  ];
  w.env.API_KEY = 'canary-in-a-secret';
  w.api.fault = onCall('PUT.*mine', () => armError(409, 'AnotherOperationInProgress'));
  expect((await w.apply(plan(steps), '--secret', 'API_KEY')).result.status).toBe('done');
  expect([...w.items.values()].at(-1).tags).toEqual({ key: w.env.API_KEY, other: '1' });
  expect(w.stored()).not.toContain(w.env.API_KEY);
  await rollBack(w);
  expect([...w.items.values()]).toMatchObject([{ name: 'older', tags: { team: 'a' } }]);

  const codeOf = async (line, ...flags) =>
    (await w.apply(plan([line], { id: line }), ...flags)).events.find(({ code, error }) => code ?? error);
  expect((await codeOf('group create -n <N> -l l', '--var', 'N=@/etc/hostname')).code).toBe('wiring/unsafe-value');
  expect((await codeOf('group create -n g -l l --subscription other')).code).toBe('policy/redirect');
  w.api.fault = (call) => (call.isChange ? armError(403, 'AuthorizationFailed') : undefined);
  expect((await codeOf('group create -n g -l l')).error.code).toBe('step/denied');
});

test('a name that looks like an error does not change what the error is, and expired credentials exit 3', async () => {
  const w = await azureWorld();
  const steps = plan(['group create -n Forbidden-InUse -l westeurope']);
  w.api.fault = () => armError(401, 'ExpiredAuthenticationToken');
  const { exitCode, result } = await w.apply(steps);
  expect([exitCode, result.error.code]).toEqual([3, 'step/credentials']);
  w.api.fault = undefined;
  expect((await w.apply(steps)).result.status).toBe('done');
  await rollBack(w);
  expect(w.names()).toEqual([]);
});

test("every collector's read is one that the CLI takes", () => {
  const reads = cloud.collecting.collectors.map(({ read }) => ({
    args: typeof read === 'string' ? read.split(' ') : read,
  }));
  const { findings, commands } = checkPlan(plan(reads), { cloud });
  expect([findings, commands.filter(({ effect, reveals }) => effect !== 'read' || reveals)]).toEqual([[], []]);
});
