/** All that differs between Linux, macOS and Windows. */
export interface System {
  /** Undefined where the host name is the best name there is. */
  machine(): Machine | undefined;
  /** When a process started, as a mark that no change of the clock affects. Undefined if the system cannot say. */
  startMark(pid: number): string | typeof ENDED | undefined;
  /** When a process started, in milliseconds since 1970. Undefined if the system cannot say. */
  startTime(pid: number): number | typeof ENDED | undefined;

  /** A group outlives its leader, and us. With no groups, the system ends our children when we die. */
  hasProcessGroups: boolean;
  /** How to start a child. One in the background gets no Ctrl-C; one on the terminal can ask for an MFA code. */
  spawnOptions: Record<Placement, { detached: boolean; windowsHide: boolean }>;
  /** Ends a child with all that it started. */
  killTree(pid: number, placement: Placement): void;

  /** The device from which to read what a person types. */
  terminal: string;
  /** Quotes a word of a command that a person will paste into their shell. */
  quote(word: string): string;
  /** The command that gives a plan's file to an apply, in that shell. */
  withPlanFile(command: string, file: string): string;
  /** A command with environment variables set for it, in that shell. */
  withVariables(variables: [name: string, value: string][], command: string): string;
  /** Where stdin comes from, if the system tells. */
  stdinPath(): string | undefined;
  /** The program that opens an address in the person's browser, with its first arguments. Undefined if there is no desktop. */
  browser: [program: string, ...args: string[]] | undefined;

  programEndings: string[];
  /** The folder of a Python virtual environment that holds its programs. */
  venvPrograms: string;
  canFlushFolders: boolean;
  /** A longer value goes to a CLI in a file. */
  longestArgument: number;
}

export type Placement = 'background' | 'terminal';

export const ENDED = Symbol('ended');

export interface Machine {
  id: string;
  /** Whether the id stays the same after a restart. */
  isLasting: boolean;
}

/** The calls that a system's table is built on; a test supplies its own. One that fails gives undefined. */
export interface Calls {
  env: Record<string, string | undefined>;
  /** What a program prints, if it succeeds. `env` is added to ours. */
  run(program: string, args: string[], env?: Record<string, string>): string | undefined;
  readFile(path: string): string | undefined;
  readLink(path: string): string | undefined;
  /** Sends SIGKILL to a process, or with a negative number to a group. */
  kill(target: number): void;
}
