import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { packagePath } from '../../src/base/files.ts';
import { offlineEnvironment } from '../../src/base/offline.ts';
import { PINNED } from '../../src/sandbox/install.ts';

const output = (program, ...args) =>
  spawnSync(program, args, { encoding: 'utf8', env: offlineEnvironment() }).stdout?.trim() ?? '';

/** A folder with a Python that has moto and AWS CLI v1: the one on PATH if it does, else a private one. */
export function findPythonTools() {
  const venv = packagePath('node_modules', '.cache', 'clanker-test');
  const probe = 'import awscli, moto, flask, sys; print(sys.executable if awscli.__version__[0] == "1" else "")';
  const find = () =>
    ['python3', join(venv, 'bin', 'python3')]
      .map((python) => dirname(output(python, '-c', probe)))
      .find((folder) => ['aws', 'moto_server'].every((name) => existsSync(join(folder, name))));
  const found = find();
  if (found) return found;
  console.log(`Installing ${Object.values(PINNED).join(' and ')} into ${venv}`);
  spawnSync('python3', ['-m', 'venv', venv], { stdio: 'inherit' });
  spawnSync(join(venv, 'bin', 'pip'), ['install', '--quiet', ...Object.values(PINNED)], { stdio: 'inherit' });
  const installed = find();
  if (!installed) throw new Error('The tests need Python 3.10 or newer, with venv and pip.');
  return installed;
}

/** A folder whose `aws` is version 2, if this machine has one. */
export function findV2(scratch) {
  const programs = [...process.env.PATH.split(delimiter), '/usr/bin']
    .map((folder) => join(folder, 'aws'))
    .filter(existsSync);
  const program = programs.find((path) => output(path, '--version').startsWith('aws-cli/2'));
  if (!program) return undefined;
  mkdirSync(join(scratch, 'v2'));
  symlinkSync(program, join(scratch, 'v2', 'aws'));
  return join(scratch, 'v2');
}
