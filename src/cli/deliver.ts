import type { Context } from '../app/context.ts';
import { EXIT, rejected } from '../base/errors.ts';
import { paintFor } from '../base/paint.ts';
import { system } from '../base/system/index.ts';
import { count, printable } from '../base/text.ts';
import { type Checked, destroyingSteps, errorsIn } from '../check/check.ts';
import { planDigest } from '../check/digest.ts';
import { reviewOf } from '../check/review/model.ts';
import { reviewAsText } from '../check/review/text.ts';
import { formatPlan } from '../plan/schema.ts';
import { print } from './render/host.ts';

/** Throws if the plan is not fit to apply. */
export function showReview(checked: Checked, { flags, host }: Context): void {
  const { stderr } = process;
  host.notify({ type: 'activity', text: '' });
  const review = reviewOf(checked, checked.ok && !flags.json ? planDigest(checked.plan, checked) : undefined);
  if (flags.json && typeof checked.diff === 'object') host.notify({ type: 'diff', changes: checked.diff.changes });
  if (flags.json)
    for (const finding of [...review.fixes, ...review.findings]) host.notify({ type: 'finding', ...finding });
  else
    stderr.write(`\n${reviewAsText(review, { paint: paintFor(stderr), width: stderr.columns || 120, full: false })}\n`);
  if (!checked.ok)
    throw rejected(
      'plan/rejected',
      `the plan has ${count(errorsIn(checked.findings).length, 'error')}, so it was not printed`,
    );
}

/** The review on stderr, and on stdout the plan, but only if it is fit to apply. */
export function deliver(checked: Checked, context: Context, file = 'plan.json', route: string[] = []): number {
  const { state } = context.flags;
  showReview(checked, context);
  print(printable(formatPlan(checked.plan)));
  const apply = [
    `clanker apply ${system.quote(file)}`,
    ...(destroyingSteps(checked).length > 0 ? ['--destroyer'] : []),
    ...(state !== undefined && !route.includes('--state') ? ['--state', system.quote(state)] : []),
    // A value that the person has to fill in stays bare.
    ...route.map((word) => (word.endsWith('=…') ? word : system.quote(word))),
  ].join(' ');
  if (!context.flags.json)
    process.stderr.write(`See every argument with: clanker show ${file}\nRun it with:             ${apply}\n`);
  return EXIT.done;
}
