import { ClankerError } from '../../base/errors.ts';
import type { Json } from '../../base/json.ts';
import type { RunPolicy } from '../../check/gate.ts';
import type { Call, Failure } from '../../providers/cloud.ts';
import type { Done, ResourceState } from '../../runs/entries.ts';
import type { StepRecord } from '../../runs/state.ts';
import type { RunContext } from '../options.ts';
import type { Task } from '../schedule/tasks.ts';

/** A task with the command that is to carry it out, which a fix may have altered. */
export interface Job {
  task: Task;
  slot: number;
  /** The command before its values were filled in. */
  args: string[];
  call: Call;
  running: RunContext;
  /** The policy of the run. That in `running` may allow more, for this step alone. */
  planPolicy: RunPolicy;
  /** The caller may not tag resources. */
  isUnmarked?: boolean;
  /** This apply has sent it at least once. */
  wasSent?: boolean;
  /** Its warnings have been given, and are not repeated at each try. */
  hasWarned?: boolean;
}

export type Success = {
  ok: true;
  how: Done['how'];
  output: Json;
  call: Call;
  seen?: ResourceState;
  /** Its resource is yet to be read back. */
  isUnread?: boolean;
};
export type Outcome = Success | { ok: false; failure: Failure };

export const recordOf = ({ slot, running }: Pick<Job, 'slot' | 'running'>): StepRecord | undefined =>
  running.journal.state.slots.get(slot);

/** Tells the user and the journal what recovery is doing. The tier is stored and printed as `rung`. */
export function reportRecovery({ task, slot, running }: Job, tier: number, text: string): void {
  running.journal.append({ type: 'heal', slot, rung: tier, text });
  running.host.notify({ type: 'heal', ...task.ref, rung: tier, text });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted)
    throw new ClankerError('interrupted', 'run/interrupted', 'stopped before this step had ended, as asked');
}

/** Asks the user. A question that the run has overtaken is withdrawn, and its step is not started. */
export async function ask(question: string, { host, halt }: RunContext): Promise<boolean> {
  const answer = await host.confirm(question, halt.signal);
  throwIfAborted(halt.signal);
  return answer;
}
