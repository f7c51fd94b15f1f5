import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { findChromium, findMermaid } from './support/browser-tools.ts';
import { prepareClouds } from './support/cloud-tools.ts';

function filesFor(mode) {
  if (mode === 'unit') return { include: ['test/unit/**/*.test.ts'] };
  if (mode === 'images') return { include: ['test/images/*.test.ts'] };
  if (mode === 'frozen' || mode === 'bench') process.env.CLANKER_TEST_NEEDS_FROZEN = '1';
  if (mode === 'frozen') return { include: ['test/frozen/*.test.ts'] };
  if (mode === 'browser' || mode === 'bench') process.env.CLANKER_TEST_CHROMIUM = findChromium();
  if (mode === 'browser') {
    process.env.CLANKER_TEST_MERMAID = findMermaid();
    return { include: ['test/browser/*.test.ts'] };
  }
  if (mode === 'bench') {
    // The benchmarks time what a user runs.
    process.env.CLANKER_TEST_STOCK = '1';
    return { include: ['test/bench/*.ts'] };
  }
  if (mode !== 'clouds')
    return {
      include: ['test/**/*.test.ts'],
      exclude: ['test/other-clouds/**', 'test/images/**', 'test/frozen/**', 'test/browser/**'],
    };
  const lacking = prepareClouds();
  process.once('exit', () => {
    for (const { file, what } of lacking) console.warn(`NOT RUN: ${file}, which needs ${what}.`);
  });
  return { include: ['test/other-clouds/*.test.ts'], exclude: lacking.map(({ file }) => file) };
}

export default defineConfig(({ mode }) => ({
  root: fileURLToPath(new URL('..', import.meta.url)),
  test: {
    ...filesFor(mode),
    // Neither of these needs an emulator, and images are built with the package registries in reach.
    ...(mode !== 'unit' &&
      mode !== 'images' && { globalSetup: 'test/support/global-setup.ts', setupFiles: 'test/support/setup.ts' }),
    isolate: false,
    testTimeout: mode === 'clouds' || mode === 'images' ? 900_000 : 240_000,
    hookTimeout: 120_000,
    maxWorkers: mode === 'bench' ? 1 : 3,
  },
}));
