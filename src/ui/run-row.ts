import { describeTarget } from '../base/events.ts';
import { scrubText } from '../base/scrub.ts';
import { clip, oneLine } from '../base/text.ts';
import { summaryOf } from '../runs/history.ts';
import type { RunState } from '../runs/state.ts';
import type { Store } from '../runs/store.ts';
import { rootOf, versionNumberOf } from '../runs/versions.ts';
import type { RunRow } from './api.ts';
import { isAnswered, openDecisions } from './decisions.ts';
import { finishedSteps } from './run-steps.ts';

const QUESTIONS = {
  doubt: 'Did it take effect?',
  values: 'What did it produce?',
  fix: 'May the proposed fix run?',
};

const line = (text: string): string => oneLine(scrubText(text));

function waitsFor(run: RunState): string | undefined {
  if (isAnswered(run) || run.updatedBy) return undefined;
  const [first] = openDecisions(run);
  if (!first) return clip(line(run.end?.error?.message ?? 'Apply the plan again to see the question.'), 200);
  return `Step ${first.record.intent.number} (${first.record.intent.title}): ${QUESTIONS[first.kind]}`;
}

export async function rowOf(run: RunState, store: Store): Promise<RunRow> {
  const { id, status, question, target, vars, updated } = await summaryOf(store, run);
  const { header } = run;
  const last = run.applies.at(-1);
  // An update is shown by its own steps, and not by all those of the plan that it leads to.
  const steps = last?.steps ?? 0;
  const title = header.updates ? (question ?? last?.summary) : (last?.summary ?? question);
  return {
    ...{ id, updated, steps, root: rootOf(header), version: versionNumberOf(header) },
    status:
      run.updatedBy && run.status !== 'done' && !run.undo
        ? 'taken over'
        : status === 'needs-decision' && isAnswered(run)
          ? 'answered'
          : status,
    finished: run.status === 'done' ? steps : Math.min(steps, finishedSteps(run)),
    title: line(title ?? '') || 'Untitled plan',
    target: line(describeTarget(target)),
    values: line(
      Object.entries(vars)
        .map(([name, value]) => `${name}=${value}`)
        .join(' '),
    ),
    by: line(last?.user ?? ''),
    hasOwnTitle: !header.updates || question !== null,
    isReplaced: run.updatedBy !== undefined,
    app: header.app?.name && line(header.app.name),
    waitsFor: status === 'needs-decision' ? waitsFor(run) : undefined,
  };
}
