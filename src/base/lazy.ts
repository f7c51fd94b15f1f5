import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';

interface Libraries {
  yaml: typeof import('yaml');
  'smol-toml': typeof import('smol-toml');
  unbash: typeof import('unbash');
  'node-sqlite3-wasm': typeof import('node-sqlite3-wasm');
}

/** Loads a library that few commands need, from code that cannot await. The build puts each beside the bundle. */
export function loadNow<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  const bundled = `./${name}.cjs`;
  return createRequire(import.meta.url)(existsSync(new URL(bundled, import.meta.url)) ? bundled : name);
}
