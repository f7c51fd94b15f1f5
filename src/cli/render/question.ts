import { openSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { ReadStream } from 'node:tty';

export const confirmOnTerminal = async (question: string): Promise<boolean> =>
  /^y(es)?$/i.test((await askOnTerminal(`${question} [y/N]`))?.trim() ?? '');

/** Asks on the terminal itself, since stdin may hold the plan. With nobody watching, there is no answer. */
export async function askOnTerminal(question: string, isSecret = false): Promise<string | undefined> {
  const input = process.stderr.isTTY && !process.env.CI ? openTerminal() : undefined;
  if (!input) return undefined;
  const lines = createInterface({ input, output: isSecret ? undefined : process.stderr, terminal: true });
  const said = question.charAt(0).toUpperCase() + question.slice(1);
  const last = said.lastIndexOf('\n') + 1;
  process.stderr.write(isSecret ? `${said} ` : said.slice(0, last));
  const answer = await new Promise<string | undefined>((resolve) => {
    lines.on('close', () => resolve(undefined)).question(`${said.slice(last)} `, resolve);
  });
  if (answer === undefined || isSecret) process.stderr.write('\n');
  lines.close();
  input.destroy();
  return answer;
}

function openTerminal(): ReadStream | undefined {
  try {
    return new ReadStream(openSync(process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty', 'r+'));
  } catch {
    return undefined;
  }
}
