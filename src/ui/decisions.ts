import { sha256 } from '../base/text.ts';
import { stepToResolve, stepWithProposedFix } from '../runs/resolve.ts';
import { mayHaveChanged, type RunState, type StepRecord } from '../runs/state.ts';
import type { Decision } from './api.ts';

export interface OpenDecision extends Pick<Decision, 'kind' | 'key'> {
  record: StepRecord;
  /** The values that an answer of "done" has to give. */
  needs: string[];
}

const lackingIn = ({ done }: StepRecord): string[] =>
  done && done.how !== 'ran' ? Object.keys(done.produces).filter((name) => done.values[name] === undefined) : [];

/** What `runs resolve` would answer in a run that no process holds. */
export function openDecisions(run: RunState): OpenDecision[] {
  if (run.status === 'done' || run.undo?.state === 'done' || run.updatedBy) return [];
  const decision = (kind: Decision['kind'], record: StepRecord, needs: string[]): OpenDecision => {
    const asked = [kind, run.applies.length, record.intent.slot, record.intent.at, record.at, record.fix?.at];
    return { kind, record, needs, key: sha256(JSON.stringify(asked)).slice(0, 16) };
  };
  const step = stepToResolve(run, [...run.slots.values()].filter(mayHaveChanged).flatMap(lackingIn));
  const proposed = stepWithProposedFix(run);
  // An apply that still needs the fix proposes it again.
  const fixed = (proposed?.fix?.at ?? '') >= (run.applies.at(-1)?.at ?? '') ? proposed : undefined;
  const isInDoubt = step && !step.done && (step.state === 'doubt' || run.end?.error?.code === 'step/in-doubt');
  return [
    ...(isInDoubt ? [decision('doubt', step, Object.keys(step.intent.step.produces ?? {}))] : []),
    ...(step?.done ? [decision('values', step, lackingIn(step))] : []),
    ...(fixed ? [decision('fix', fixed, [])] : []),
  ];
}

/** A person has written an answer since the last apply ended, and none is left to give. */
export const isAnswered = (run: RunState): boolean =>
  run.end !== undefined &&
  run.status !== 'done' &&
  !run.version &&
  run.updated > run.end.at &&
  openDecisions(run).length === 0;
