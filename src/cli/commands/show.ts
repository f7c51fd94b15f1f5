import type { Action } from '../../app/context.ts';
import { loadPlan } from '../../app/input.ts';
import { showGiven } from '../../app/show.ts';
import { EXIT } from '../../base/errors.ts';
import { paintFor } from '../../base/paint.ts';
import { planDigest } from '../../check/digest.ts';
import { reviewAsMarkdown } from '../../check/review/markdown.ts';
import { reviewOf } from '../../check/review/model.ts';
import { reviewAsText } from '../../check/review/text.ts';
import { print, printJson } from '../render/host.ts';

export const show: Action = async (context) => {
  const { stdout } = process;
  const checked = await showGiven(() => loadPlan(context.args[0] ?? '-'), context);
  const review = reviewOf(checked, planDigest(checked.original, checked));
  if (context.flags.json) printJson(review);
  else if (context.flags.format === 'markdown') print(reviewAsMarkdown(review));
  else if (context.flags.format === 'html') print((await import('../../check/review/html.ts')).reviewAsHtml(review));
  else print(reviewAsText(review, { paint: paintFor(stdout), width: stdout.columns || 160, full: true }));
  return EXIT.done;
};
