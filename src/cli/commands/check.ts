import { checkGiven } from '../../app/check.ts';
import type { Action, Context } from '../../app/context.ts';
import { loadPlan } from '../../app/input.ts';
import { ClankerError, EXIT } from '../../base/errors.ts';
import { type Finding, say } from '../../base/events.ts';
import { count, printable } from '../../base/text.ts';
import { byStep, type Checked } from '../../check/check.ts';
import { planDigest } from '../../check/digest.ts';
import { reviewOf } from '../../check/review/model.ts';
import { formatPlan } from '../../plan/schema.ts';
import { print, printJson } from '../render/host.ts';

const checkArgument = (context: Context, destroyer: boolean): Promise<Checked> =>
  checkGiven(() => loadPlan(context.args[0] ?? '-'), context, destroyer);

export const checkFile: Action = async (context) => {
  const { flags, host } = context;
  let checked: Checked;
  try {
    checked = await checkArgument(context, flags.destroyer);
  } catch (error) {
    if (!flags.json || !(error instanceof ClankerError) || error.status !== 'rejected') throw error;
    printJson({ ok: false, findings: [asFinding(error)] });
    return EXIT.rejected;
  }
  const review = reviewOf(checked);
  const findings = byStep([...review.fixes, ...review.findings]);
  if (flags.json) {
    const digest = planDigest(flags.fix ? checked.plan : checked.original, checked);
    printJson({ ok: checked.ok, findings, digest, ...(flags.fix && { plan: checked.plan }) });
  } else {
    for (const finding of findings) host.notify({ type: 'finding', ...finding });
    const tally = (severity: string): string =>
      count(findings.filter((finding) => finding.severity === severity).length, severity);
    say(host, 'info', `${count(checked.commands.length, 'step')} checked: ${tally('error')}, ${tally('warning')}.`);
    if (flags.fix) print(printable(formatPlan(checked.plan)));
  }
  return checked.ok ? EXIT.done : EXIT.rejected;
};

/** Scripts expect findings from `check --json`, even when there was no plan to check. */
function asFinding({ code, message, hint }: ClankerError): Finding {
  const known = code.replace(/^(input|usage)\//, 'syntax/$1-').replace(/^config\//, 'policy/config-');
  return { step: null, severity: 'error', code: known, message, hint: hint ?? null };
}
