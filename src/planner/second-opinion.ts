import * as z from 'zod';
import { ClankerError } from '../base/errors.ts';
import type { Finding } from '../base/events.ts';
import { count } from '../base/text.ts';
import type { Checked } from '../check/check.ts';
import { note, warning } from '../providers/cloud.ts';
import { askModel, type Job, listSteps } from './conversation.ts';
import { repair } from './repair.ts';
import { Opinion } from './replies.ts';

const Remarks = z.array(
  z.object({
    step: z.int().optional(),
    kind: z.string().catch('needs-context'),
    about: z.string().optional(),
    problem: z.string(),
  }),
);

/** Has a model criticise the plan. What can be fixed is; what only the user can judge is shown; none of it blocks. */
export async function secondOpinion(checked: Checked, job: Job): Promise<Checked> {
  job.host.notify({ type: 'activity', text: 'Asking for a second opinion' });
  try {
    const reply = await askModel(job, ['reviewer'], { plan: listSteps(checked.plan.commands) }, Opinion);
    const remarks = Remarks.safeParse(reply.findings).data;
    return remarks ? await triage(checked, remarks, job) : unreviewed(checked, 'the reply has no findings');
  } catch (error) {
    if (!(error instanceof ClankerError)) throw error;
    return unreviewed(checked, error.message);
  }
}

const adding = (checked: Checked, findings: Finding[]): Checked => ({
  ...checked,
  findings: [...checked.findings, ...findings],
});

const unreviewed = (checked: Checked, why: string): Checked =>
  adding(checked, [{ step: null, ...warning('advice/not-reviewed', `there is no second opinion: ${why}`) }]);

async function triage(checked: Checked, remarks: z.infer<typeof Remarks>, job: Job): Promise<Checked> {
  const syntaxIsChecked = !checked.findings.some(({ code }) => code === 'syntax/unchecked');
  // The CLI's own models outrank a model's memory of them.
  const real = remarks.filter(
    ({ kind, about, step }) =>
      kind !== 'noise' &&
      !(about === 'syntax' && syntaxIsChecked) &&
      (step === undefined || checked.commands[step - 1]),
  );
  const found = (isFixable: boolean): Finding[] =>
    real
      .filter(({ kind }) => (kind === 'fixable') === isFixable)
      .map(({ step = null, problem }) => ({
        step,
        ...warning(isFixable ? 'advice/review-fixable' : 'advice/review-needs-context', problem),
      }));
  const fixable = found(true);
  const outcome = fixable.length > 0 ? await repair(checked, fixable, job) : 'nothing to fix';
  const noise = remarks.length - real.length;
  const dropped =
    noise === 0
      ? []
      : [
          {
            step: null,
            ...note('advice/review-noise', `the second opinion made ${count(noise, 'remark')} that did not hold`),
          },
        ];
  if (typeof outcome === 'string') return adding(checked, [...fixable, ...found(false), ...dropped]);
  const renumber = (finding: Finding): Finding =>
    outcome.commands.length === checked.commands.length ? finding : { ...finding, step: null };
  const fixes = fixable.map((finding) => ({
    ...renumber(finding),
    severity: 'note' as const,
    message: `after the second opinion: ${finding.message}`,
  }));
  return adding({ ...outcome, fixes: [...outcome.fixes, ...fixes] }, [...found(false).map(renumber), ...dropped]);
}
