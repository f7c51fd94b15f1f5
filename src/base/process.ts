import type { ChildProcess } from 'node:child_process';
import { hostname, userInfo } from 'node:os';
import * as z from 'zod';
import { systemCode } from './errors.ts';
import { once } from './memo.ts';
import { system } from './system/index.ts';
import { ENDED, type Placement, type System } from './system/system.ts';
import { sha256 } from './text.ts';

/** Names a process firmly enough that a reused pid is not mistaken for it. */
export const ProcessId = z.object({
  pid: z.int().positive(),
  host: z.string(),
  machine: z.string().optional(),
  /** The system's mark of when it started. */
  started: z.string().optional(),
  /** Its start by the clock, where there is no mark. Version 0.1 would take any other `started` for a dead process. */
  startedAt: z.number().optional(),
});
export type ProcessId = z.infer<typeof ProcessId>;

/** `since` is a time at which it was running, for a record that has no start. */
type Sighting = ProcessId & { since?: string };

// `ps` tells whole seconds.
const CLOCK_SLACK_MS = 1000;

export function identify(pid: number, on: System = system): ProcessId {
  const id = { pid, host: hostname(), machine: machineOf(on) };
  const started = on.startMark(pid);
  if (started === ENDED) return id;
  if (started !== undefined) return { ...id, started };
  const startedAt = on.startTime(pid);
  return startedAt === ENDED ? id : { ...id, startedAt };
}

/** Remembered, since some systems have to start a program to tell. */
export const thisProcess: () => ProcessId = once(() => identify(process.pid));

export function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run as a user id that has no name.
    return String(process.getuid?.() ?? 'unknown');
  }
}

/** Whether the process can be looked at from here. */
export function isLocal(id: ProcessId, on: System = system): boolean {
  if (id.machine !== undefined && id.machine === machineOf(on)) return true;
  if (id.machine !== undefined && on.machine()?.isLasting) return false;
  return id.host === hostname();
}

/** For a local process. `unknown` means that its pid is in use, perhaps by a stranger. */
export function stateOf(id: Sighting, on: System = system): 'running' | 'ended' | 'unknown' {
  if (!isPidInUse(id.pid)) return 'ended';
  const mark = on.startMark(id.pid);
  if (mark === ENDED) return 'ended';
  if (mark !== undefined && id.started !== undefined) return mark === id.started ? 'running' : 'ended';
  const time = on.startTime(id.pid);
  if (time === ENDED) return 'ended';
  if (time === undefined) return 'unknown';
  if (id.startedAt !== undefined) return Math.abs(time - id.startedAt) <= CLOCK_SLACK_MS ? 'running' : 'ended';
  const seen = Date.parse(id.since ?? '');
  if (Number.isNaN(seen)) return 'unknown';
  return time <= seen + CLOCK_SLACK_MS ? 'running' : 'ended';
}

/** In doubt, a process counts as alive. */
export const isAlive = (id: Sighting): boolean => stateOf(id) !== 'ended';

export function isPidInUse(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return systemCode(error) === 'EPERM';
  }
}

/** Ends a detached process with all that it started. */
export const killGroup = (pid: number): void => system.killTree(pid, 'background');

/** Ends a child that was started with `system.spawnOptions[placement]`, with all that it started. */
export function killChild(
  { pid, exitCode, signalCode }: Pick<ChildProcess, 'pid' | 'exitCode' | 'signalCode'>,
  placement: Placement = 'background',
  on: System = system,
): void {
  // Once the child has ended its pid may be a stranger's, unless a group keeps it reserved.
  const isOurs = (exitCode === null && signalCode === null) || (on.hasProcessGroups && placement === 'background');
  if (pid !== undefined && isOurs) on.killTree(pid, placement);
}

// Hashed, since it is written to state that a team shares.
function machineOf(on: System): string | undefined {
  const machine = on.machine();
  return machine && sha256(machine.id).slice(0, 16);
}
