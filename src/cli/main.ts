import { CommanderError } from 'commander';
import { EXIT } from '../base/errors.ts';
import { UNSUPPORTED_CODE } from './clanker-usage.ts';
import { translateWords } from './clanker-words.ts';
import { COMPLETE_COMMAND } from './completion-scripts.ts';
import { buildProgram } from './program.ts';

// A reader that has gone, as with `| head`, is no reason to leave a run half done.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

try {
  const program = buildProgram();
  const words = process.argv.slice(2);
  // A line that is still being typed is not one for commander to parse.
  if (words[0] === COMPLETE_COMMAND) await (await import('./completion.ts')).printCompletions(words.slice(1), program);
  else await program.parseAsync(translateWords(words, program), { from: 'user' });
} catch (error) {
  if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.rejected;
  if (error.exitCode !== 0 && process.argv.includes('--json')) {
    const code = error.code === UNSUPPORTED_CODE ? error.code : 'usage/arguments';
    const problem = { code, message: error.message.replace(/^error: /, '') };
    console.log(JSON.stringify({ type: 'result', status: 'rejected', run: null, outputs: {}, error: problem }));
  }
}
