import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, listFolder } from '../../src/base/files.ts';
import { installTool, quote, run, unpackDebian } from './packages.ts';

/** Debian's own start script has its paths fixed, so the unpacked program gets another. */
function unpackChromium(folder) {
  const root = unpackDebian('chromium', folder);
  const libraries = ['lib', 'usr/lib'].flatMap((lib) =>
    listFolder(join(root, lib)).flatMap((one) =>
      one.includes('-linux-') ? [join(root, lib, one), join(root, lib, one, 'pulseaudio')] : [],
    ),
  );
  const script = `#!/bin/sh\nLD_LIBRARY_PATH=${quote(libraries.join(':'))} exec ${quote(join(root, 'usr/lib/chromium/chromium'))} "$@"\n`;
  writeFileSync(join(folder, 'chromium'), script, { mode: 0o755 });
  return join(folder, 'chromium');
}

export function findChromium() {
  const works = (path) => existsSync(path) && run(path, '--version').startsWith('Chromium');
  return (
    process.env.CLANKER_TEST_CHROMIUM ??
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => findProgram(name)).find(Boolean) ??
    installTool({ name: 'chromium', installers: [unpackChromium], works })
  );
}

/** Mermaid is large, and only these tests draw with it. */
export const findMermaid = () =>
  installTool({
    name: 'mermaid-11',
    works: existsSync,
    installers: [
      (folder) => {
        run('npm', 'install', '--prefix', folder, '--ignore-scripts', '--no-audit', '--no-fund', 'mermaid@11');
        return join(folder, 'node_modules/mermaid/dist/mermaid.min.js');
      },
    ],
  });
