import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { findProgram, listFolder } from '../../src/base/files.ts';
import { offlineEnvironment } from '../../src/base/offline.ts';
import { sha256 } from '../../src/base/text.ts';
import { PINNED } from '../../src/sandbox/install.ts';
import {
  fromCondaForge,
  fromDebian,
  fromHomebrew,
  type Installer,
  installTool,
  run,
  type Tool,
  unpackDebian,
} from './packages.ts';

const output = (program: string, ...args: string[]): string =>
  spawnSync(program, args, { encoding: 'utf8', env: offlineEnvironment() }).stdout?.trim() ?? '';

const hasVersion =
  (start: string) =>
  (path: string): boolean =>
    output(path, '--version').startsWith(start);

/** A wrapper script would keep the CLI off the warm path, so it gets a Python of its own that sees the package. */
const awsFromDebian: Installer = (folder) => {
  const [root, venv] = [unpackDebian('awscli', folder), join(folder, 'venv')];
  run('/usr/bin/python3', '-m', 'venv', '--without-pip', '--system-site-packages', venv);
  const [python, program] = [join(venv, 'bin', 'python3'), join(venv, 'bin', 'aws')];
  const site = run(python, '-c', 'import site; print(site.getsitepackages()[0])');
  writeFileSync(join(site, 'unpacked.pth'), join(root, 'usr/lib/python3/dist-packages'));
  // The form that pip writes when the path may have a space.
  const start = `#!/bin/sh\n'''exec' "${python}" "$0" "$@"\n' '''`;
  const script = readFileSync(join(root, 'usr/bin/aws'), 'utf8').replace(/^#!.*/, () => start);
  writeFileSync(program, script, { mode: 0o755 });
  return program;
};

const AWS_V2: Tool = {
  name: 'aws-cli-v2',
  installers: [awsFromDebian, fromCondaForge('awscli>=2', 'aws'), fromHomebrew('awscli', 'aws')],
  works: hasVersion('aws-cli/2'),
};

const ENTRY = 'import sys\nimport awscli.clidriver\nsys.exit(awscli.clidriver.main())\n';

/** Freezes the CLI that a Python can import, with its data beside the program, as AWS's installers have it. */
function freeze(python: string, folder: string): string {
  writeFileSync(join(folder, 'aws.py'), ENTRY);
  const options = {
    ...{ name: 'aws', 'contents-directory': '.', 'copy-metadata': 'prompt_toolkit', 'hidden-import': 'html.parser' },
    ...{ 'collect-data': 'awscli', 'collect-submodules': 'awscli', 'exclude-module': 'botocore' },
    ...{ distpath: join(folder, 'frozen'), workpath: join(folder, 'work'), specpath: folder },
  };
  run(
    python,
    '-m',
    'PyInstaller',
    ...Object.entries(options).map(([name, value]) => `--${name}=${value}`),
    '--collect-submodules=http',
    join(folder, 'aws.py'),
  );
  return join(folder, 'frozen', 'aws', 'aws');
}

const frozenFromDebian: Installer = (folder) => {
  const python = join(dirname(awsFromDebian(folder)), 'python3');
  run(join(findPythonTools(), 'python3'), '-m', 'pip', '--python', python, 'install', '--quiet', 'pyinstaller');
  return freeze(python, folder);
};

const frozenFromCondaForge: Installer = (folder) => {
  const python = fromCondaForge('awscli>=2', 'python3')(folder);
  run(python, '-m', 'pip', 'install', '--quiet', 'pyinstaller');
  return freeze(python, folder);
};

/** A frozen AWS CLI v2: the one that CLANKER_TEST_FROZEN names, or else one that is frozen here. */
export const findFrozen = (): string =>
  process.env.CLANKER_TEST_FROZEN ??
  installTool({ name: 'aws-cli-v2-frozen', installers: [frozenFromDebian, frozenFromCondaForge], works: AWS_V2.works });

const GIT_PATHS = { GIT_EXEC_PATH: 'usr/lib/git-core', GIT_TEMPLATE_DIR: 'usr/share/git-core/templates' };

const HELPERS: Tool[] = [
  {
    name: 'shellcheck',
    installers: [
      fromDebian('shellcheck'),
      fromCondaForge('shellcheck', 'shellcheck'),
      fromHomebrew('shellcheck', 'shellcheck'),
    ],
    works: hasVersion('ShellCheck'),
  },
  {
    name: 'jq',
    installers: [fromDebian('jq'), fromCondaForge('jq', 'jq'), fromHomebrew('jq', 'jq')],
    works: hasVersion('jq-'),
  },
  {
    name: 'git',
    installers: [fromDebian('git', GIT_PATHS), fromCondaForge('git', 'git'), fromHomebrew('git', 'git')],
    works: hasVersion('git version'),
  },
];

const PACKAGES = Object.values(PINNED);

/** Installs moto and AWS CLI v1 beside a Python. */
const venvWith =
  (findPython: Installer): Installer =>
  (folder) => {
    const python = join(folder, 'venv', 'bin', 'python3');
    run(findPython(folder), '-m', 'venv', join(folder, 'venv'));
    run(python, '-m', 'pip', 'install', '--quiet', ...PACKAGES);
    return python;
  };

/** Debian's Python makes no venv with pip unless python3-venv is installed. pip also runs from its wheel. */
const venvWithDebianPip: Installer = (folder) => {
  const python = join(folder, 'venv', 'bin', 'python3');
  run('python3', '-m', 'venv', '--without-pip', join(folder, 'venv'));
  const wheels = join(unpackDebian('python3-pip-whl', folder), 'usr/share/python-wheels');
  const wheel = listFolder(wheels).find((name) => name.startsWith('pip-')) ?? 'pip.whl';
  run(python, join(wheels, wheel, 'pip'), 'install', '--quiet', ...PACKAGES);
  return python;
};

/** The folder of a Python's programs, if it has moto and AWS CLI v1. */
function toolsOf(python: string): string | undefined {
  const probe = 'import awscli, moto, flask, sys; print(sys.executable if awscli.__version__[0] == "1" else "")';
  const found = output(python, '-c', probe);
  const isWhole = found && ['aws', 'moto_server'].every((name) => existsSync(join(dirname(found), name)));
  return isWhole ? dirname(found) : undefined;
}

const PYTHON_TOOLS: Tool = {
  // New pins get a new install.
  name: `moto-and-aws-cli-v1-${sha256(PACKAGES.join()).slice(0, 8)}`,
  installers: [
    venvWith(() => 'python3'),
    venvWithDebianPip,
    venvWith(fromCondaForge('python=3.12', 'python3')),
    venvWith(fromHomebrew('python@3.12', 'python3.12')),
  ],
  works: (python) => toolsOf(python) !== undefined,
};

/** A folder with a Python that has moto and AWS CLI v1: the one on PATH if it does, else a private one. */
export const findPythonTools = (): string => toolsOf('python3') ?? dirname(installTool(PYTHON_TOOLS));

/** A tool that cannot be had does not stop the tests that do not need it. */
function tryToInstall(tool: Tool): string | undefined {
  try {
    return installTool(tool);
  } catch (error) {
    console.warn(error instanceof Error ? error.message : error);
    return undefined;
  }
}

/** A folder whose `aws` is version 2, if this machine has one or can get one. */
export function findV2(scratch: string): string | undefined {
  const programs = [...(process.env.PATH ?? '').split(delimiter), '/usr/bin']
    .map((folder) => join(folder, 'aws'))
    .filter(existsSync);
  const program = programs.find(AWS_V2.works) ?? tryToInstall(AWS_V2);
  if (!program) return undefined;
  mkdirSync(join(scratch, 'v2'));
  symlinkSync(program, join(scratch, 'v2', 'aws'));
  return join(scratch, 'v2');
}

/** A folder with ShellCheck, jq and git, where PATH lacks them. Without one, the tests that need it fail. */
export function findHelpers(scratch: string): string {
  const folder = join(scratch, 'helpers');
  mkdirSync(folder);
  for (const tool of HELPERS) {
    const found = findProgram(tool.name);
    const program = found && tool.works(found) ? undefined : tryToInstall(tool);
    if (program) symlinkSync(program, join(folder, tool.name));
  }
  return folder;
}
