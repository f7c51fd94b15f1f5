// Builds dist/, first installing what a fresh clone lacks, so that any npm script works alone.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, realpathSync, rmSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const { name, dependencies, devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const needed = Object.keys({ ...dependencies, ...devDependencies });

if (!needed.every((dependency) => existsSync(join(root, 'node_modules', dependency)))) {
  console.error('Installing dependencies…');
  // npm hands its own flags down to scripts, and `npm install -g <git url>` would make this install global too.
  const flags = '--global=false --location=project --dry-run=false --include=dev --ignore-scripts --no-audit --no-fund';
  execSync(`npm ci ${flags}`, { cwd: root, stdio: ['ignore', 2, 2] });
}

// For `npm install -g <git url>`, npm prepares its temporary clone with a second global install. That puts a link to
// the clone where the package is about to be unpacked, and the package would vanish with the clone.
const { _PACOTE_NO_PREPARE_: isPreparingClone, npm_config_global_prefix: prefix } = process.env;
for (const folder of isPreparingClone && prefix ? ['lib/node_modules', 'node_modules'] : []) {
  const installed = join(prefix, folder, name);
  if (!existsSync(installed) || realpathSync(installed) !== realpathSync(root)) continue;
  unlinkSync(installed);
  mkdirSync(installed);
}

const { build } = await import('esbuild');
rmSync(join(root, 'dist'), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: ['src/cli/main.ts'],
  outdir: 'dist',
  bundle: true,
  splitting: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
});
