import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { ConfigFile } from '../../src/base/config/schema.ts';
import { packagePath } from '../../src/base/files.ts';
import { Plan } from '../../src/plan/schema.ts';
import { Entry } from '../../src/runs/entries.ts';

const LAYERS = [
  'cli',
  'mcp ui',
  'app',
  'deploy investigate import',
  'planner',
  'changes',
  'apply',
  'check',
  'providers',
  'resources',
  'runs llm sandbox notify',
  'plan',
  'base',
];
const src = packagePath('src');
const folderOf = (file) => relative(src, file).split(sep)[0];
const layerOf = (folder) => LAYERS.findIndex((layer) => layer.split(' ').includes(folder));
const files = readdirSync(src, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => join(src, file));

const WORKER = readdirSync(packagePath('runtime', 'clanker_aws_worker'))
  .filter((file) => file.endsWith('.py'))
  .map((file) => packagePath('runtime', 'clanker_aws_worker', file));

test('imports point down the layers, and only providers/ knows a cloud', () => {
  const wrong = files.flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']+\.ts)'/g)].flatMap(([, path]) => {
      const target = join(dirname(file), path);
      const [from, to] = [folderOf(file), folderOf(target)];
      const isUp = from !== to && (layerOf(from) < 0 || layerOf(to) <= layerOf(from));
      const entersCloud =
        from !== 'providers' && relative(join(src, 'providers'), target).split(sep).length > 1 && to === 'providers';
      return isUp || entersCloud ? `${relative(src, file)} imports ${path}` : [];
    }),
  );
  expect(files.length).toBeGreaterThan(50);
  expect(wrong).toEqual([]);
});

test.each([
  ['asks which system this is', /process\.platform|\bplatform\b.*from 'node:(os|process)'/],
  ['uses /proc', /\/proc\b/],
  ['passes data by /dev/fd', /\/dev\/fd\b/],
])('no code outside base/system %s', (_, pattern) => {
  const outside = files.filter((file) => dirname(file) !== join(src, 'base', 'system'));
  const found = [...outside, ...WORKER].filter((file) => pattern.test(readFileSync(file, 'utf8')));
  expect(found).toEqual([]);
});

test('temporary files are made only by base/temporary.ts', () => {
  const found = files.filter((file) => /\b(tmpdir|mkdtemp(Sync)?)\(/.test(readFileSync(file, 'utf8')));
  expect(found).toEqual([join(src, 'base', 'temporary.ts')]);
});

test.each(Object.entries({ plan: Plan, config: ConfigFile, journal: Entry }))(
  'schemas/%s.json is current (to update: npm test -- -u)',
  async (name, schema) => {
    const generated = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
    await expect(`${JSON.stringify(generated, null, 2)}\n`).toMatchFileSnapshot(packagePath('schemas', `${name}.json`));
  },
);
