import type { Action } from '../../app/context.ts';
import { diffGiven } from '../../app/diff.ts';
import { loadPlan } from '../../app/input.ts';
import { EXIT } from '../../base/errors.ts';
import { paintFor } from '../../base/paint.ts';
import { reviewOf } from '../../check/review/model.ts';
import { diffAsText } from '../../check/review/text.ts';
import { reviewAsDocument } from '../render/document.ts';
import { print, printJson } from '../render/host.ts';

export const diff: Action = async (context) => {
  const { stdout } = process;
  const { json, format, only } = context.flags;
  const checked = await diffGiven(() => loadPlan(context.args[0] ?? '-'), context);
  const review = reviewOf(checked, checked.digest);
  if (json) printJson({ ...Object(checked.diff), findings: review.findings, cost: review.cost });
  else if (format === 'markdown' || format === 'html') print(await reviewAsDocument(review, checked, format, only));
  else print(diffAsText(review, paintFor(stdout)));
  return checked.ok ? EXIT.done : EXIT.rejected;
};
