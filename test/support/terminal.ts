import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../src/base/files.ts';

const ON_TERMINAL = 'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))';

/** Runs the CLI on a terminal of its own, and types `keys` once `prompt` shows. */
export function runAndType(w, args, prompt, keys) {
  const child = execa('python3', ['-c', ON_TERMINAL, process.execPath, packagePath('bin', 'clanker.js'), ...args], {
    cwd: w.cwd,
    env: { ...w.env, CI: undefined },
    reject: false,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  let shown = '';
  child.stdout.on('data', (text) => {
    const wasShown = shown.includes(prompt);
    shown += text;
    if (!wasShown && shown.includes(prompt)) child.stdin.write(keys);
  });
  return child;
}
