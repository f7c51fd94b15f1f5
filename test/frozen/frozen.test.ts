// `npm run test:frozen`: the warm worker inside an AWS CLI v2 that PyInstaller has frozen, as AWS's installers are.
import { readFileSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import { expect, test } from 'vitest';
import { planOf } from '../support/plans.ts';
import { threeTier } from '../support/three-tier.ts';
import { expectWarmAsPlain, withCredentialProcess } from '../support/warm.ts';
import { machine, ownVpcs, queueNames, rollBack, STOCK, world } from '../support/world.ts';

const program = machine.frozen;
const frozenWorld = () => world({ env: { ...STOCK, PATH: dirname(program) + delimiter + process.env.PATH } });
const speedIn = async (w) => (await w.json('doctor')).checks.find(({ name }) => name === 'speed').detail;
const QUEUE = planOf(['sqs create-queue --queue-name a']);

test('the warm and the plain path give the same output and errors', () => expectWarmAsPlain(program));

test("a plan is applied in parallel and rolled back, under the user's own config, which stays as it is", async () => {
  const w = await frozenWorld();
  const config = '[default]\nregion = eu-west-1\n';
  Object.assign(w.env, {
    AWS_REGION: undefined,
    AWS_DEFAULT_REGION: undefined,
    AWS_CONFIG_FILE: w.write('config', config),
  });
  expect(await speedIn(w)).toContain('a warm CLI');
  expect((await w.apply(threeTier, '--parallel', '8')).result.error).toBeUndefined();
  expect(new Set(w.proxy.calls.filter(({ service }) => service === 'ec2').map(({ region }) => region))).toEqual(
    new Set(['eu-west-1']),
  );
  await rollBack(w);
  expect(await ownVpcs({ aws: (call) => w.aws(call, {}, 'eu-west-1') })).toEqual([]);
  expect(readFileSync(w.env.AWS_CONFIG_FILE, 'utf8')).toBe(config);
});

test("the user's own plugin keeps working", async () => {
  const w = await frozenWorld();
  const plugin =
    "def awscli_initialize(hooks):\n    hooks.register('before-send', lambda request, **_: request.headers.update({'x-plugin': 'on'}))\n";
  const folder = dirname(w.write('plugins/mine.py', plugin));
  w.env.AWS_CONFIG_FILE = w.write('config', `[plugins]\ncli_legacy_plugin_path = ${folder}\nmine = mine\n`);
  expect(await speedIn(w)).toContain('plugins');
  await w.apply(QUEUE);
  expect(w.proxy.calls.find(({ action }) => action === 'CreateQueue').headers['x-plugin']).toBe('on');
});

test('a credential process runs once', async () => {
  const w = await frozenWorld();
  const runs = withCredentialProcess(w, 3600);
  await w.apply(QUEUE);
  expect(await queueNames(w)).toEqual(['a']);
  expect(runs()).toBe(1);
});
