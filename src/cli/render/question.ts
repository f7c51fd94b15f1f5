import { openSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { ReadStream } from 'node:tty';
import { system } from '../../base/system/index.ts';

const isWatched = (): boolean => Boolean(process.stderr.isTTY) && !process.env.CI;

export function canAskOnTerminal(): boolean {
  const input = isWatched() ? openTerminal() : undefined;
  input?.destroy();
  return input !== undefined;
}

export const confirmOnTerminal = async (question: string, signal?: AbortSignal): Promise<boolean> =>
  /^y(es)?$/i.test((await askOnTerminal(`${question} [y/N]`, false, signal))?.trim() ?? '');

/** Asks on the terminal itself, since stdin may hold the plan. With nobody watching, there is no answer. */
export async function askOnTerminal(
  question: string,
  isSecret: boolean,
  signal?: AbortSignal,
): Promise<string | undefined> {
  const input = isWatched() && !signal?.aborted ? openTerminal() : undefined;
  if (!input) return undefined;
  const lines = createInterface({ input, output: isSecret ? undefined : process.stderr, terminal: true, signal });
  const said = question.charAt(0).toUpperCase() + question.slice(1);
  const last = said.lastIndexOf('\n') + 1;
  process.stderr.write(isSecret ? `${said} ` : said.slice(0, last));
  const answer = await new Promise<string | undefined>((resolve) => {
    // The terminal is raw, so Ctrl-C comes as a key. It is passed on, and the question ends with the run or the process.
    lines.on('SIGINT', passOnInterrupt);
    lines.on('close', () => resolve(undefined)).question(`${said.slice(last)} `, resolve);
  });
  if (answer === undefined || isSecret) process.stderr.write('\n');
  lines.close();
  input.destroy();
  return answer;
}

/** Calls the listeners directly, since on Windows a signal sent to oneself kills at once. */
function passOnInterrupt(): void {
  if (!process.emit('SIGINT', 'SIGINT')) process.kill(process.pid, 'SIGINT');
}

function openTerminal(): ReadStream | undefined {
  try {
    return new ReadStream(openSync(system.terminal, 'r+'));
  } catch {
    return undefined;
  }
}
