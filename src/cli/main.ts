import { CommanderError } from 'commander';
import { EXIT } from '../base/errors.ts';
import { buildProgram } from './program.ts';

// A reader that has gone, as with `| head`, is no reason to leave a run half done.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

try {
  await buildProgram().parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.rejected;
  if (error.exitCode !== 0 && process.argv.includes('--json')) {
    const problem = { code: 'usage/arguments', message: error.message.replace(/^error: /, '') };
    console.log(JSON.stringify({ type: 'result', status: 'rejected', run: null, outputs: {}, error: problem }));
  }
}
