import { ClankerError } from '../base/errors.ts';
import type { Json } from '../base/json.ts';
import type { Bounds } from '../check/gate.ts';
import type { Call, Failure } from '../clouds/cloud.ts';
import type { Done } from '../runs/entries.ts';
import type { Slot } from '../runs/state.ts';
import type { Running } from './options.ts';
import type { Task } from './tasks.ts';

/** A task with the command that is to carry it out, which a fix may have altered. */
export interface Job {
  task: Task;
  slot: number;
  /** The command before its values were filled in. */
  args: string[];
  call: Call;
  running: Running;
  /** The bounds of the run, which those in `running` may exceed for this step alone. */
  outerBounds: Bounds;
  /** The caller may not tag things. */
  isUnmarked?: boolean;
}

export type Success = { ok: true; how: Done['how']; output: Json; call: Call; seen?: Json };
export type Outcome = Success | { ok: false; failure: Failure };

export const slotOf = ({ slot, running }: Pick<Job, 'slot' | 'running'>): Slot | undefined =>
  running.journal.state.slots.get(slot);

/** Tells the user and the journal of a move on the healing ladder. */
export function note({ task, slot, running }: Job, rung: number, text: string): void {
  running.journal.append({ type: 'heal', slot, rung, text });
  running.host.notify({ type: 'heal', ...task.ref, rung, text });
}

export function heed(signal: AbortSignal | undefined): void {
  if (signal?.aborted)
    throw new ClankerError('interrupted', 'run/interrupted', 'stopped before this step had ended, as asked');
}

/** Asks the user. A question that the run has overtaken is withdrawn, and its step is not started. */
export async function ask(question: string, { host, halt }: Running): Promise<boolean> {
  const answer = await host.confirm(question, halt.signal);
  heed(halt.signal);
  return answer;
}
