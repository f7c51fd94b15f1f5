import { sentBy } from '../runs/history.ts';
import type { RunState, StepRecord } from '../runs/state.ts';

export interface SentStep {
  record: StepRecord;
  /** Its place in the plan as that was last applied. */
  number: number;
  /** It never finished, and an edit has since taken it out of the plan. */
  isDropped: boolean;
}

/** What a run has sent. A record keeps the number that its step had then, which an edit of the plan may have changed. */
export function sentSteps(run: RunState): SentStep[] {
  const { at = '', outline } = run.applies.at(-1) ?? {};
  const numbers = new Map(outline?.flatMap(({ slots = [] }, i) => slots.map((slot) => [slot, i + 1] as const)));
  return sentBy(run)
    .map((record): SentStep => {
      const { slot, helps = slot, number } = record.intent;
      if (record.intent.at >= at) return { record, number, isDropped: false };
      const isLeft = outline ? !numbers.has(helps) : run.status === 'done';
      return { record, number: numbers.get(helps) ?? number, isDropped: isLeft && record.state !== 'done' };
    })
    .sort((a, b) => a.number - b.number);
}

/** The journal does not say how many iterations a loop has, so one counts as finished once the run has moved on. */
export function finishedSteps(run: RunState): number {
  const sent = sentSteps(run).filter(({ record, isDropped }) => !isDropped && record.intent.helps === undefined);
  const last = sent.at(-1)?.number;
  const isOpen = ({ record: { state, intent }, number }: SentStep): boolean =>
    state !== 'done' || (intent.turn !== undefined && number === last && run.status !== 'partial');
  const open = new Set(sent.filter(isOpen).map(({ number }) => number));
  return new Set(sent.map(({ number }) => number)).size - open.size;
}
