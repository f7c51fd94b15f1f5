import { win32 } from 'node:path';
import type { Calls, System } from './system.ts';

export function windows(calls: Calls): System {
  // By full path, since Windows would look in the working directory first.
  const tool = (path: string): string => win32.join(calls.env.SystemRoot ?? 'C:\\Windows', 'System32', path);
  return {
    // The computer's name does not follow the network, and copies of one image share their MachineGuid.
    machine: () => undefined,
    startMark: () => undefined,
    startTime(pid) {
      // Get-Process would not tell about a service, which is what often has the pid after a restart.
      const script = `(Get-CimInstance Win32_Process -Filter 'ProcessId=${pid}').CreationDate.ToUniversalTime().ToString('o')`;
      const args = ['-NoProfile', '-NonInteractive', '-Command', script];
      return Date.parse(calls.run(tool('WindowsPowerShell/v1.0/powershell.exe'), args)?.trim() ?? '') || undefined;
    },

    hasProcessGroups: false,
    // A hidden child gets a console of its own, where nobody would see a prompt.
    spawnOptions: {
      background: { detached: false, windowsHide: true },
      terminal: { detached: false, windowsHide: false },
    },
    killTree(pid) {
      if (calls.run(tool('taskkill.exe'), ['/PID', String(pid), '/T', '/F']) === undefined) calls.kill(pid);
    },

    terminal: '\\\\.\\CONIN$',
    quote,
    // PowerShell has no `<`, and its pipes change the encoding.
    withPlanFile: (command, file) => `${command} --plan-file ${quote(file)}`,
    withVariables: (variables, command) =>
      [...variables.map(([name, value]) => `$env:${name}=${literal(value)}`), command].join('; '),
    stdinPath: () => undefined,
    browser: [tool('rundll32.exe'), 'url.dll,FileProtocolHandler'],

    programEndings: ['.exe', '.cmd'],
    venvPrograms: 'Scripts',
    canFlushFolders: false,
    // cmd.exe takes 8 KiB for the whole line.
    longestArgument: 2000,
  };
}

const FLAG = /^--[a-z][a-z-]*$/;
// It starts with a letter, since PowerShell reads `1kb` as a number and splits `-a.b`.
const PLAIN_WORD = /^[a-z][\w=:./\\-]*$/i;

/** For PowerShell, which also takes the curly single quotes as quotes. */
const literal = (text: string): string => `'${text.replace(/['\u2018-\u201b]/g, '$&$&')}'`;

function quote(word: string): string {
  return FLAG.test(word) || PLAIN_WORD.test(word) ? word : literal(word);
}
