import type { Action } from '../../app/context.ts';
import { loadPlan } from '../../app/input.ts';
import { showGiven } from '../../app/show.ts';
import { EXIT } from '../../base/errors.ts';
import { paintFor } from '../../base/paint.ts';
import { planDigest } from '../../check/digest.ts';
import { reviewOf } from '../../check/review/model.ts';
import { reviewAsText } from '../../check/review/text.ts';
import { reviewAsDocument } from '../render/document.ts';
import { print, printJson } from '../render/host.ts';

export const show: Action = async (context) => {
  const { stdout } = process;
  const { json, format, only } = context.flags;
  const checked = await showGiven(() => loadPlan(context.args[0] ?? '-'), context);
  const review = reviewOf(checked, planDigest(checked.original, checked));
  if (json) printJson(review);
  else if (format === 'markdown' || format === 'html') print(await reviewAsDocument(review, checked, format, only));
  else print(reviewAsText(review, { paint: paintFor(stdout), width: stdout.columns || 160, full: true }));
  return EXIT.done;
};
