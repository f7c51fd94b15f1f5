import { openCloud } from '../providers/index.ts';
import type { Journal } from '../runs/journal.ts';
import { acceptFix, resolveDoubt, stepToResolve } from '../runs/resolve.ts';

export const ANSWERS = ['done', 'not-done', 'accept-fix'] as const;
export type Answer = (typeof ANSWERS)[number];

const MEANINGS: Record<Answer, string> = {
  done: 'took effect',
  'not-done': 'did not take effect',
  'accept-fix': 'may be fixed as proposed',
};

/** Writes a person's decision into a run's journal, for `runs resolve` and for the board. Nothing is sent to the cloud. */
export async function recordAnswer(
  journal: Journal,
  answer: Answer,
  values: Record<string, string>,
): Promise<{ step: number; message: string }> {
  const { number, title } =
    answer === 'accept-fix'
      ? acceptFix(journal)
      : resolveDoubt(journal, answer === 'done', values, await secretsAmong(values, journal));
  await journal.writer.flush();
  return {
    step: number,
    message: `Recorded that step ${number} (${title}) ${MEANINGS[answer]}. Apply the plan again to continue.`,
  };
}

/** A value that the step would have produced as a secret is one when a person types it, too. */
async function secretsAmong(values: Record<string, string>, { state }: Journal): Promise<string[]> {
  const names = Object.keys(values);
  const step = names.length > 0 ? stepToResolve(state, names)?.intent.step : undefined;
  if (!step) return [];
  const cloud = await openCloud(state.header.target.cloud);
  return Object.entries(step.produces ?? {}).flatMap(([name, path]) =>
    names.includes(name) && cloud.producesSecret({ ...step, produces: { [name]: path } }) ? name : [],
  );
}
