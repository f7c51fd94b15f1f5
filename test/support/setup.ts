import { delimiter, join } from 'node:path';
import fc from 'fast-check';
import { inject } from 'vitest';
import { offlineEnvironment } from '../../src/base/offline.ts';

// Tests, and all that they start, see no real key, config or network.
const { scratch, tools, helpers, forking } = inject('machine');
const offline = offlineEnvironment();
for (const name of Object.keys(process.env)) {
  if (
    !(name in offline) ||
    /^(CLANKER_(?!TEST_)|OPENAI_|ANTHROPIC_|GEMINI_|DEEPSEEK_|COHERE_|MINIMAX_|OPENROUTER_|LOCAL_MODEL_|NODE_EXTRA_CA_CERTS|FORCE_COLOR|NO_COLOR)/.test(
      name,
    )
  ) {
    delete process.env[name];
    delete offline[name];
  }
}
Object.assign(process.env, offline, {
  HOME: scratch,
  CLANKER_PATIENCE: '0.01',
  CLANKER_HOME: join(scratch, 'home'),
  PATH: [forking, tools, helpers, process.env.PATH].filter(Boolean).join(delimiter),
});

fc.configureGlobal({ seed: 1, numRuns: 200 });
