import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { homePath, packagePath, readIfThere, writeCache } from '../../../base/files.ts';
import type { Environment } from '../../../base/offline.ts';
import { sha256 } from '../../../base/text.ts';
import { type Install, isV2 } from '../cli/install.ts';

const LONGEST_SCRIPT = 8192;

// All that the CLI's own launchers do. A script with any other line is someone's wrapper, which must not be bypassed.
const STOCK_LINE =
  /^(|#.*|'''exec' .*|' '''|import (sys|os|re|awscli\.clidriver)|from awscli\.clidriver import main|def main\(\):|return awscli\.clidriver\.main\(\)|if __name__ == .__main__.:|sys\.exit\(main\(\)\)|sys\.argv\[0\] = .*|if os\.environ\.get\('LC_CTYPE', ''\) == 'UTF-8':|os\.environ\['LC_CTYPE'\] = 'en_US\.UTF-8')$/;

function readScript(path: string): string {
  const size = statSync(path, { throwIfNoEntry: false })?.size ?? Infinity;
  return size > LONGEST_SCRIPT ? '' : (readIfThere(path)?.toString() ?? '');
}

/** The Python that the user's `aws` runs under, and that script; undefined if it is frozen or wrapped. */
function interpreterOf({ program, models }: Install): { python: string[]; script: string } | undefined {
  const isShim = /[\\/]shims[\\/]/.test(program) && /^exec .*(pyenv|asdf)"? exec /m.test(readScript(program));
  const prefix = isShim ? /^(.*)\/lib\/python[\d.]+\/site-packages\//.exec(models ?? '')?.[1] : undefined;
  const script = prefix === undefined ? realpathSync(program) : join(prefix, 'bin', 'aws');
  const text = readScript(script);
  if (!text.includes('awscli.clidriver') || !text.split('\n').every((line) => STOCK_LINE.test(line.trim())))
    return undefined;
  // pip writes a second line for sh when the path is too long for a shebang, or has a space.
  const long = /^'''exec' "?(.+?)"? "\$0"/m.exec(text)?.[1];
  const python = long ? [long] : (/^#!\s*(.*python.*)/.exec(text)?.[1]?.trim().split(/\s+/) ?? []);
  return python.length === 0 ? undefined : { python, script };
}

/** AWS's installers put the program beside its data. Any other program may be a wrapper, which must not be bypassed. */
function isFrozen(install: Install): boolean {
  const program = realpathSync(install.program);
  const folders = ['.', '_internal', '../dist'].map((folder) =>
    join(dirname(program), folder, 'awscli', 'botocore', 'data'),
  );
  const isBeside = (folder: string): boolean =>
    existsSync(folder) && realpathSync(folder) === realpathSync(install.models ?? '.');
  return isV2(install) && !readScript(program).startsWith('#!') && folders.some(isBeside);
}

export interface WorkerLaunch {
  program: string;
  args: string[];
  env?: Environment;
}

/** A frozen CLI loads the worker as a plugin. This file stands in for the user's configuration only while it starts. */
function asPlugin({ program }: Install): WorkerLaunch {
  const text = `[plugins]\ncli_legacy_plugin_path = ${packagePath('runtime')}\nclanker = clanker_aws_worker\n`;
  const file = homePath('cache', 'aws', `worker-${sha256(text).slice(0, 12)}.config`);
  if (readIfThere(file)?.toString() !== text) writeCache(file, text);
  // A CLI that loads no plugins then only prints its version.
  return { program, args: ['--version'], env: { AWS_CONFIG_FILE: file } };
}

/** How to start a worker in the user's CLI; undefined if that is a wrapper. */
export function workerLaunchOf(install: Install): WorkerLaunch | undefined {
  const { python: [program, ...flags] = [], script = '' } = interpreterOf(install) ?? {};
  if (program) return { program, args: [...flags, packagePath('runtime', 'aws-worker.py'), script] };
  return isFrozen(install) ? asPlugin(install) : undefined;
}
