import { chosenIn } from '../../apply/schedule/select-steps.ts';
import type { Checked } from '../../check/check.ts';
import { diagramOfPlan } from '../../check/diagram/of-plan.ts';
import { reviewAsMarkdown } from '../../check/review/markdown.ts';
import type { Review } from '../../check/review/model.ts';
import { openCloud } from '../../providers/index.ts';

/** The review for a pull request or a browser, which opens with the diagram. */
export async function reviewAsDocument(
  review: Review,
  checked: Checked,
  format: 'markdown' | 'html',
  only: string[],
): Promise<string> {
  const diagram = await diagramOfPlan(
    checked,
    await openCloud(checked.plan.provider),
    chosenIn(checked.plan, { only: checked.plan.updates ? [] : only }),
  );
  if (format === 'markdown') return reviewAsMarkdown(review, diagram);
  return (await import('../../check/review/html.ts')).reviewAsHtml(review, diagram);
}
