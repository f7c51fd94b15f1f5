import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  root: fileURLToPath(new URL('..', import.meta.url)),
  test: {
    include: [mode === 'bench' ? 'test/bench/*.ts' : 'test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    setupFiles: 'test/support/setup.ts',
    isolate: false,
    testTimeout: 240_000,
    hookTimeout: 120_000,
    maxWorkers: mode === 'bench' ? 1 : 3,
  },
}));
