import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { inject } from 'vitest';
import { packagePath } from '../../src/base/files.ts';

/** The real CLI's answer for each input; see test/oracle/parser.py. */
export async function oracle(mode, inputs = []) {
  const cwd = mkdtempSync(join(inject('machine').scratch, 'oracle-'));
  writeFileSync(join(cwd, 'config'), '[default]\nregion = us-east-1\ncli_follow_urlparam = false\n');
  const input = inputs.map((item) => `${JSON.stringify(item)}\n`).join('');
  const env = { AWS_CONFIG_FILE: join(cwd, 'config') };
  const { stdout } = await execa('python3', [packagePath('test', 'oracle', 'parser.py'), mode], {
    input,
    cwd,
    env,
    lines: true,
  });
  return stdout.map((line) => JSON.parse(line));
}
