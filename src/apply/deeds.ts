import type { Call } from '../clouds/cloud.ts';
import type { Deed } from '../clouds/steward.ts';
import type { RunState, Slot } from '../runs/state.ts';
import type { Running } from './options.ts';
import type { Task } from './tasks.ts';

export function deedOf({ intent, at, done, output }: Slot): Deed {
  const { number: step, title, subject, effect, region, request, evidence } = intent;
  return { step, title, subject, effect, region, request, evidence, at, how: done?.how, output, seen: done?.seen };
}

/** A command that has not been sent yet. */
export function deedFor(step: number, call: Call): Deed {
  const { title, subject, effect, region } = call.command;
  return { step, title, subject, effect, region, request: call.request(), evidence: {}, at: new Date().toISOString() };
}

export const changesIn = (run: RunState): Slot[] =>
  [...run.slots.values()].filter(({ intent }) => intent.effect !== 'read');

/** Whether a task brought its thing into being. One that it found there is not the plan's to take things off. */
export function didMake(task: Task | undefined, { journal, steward }: Running): boolean {
  const slot = journal.state.slots.get(task?.slot ?? 0);
  return slot !== undefined && steward.isMaker(deedOf(slot));
}
