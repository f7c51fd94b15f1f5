import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { homePath, readState, writeCache } from '../../../base/files.ts';
import { offlineEnvironment } from '../../../base/offline.ts';
import { sha256 } from '../../../base/text.ts';

const Install = z.object({
  program: z.string(),
  version: z.string(),
  /** The folder of service models; absent when it could not be found. */
  models: z.string().optional(),
});
export type Install = z.infer<typeof Install>;

const Remembered = z.object({ install: Install, at: z.number(), modelsChanged: z.number().optional() });

// A version manager's shim can switch versions while its own file stays the same.
const SHIM_TRUSTED_MS = 10 * 60_000;

export const isV2 = (install: Install): boolean => !install.version.startsWith('1.');

const isShim = (program: string): boolean => /[\\/]shims[\\/]/.test(program);

function cacheFileOf(program: string): string {
  const real = realpathSync(program);
  const choice = isShim(program) ? [process.cwd(), process.env.PYENV_VERSION, process.env.ASDF_AWSCLI_VERSION] : [];
  return homePath('cache', 'aws', `${sha256(JSON.stringify([program, real, changed(real), choice]))}.json`);
}

/** What a program was found to be, while its files are unchanged. */
export function rememberedInstall(program: string): Install | undefined {
  const known = readState(cacheFileOf(program), Remembered);
  const isFresh = known && (!isShim(program) || Date.now() - known.at < SHIM_TRUSTED_MS);
  return isFresh && known.modelsChanged === changed(known.install.models) ? known.install : undefined;
}

/** Finds out what a program is. Undefined if it is no AWS CLI. */
export async function identifyInstall(program: string): Promise<Install | undefined> {
  const known = rememberedInstall(program);
  if (known) return known;
  const install = await probe(program, realpathSync(program));
  if (install)
    writeCache(
      cacheFileOf(program),
      JSON.stringify({ install, at: Date.now(), modelsChanged: changed(install.models) }),
    );
  return install;
}

const changed = (path: string | undefined): number | undefined =>
  path === undefined ? undefined : statSync(path, { throwIfNoEntry: false })?.mtimeMs;

/** Every packaging hides its models elsewhere, but each one's debug log names the file that it loads. */
async function probe(program: string, real: string): Promise<Install | undefined> {
  const { execa } = await import('execa');
  const run = async (...args: string[]): Promise<string> => {
    const options = { env: offlineEnvironment(), extendEnv: false, timeout: 60_000 };
    return (await execa(program, args, { ...options, stdin: 'ignore', reject: false, all: true })).all ?? '';
  };
  const versionIn = (text: string): string | undefined => /aws-cli\/(\d[\w.]*)/.exec(text)?.[1];
  const log = await run('--debug', 'sts', 'get-caller-identity', '--generate-cli-skeleton');
  const version = versionIn(log) ?? versionIn(await run('--version'));
  if (version === undefined) return undefined;
  const logged = /Loading JSON file: (.+)[\\/]sts[\\/][\d-]+[\\/]service-2\.json/.exec(log)?.[1];
  const frozen = ['.', '../dist'].map((folder) => join(dirname(real), folder, 'awscli', 'botocore', 'data'));
  return { program, version, models: [logged, ...frozen].find((folder) => folder && existsSync(join(folder, 'sts'))) };
}
