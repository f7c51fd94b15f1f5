import { openSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { ReadStream } from 'node:tty';

/** Asks on the terminal itself, since stdin may hold the plan. With nobody watching, the answer is no. */
export async function askOnTerminal(question: string): Promise<boolean> {
  const input = process.stderr.isTTY && !process.env.CI ? openTerminal() : undefined;
  if (!input) return false;
  const lines = createInterface({ input, output: process.stderr });
  const said = question.charAt(0).toUpperCase() + question.slice(1);
  const last = said.lastIndexOf('\n') + 1;
  process.stderr.write(said.slice(0, last));
  const answer = await new Promise<string | undefined>((resolve) => {
    lines.on('close', () => resolve(undefined)).question(`${said.slice(last)} [y/N] `, resolve);
  });
  if (answer === undefined) process.stderr.write('\n');
  lines.close();
  input.destroy();
  return /^y(es)?$/i.test(answer?.trim() ?? '');
}

function openTerminal(): ReadStream | undefined {
  try {
    return new ReadStream(openSync(process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty', 'r+'));
  } catch {
    return undefined;
  }
}
