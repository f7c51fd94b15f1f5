import { expect, test } from 'vitest';
import { withoutThinking } from '../../../src/llm/reply-checks.ts';
import { configure, draft, make, offline } from '../../support/making.ts';
import { modelServer } from '../../support/model-server.ts';

const text = JSON.stringify(draft);
const PROVIDERS = ['openai', 'anthropic', 'bedrock'];

test.each(PROVIDERS)('a slow stream may last longer than the limit on silence (%s)', async (provider) => {
  const server = await modelServer([{ wire: { text, pause: 450 } }]);
  const { exitCode, stderr } = await make(await offline(), { ...server[provider], CLANKER_AI_TIMEOUT: '3s' });
  expect([exitCode, server.requests.length], stderr).toEqual([0, 1]);
});

test.each(PROVIDERS)('a server that stays silent is asked once (%s)', async (provider) => {
  const server = await modelServer([{ wire: { hang: true } }]);
  const { stderr } = await make(await offline(), { ...server[provider], CLANKER_AI_TIMEOUT: '3s' });
  expect([stderr, server.requests.length]).toEqual([expect.stringContaining('model/timeout'), 1]);
});

test.each(PROVIDERS.flatMap((provider) => ['close', 'reset'].map((cut) => [provider, cut])))(
  'a stream that is cut is asked for again, and none of it is used (%s, %s)',
  async (provider, cut) => {
    const server = await modelServer([{ wire: { text: text.replace('jobs', 'from-the-cut-stream'), cut } }, draft]);
    const { stdout, stderr } = await make(await offline(), server[provider]);
    expect(stdout, stderr).toContain('"jobs"');
  },
);

test('an error inside a stream is no plan', async () => {
  const server = await modelServer([{ wire: { text, late: { type: 'overloaded_error', message: 'Overloaded' } } }]);
  const { stdout, stderr } = await make(await offline(), server.anthropic);
  expect([stdout, stderr]).toEqual(['', expect.stringContaining('Overloaded')]);
});

test.each(['openai', 'anthropic'])('a server that ignores the request for a stream is understood (%s)', async (sdk) => {
  const server = await modelServer([{ wire: { text, unstreamed: true } }]);
  expect((await make(await offline(), server[sdk])).exitCode).toBe(0);
});

test('a command that keeps printing is not timed out', async () => {
  const w = await offline();
  const script = `let n = 0; const t = setInterval(() => ++n < 10 ? console.log() : (clearInterval(t), console.log(${JSON.stringify(text)})), 450)`;
  configure(w, 'command', { command: [process.execPath, '-e', script], timeout: '3s' });
  expect((await make(w, {})).exitCode).toBe(0);
});

test.each([
  [1024, 3, 'model/prompt-cut'],
  [1026, 3, 'OLLAMA_CONTEXT_LENGTH'],
  [4096, 0, 'Run it with'],
  [300, 0, 'may have cut it short'],
])('a local server that read only %i tokens gives exit %i', async (tokens, code, message) => {
  const [w, server] = [await offline(), await modelServer([{ wire: { text, tokens } }])];
  configure(w, 'ollama', { base_url: server.url, model: 'm' });
  const { exitCode, stderr } = await make(w, {});
  expect([exitCode, stderr]).toEqual([code, expect.stringContaining(message)]);
});

test.each([
  ['<think>{"a":1}</think>{"b":2}', '{"b":2}'],
  ['first {"a":1}\n</think>\n{"b":2}', '\n{"b":2}'],
  ['{"b":"</think>"}', '{"b":"</think>"}'],
  ['<think>{"a":1}', ''],
])('of %j, the reply is %j', (whole, reply) => {
  expect(withoutThinking(whole)).toBe(reply);
});
