import type { Call } from '../../providers/cloud.ts';
import type { ChangeRecord } from '../../resources/change.ts';
import type { Origin } from '../../resources/ownership.ts';
import type { RunState, StepRecord } from '../../runs/state.ts';
import type { RunContext } from '../options.ts';
import type { Task } from '../schedule/tasks.ts';

export function changeOf({ intent, at, done, output }: StepRecord): ChangeRecord {
  const { number: step, slot, title, subject, effect, region, request, evidence } = intent;
  return {
    step,
    slot,
    title,
    subject,
    effect,
    region,
    request,
    evidence,
    at,
    how: done?.how,
    output,
    after: done?.seen,
  };
}

/** A command that has not been sent yet. */
export function plannedChange(step: number, call: Call): ChangeRecord {
  const { title, subject, effect, region } = call.command;
  return {
    step,
    slot: 0,
    title,
    subject,
    effect,
    region,
    request: call.request(),
    evidence: {},
    at: new Date().toISOString(),
  };
}

export const changesIn = (run: RunState): StepRecord[] =>
  [...run.slots.values()].filter(({ intent }) => intent.effect !== 'read');

/** Whether a task created its resource. The plan may not remove settings from one that was already there. */
export function originOfTask(
  task: Task | undefined,
  { journal, resources }: Pick<RunContext, 'journal' | 'resources'>,
): Origin {
  const slot = journal.state.slots.get(task?.slot ?? 0);
  return slot ? resources.originOf(changeOf(slot)) : 'unknown';
}
