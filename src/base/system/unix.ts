import { shellQuote, words } from '../text.ts';
import { type Calls, ENDED, type System } from './system.ts';

/** A Unix with no /proc. Linux and macOS each add what they know better. */
export function unix(calls: Calls): System {
  return {
    machine: () => undefined,
    startMark: () => undefined,
    startTime(pid) {
      const [state, ...date] = words(runTool(calls, 'ps', '-o', 'stat=', '-o', 'lstart=', '-p', String(pid)) ?? '');
      if (state?.startsWith('Z')) return ENDED;
      return Date.parse(`${date.join(' ')} UTC`) || undefined;
    },

    hasProcessGroups: true,
    spawnOptions: {
      background: { detached: true, windowsHide: false },
      terminal: { detached: false, windowsHide: false },
    },
    killTree(pid, placement) {
      // A child on the terminal shares our group, so its descendants have to be listed.
      for (const target of placement === 'background' ? [-pid] : treeOf(pid, calls)) calls.kill(target);
    },

    terminal: '/dev/tty',
    quote: shellQuote,
    withPlanFile: (command, file) => `${command} < ${shellQuote(file)}`,
    withVariables: (variables, command) =>
      [...variables.map(([name, value]) => `${name}=${shellQuote(value)}`), command].join(' '),
    stdinPath: () => undefined,
    // With no desktop, xdg-open would start a text browser on this terminal.
    browser: calls.env.DISPLAY || calls.env.WAYLAND_DISPLAY ? ['xdg-open'] : undefined,

    programEndings: [''],
    venvPrograms: 'bin',
    canFlushFolders: true,
    // Linux takes 128 KiB an argument.
    longestArgument: 30_000,
  };
}

/** Runs one of the system's own tools, so that no user's PATH, language or time zone changes the answer. */
export const runTool = (calls: Calls, program: string, ...args: string[]): string | undefined =>
  calls.run(program, args, {
    PATH: ['/bin', '/usr/bin', '/usr/sbin', calls.env.PATH].filter(Boolean).join(':'),
    LC_ALL: 'C',
    TZ: 'UTC0',
  });

function treeOf(root: number, calls: Calls): Set<number> {
  const listing = runTool(calls, 'ps', '-A', '-o', 'pid=', '-o', 'ppid=') ?? '';
  const rows = listing.split('\n').map((line) => words(line).map(Number));
  const tree = new Set([root]);
  for (const member of tree) {
    for (const [pid, parent] of rows) if (pid && parent === member) tree.add(pid);
  }
  return tree;
}
