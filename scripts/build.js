// Builds dist/, first installing what a fresh clone lacks, so that any npm script works alone.
import { execSync } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { IAM_DATA, writeIamActions } from './iam-actions.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const { name, dependencies, devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const needed = Object.keys({ ...dependencies, ...devDependencies });

// For `npm install -g <git url>`, npm prepares its temporary clone with a second global install. That puts a link to
// the clone where the package is about to be unpacked, and the package would vanish with the clone.
const { _PACOTE_NO_PREPARE_: isPreparingClone, npm_config_global_prefix: prefix } = process.env;
for (const folder of isPreparingClone && prefix ? ['lib/node_modules', 'node_modules'] : []) {
  const installed = join(prefix, folder, name);
  if (!existsSync(installed) || realpathSync(installed) !== realpathSync(root)) continue;
  unlinkSync(installed);
  mkdirSync(installed);
}

if (!needed.every((dependency) => existsSync(join(root, 'node_modules', dependency)))) {
  console.error('Installing dependencies…');
  // npm hands its own flags down to scripts, and `npm install -g <git url>` would make this install global too.
  const flags = '--global=false --location=project --dry-run=false --include=dev --ignore-scripts --no-audit --no-fund';
  execSync(`npm ci ${flags}`, { cwd: root, stdio: ['ignore', 2, 2] });
}

const { build } = await import('esbuild');
const common = {
  absWorkingDir: root,
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  logLevel: 'warning',
  metafile: true,
};
const lazy = ['yaml', 'smol-toml', 'unbash', 'node-sqlite3-wasm'];
rmSync(join(root, 'dist'), { recursive: true, force: true });
const building = Promise.all([
  build({
    ...common,
    entryPoints: ['src/cli/main.ts'],
    format: 'esm',
    splitting: true,
    // Some of the libraries are CommonJS, and require Node's own modules.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  }),
  build({
    ...common,
    entryPoints: Object.fromEntries(lazy.map((library) => [library, library])),
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
  }),
  build({
    ...common,
    entryPoints: [
      { in: 'src/ui/client/main.tsx', out: 'board' },
      { in: 'src/ui/client/board.css', out: 'board' },
    ],
    platform: 'browser',
    target: 'es2022',
    format: 'esm',
    minify: true,
  }),
]);
const [builds] = await Promise.all([building, writeIamActions(root)]);
copyFileSync(
  join(root, 'node_modules/node-sqlite3-wasm/dist/node-sqlite3-wasm.wasm'),
  join(root, 'dist/node-sqlite3-wasm.wasm'),
);

// The bundle holds other people's code, so it carries their licences.
const inputs = [IAM_DATA, ...builds.flatMap(({ metafile }) => Object.keys(metafile.inputs))];
const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
const licences = [...folders].sort().flatMap((folder) =>
  readdirSync(join(root, folder))
    .filter((file) => /^licen[cs]e/i.test(file))
    .map((file) => `${folder.replace(/.*node_modules\//, '')}\n\n${readFileSync(join(root, folder, file), 'utf8')}`),
);
writeFileSync(join(root, 'dist/LICENSES.txt'), licences.join('\n\n---\n\n'));
