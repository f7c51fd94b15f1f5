import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { packagePath } from '../../../src/base/files.ts';
import { world } from '../../support/world.ts';

const MARK = '--- exit';
const withoutIdsAndTimes = (text) => text.replace(/\b[0-9a-f]{12}\b/g, 'ID').replace(/\b\d+(\.\d|m\d+)s\b/g, 'TIME');

test("the tutorial's commands run, and print the lines that it shows", async () => {
  const page = readFileSync(packagePath('docs', 'tutorial.md'), 'utf8');
  const steps = [...page.matchAll(/^```console\n(.*?)^```/gms)]
    .flatMap(([, block]) => block.split(/^\$ /m).slice(1))
    .map((text) => text.trimEnd().split('\n'));
  const w = await world();
  onTestFinished(() => w.clanker(['sandbox', 'stop']));
  const bin = join(w.root, 'bin');
  mkdirSync(bin);
  symlinkSync(packagePath('bin', 'clanker.js'), join(bin, 'clanker'));
  symlinkSync(packagePath('examples'), join(w.cwd, 'examples'));

  const script = steps.map(([command]) => `${command}\necho "${MARK} $?"`).join('\n');
  const env = { ...w.env, PATH: bin + delimiter + w.env.PATH };
  const { stdout } = await execa('sh', ['-c', `exec 2>&1\n${script}`], { cwd: w.cwd, env, input: '' });

  const ran = [...stdout.matchAll(new RegExp(`(.*?)${MARK} (\\d+)`, 'gs'))];
  expect([ran.length, steps.length > 10]).toEqual([steps.length, true]);
  for (const [i, [command, ...shown]] of steps.entries()) {
    const [, output, status] = ran[i];
    expect(status, `${command}\n${output}`).toBe(/# exits (\d)/.exec(command)?.[1] ?? '0');
    expect(withoutIdsAndTimes(output).split('\n'), command).toEqual(
      expect.arrayContaining(shown.map(withoutIdsAndTimes)),
    );
  }
  expect(w.proxy.calls).toEqual([]);
});
