import { spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { findProgram, listFolder } from '../../src/base/files.ts';

// Installs programs with no root, through the machine's own package managers and their settings.

const INSTALL_MS = 15 * 60_000;

export const cacheFolder = (): string => join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'clanker-tests');

/** Installs into an empty folder and gives the program's path, or throws. */
export type Installer = (folder: string) => string;

export function run(program: string, ...args: string[]): string {
  const { status, stdout, stderr, error } = spawnSync(program, args, { encoding: 'utf8', timeout: INSTALL_MS });
  if (status === 0) return stdout.trim();
  throw new Error(`${program}: ${error?.message ?? (stderr || stdout).trim().split('\n').slice(-3).join(' ')}`);
}

function requireProgram(...names: string[]): string {
  const found = names.map((name) => findProgram(name)).find(Boolean);
  if (!found) throw new Error(`there is no ${names.join(' or ')} on PATH`);
  return found;
}

/** Unpacks a Debian package, and the dependencies that the machine lacks. Gives the folder that stands for `/`. */
export function unpackDebian(name: string, folder: string): string {
  const apt = requireProgram('apt-get');
  const [state, root] = [join(folder, 'apt'), join(folder, 'root')];
  const [settings, archives] = [join(state, 'apt.conf'), join(state, 'archives')];
  for (const part of ['lists', 'archives']) mkdirSync(join(state, part, 'partial'), { recursive: true });
  const lines = [
    `Dir::State::Lists "${join(state, 'lists')}";`,
    `Dir::Cache "${state}";`,
    'Debug::NoLocking "true";',
    // The machine's hooks act on its own lists and archives.
    '#clear APT::Update::Pre-Invoke;',
    '#clear APT::Update::Post-Invoke;',
    '#clear APT::Update::Post-Invoke-Success;',
  ];
  writeFileSync(settings, `${lines.join('\n')}\n`);
  // One broken source fails the update, though another may have the package.
  spawnSync(apt, ['-c', settings, '-qq', 'update'], { stdio: 'ignore', timeout: INSTALL_MS });
  run(apt, '-c', settings, '-qq', 'install', '--download-only', '--reinstall', '--no-install-recommends', name);
  for (const file of listFolder(archives).filter((one) => one.endsWith('.deb')))
    run('dpkg', '-x', join(archives, file), root);
  rmSync(state, { recursive: true });
  return root;
}

export const quote = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** `paths` are the variables by which the program finds its other files, each with a path in the package. */
export const fromDebian =
  (name: string, paths: Record<string, string> = {}): Installer =>
  (folder) => {
    const root = unpackDebian(name, folder);
    const libraries = ['lib', 'usr/lib'].flatMap((lib) =>
      listFolder(join(root, lib)).flatMap((one) => (one.includes('-linux-') ? join(root, lib, one) : [])),
    );
    const variables = [
      ...(libraries.length > 0 ? [['LD_LIBRARY_PATH', libraries.join(':')]] : []),
      ...Object.entries(paths).map(([variable, path]) => [variable, join(root, path)]),
    ];
    const lines = [
      '#!/bin/sh',
      ...variables.map(([variable, value]) => `export ${variable}=${quote(value)}`),
      `exec ${quote(join(root, 'usr', 'bin', name))} "$@"`,
    ];
    writeFileSync(join(folder, name), `${lines.join('\n')}\n`, { mode: 0o755 });
    return join(folder, name);
  };

export const fromCondaForge =
  (spec: string, program: string): Installer =>
  (folder) => {
    const [conda, prefix] = [requireProgram('micromamba', 'mamba', 'conda'), join(folder, 'env')];
    run(conda, 'create', '--yes', '--quiet', '--prefix', prefix, '--override-channels', '-c', 'conda-forge', spec);
    return join(prefix, 'bin', program);
  };

export const fromHomebrew =
  (formula: string, program: string): Installer =>
  () => {
    const brew = requireProgram('brew');
    run(brew, 'install', '--quiet', formula);
    return join(run(brew, '--prefix', formula), 'bin', program);
  };

export interface Tool {
  /** What it is called in messages and in the cache. */
  name: string;
  installers: Installer[];
  works(path: string): boolean;
}

/** The tool's program: from the cache, or else from the first installer that succeeds. */
export function installTool({ name, installers, works }: Tool): string {
  const link = join(cacheFolder(), name);
  if (existsSync(link) && works(readlinkSync(link))) return readlinkSync(link);
  console.log(`Installing ${name} into ${cacheFolder()}`);
  mkdirSync(cacheFolder(), { recursive: true });
  const reasons: string[] = [];
  for (const install of installers) {
    const folder = mkdtempSync(`${link}-`);
    try {
      const program = install(folder);
      if (!works(program)) throw new Error(`${program} does not run`);
      // The link comes last and in one step, so a run that is cut off, or a second one, never sees half an install.
      symlinkSync(program, join(folder, 'link'));
      renameSync(join(folder, 'link'), link);
      return program;
    } catch (error) {
      reasons.push(error instanceof Error ? error.message : String(error));
      rmSync(folder, { recursive: true, force: true });
    }
  }
  throw new Error([`${name} could not be installed. Put it on PATH, or mend one of these:`, ...reasons].join('\n  '));
}
