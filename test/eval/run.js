// Has the configured model plan each task, applies the plan on the sandbox, and checks the emulator's state.
//   npm run eval [-- TASK...]
//   npm run eval -- --solutions [TASK...]    applies each task's solution.json instead, to prove its verifier
// If CLANKER_EVAL_LOGS names a folder, what each clanker command prints is kept there.
import { readdirSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { attempt, planWithModel, planWithSolution, readTaskFile } from './attempt.js';
import { cleanUp } from './clanker.js';

function chooseTasks() {
  const { values, positionals } = parseArgs({ options: { solutions: { type: 'boolean' } }, allowPositionals: true });
  const needed = values.solutions ? 'solution.json' : 'request.txt';
  const known = readdirSync(new URL('tasks', import.meta.url)).filter((name) => readTaskFile(name, needed));
  const unknown = positionals.find((name) => !known.includes(name));
  if (unknown) throw new Error(`There is no test/eval/tasks/${unknown}/${needed}. Use one of: ${known.join(', ')}`);
  return { names: positionals.length > 0 ? positionals : known, useSolutions: values.solutions };
}

function summarize(results, useSolutions) {
  const total = (field) => results.reduce((sum, result) => sum + (result[field] ?? 0), 0);
  const passed = results.filter(({ fault }) => !fault).length;
  const score = `${passed} of ${results.length} (${Math.round((100 * passed) / results.length)}%)`;
  if (useSolutions) return `solutions: ${score}`;
  const tokens =
    total('inputTokens') > 0
      ? `${total('inputTokens')} tokens in, ${total('outputTokens')} out`
      : 'tokens not reported';
  return `${results.find(({ model }) => model)?.model ?? 'model'}: ${score}, ${total('calls')} calls, ${tokens}`;
}

try {
  const { names, useSolutions } = chooseTasks();
  const results = [];
  for (const name of names) {
    const result = await attempt(name, useSolutions ? planWithSolution : planWithModel);
    results.push(result);
    const { fault, calls = 0 } = result;
    console.log(`${fault ? 'FAIL' : 'pass'}  ${name.padEnd(24)} calls: ${calls}  ${fault ?? ''}`.trimEnd());
  }
  console.log(`\n${summarize(results, useSolutions)}`);
  // A model may fail a task, but a solution may not.
  if (useSolutions && results.some(({ fault }) => fault)) process.exitCode = 1;
} catch (error) {
  console.error(error.message);
  process.exitCode = 3;
} finally {
  cleanUp();
}
