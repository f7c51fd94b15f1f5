import { randomUUID } from 'node:crypto';
import { accountReaderFor, redactingReaderFor } from '../apply/step/send.ts';
import { withCost } from '../changes/cost.ts';
import { type Checked, check, destroyingSteps, hideSecretsOf } from '../check/check.ts';
import type { Plan } from '../plan/schema.ts';
import { againstAccount } from './against-account.ts';
import type { Job } from './conversation.ts';
import { draft } from './draft.ts';
import { ground } from './ground.ts';
import type { PlanOptions } from './options.ts';
import { recentRuns } from './recent-runs.ts';
import { repairErrors } from './repair.ts';
import { repairGraph } from './repair-graph.ts';
import { withoutCredentials } from './request.ts';
import { revise, revisionsOf, withoutExpectations } from './revise.ts';
import { secondOpinion } from './second-opinion.ts';

/** A request to a checked plan, or to a revision of the plan `from`. Nothing in the account is changed. */
export async function makePlan(asked: string, planning: PlanOptions, from?: Plan): Promise<Checked> {
  const request = withoutCredentials(asked, planning);
  const { target, facts, sending } = await ground(request, planning);
  const region = target?.region ?? planning.region ?? from?.target?.region;
  const job: Job = {
    ...planning,
    region,
    read: sending && redactingReaderFor(sending),
    sections: {
      request,
      'earlier-request': from?.question ?? '',
      account: JSON.stringify({ region, ...facts }),
      runs: target ? await recentRuns(target, planning) : '',
      rules: rulesOf(planning),
    },
  };
  const earlier = from && withoutExpectations(from);
  // The plan is about to be shown to a model.
  if (earlier) hideSecretsOf(check(earlier, job), job.secrets);
  const plan: Plan = {
    ...{ version: 1, id: randomUUID(), createdAt: new Date().toISOString(), provider: planning.cloud.name },
    ...earlier,
    question: earlier?.question ? `${earlier.question}; then: ${request}` : request,
    target: region ? { account: target?.account ?? earlier?.target?.account, region } : undefined,
    ...(await (earlier ? revise(earlier, job) : draft(job))),
  };

  let checked = await repairErrors(check(plan, { ...job, fix: true }), job);
  if (checked.ok && planning.review) checked = await secondOpinion(checked, job);
  // A revision is to change what was asked, and not what its author has already lived with.
  const accepted = earlier ? check(earlier, job).findings : [];
  if (checked.ok && sending) checked = await againstAccount(checked, sending.session, job, accepted);
  else if (checked.ok)
    checked = { ...(await repairGraph(checked, job, accepted, async ({ findings }) => findings)), diff: 'unseen' };
  if (checked.ok) checked = await withCost(checked, planning.cloud, sending && accountReaderFor(sending));
  const rehearsal =
    checked.ok && planning.rehearse ? await (await import('./rehearse.ts')).rehearse(checked, planning) : [];
  return {
    ...checked,
    findings: [...checked.findings, ...rehearsal],
    revisions: earlier && revisionsOf(earlier, checked.plan, planning.cloud),
    plan: { ...checked.plan, destroyer: destroyingSteps(checked).length > 0 || undefined },
  };
}

function rulesOf({ destroyer, policies, given }: PlanOptions): string {
  return [
    destroyer ? 'Destroying is allowed where the request asks for it.' : 'Destroying is not allowed.',
    ...policies.flatMap(({ policy: { deny } }) => (deny ? `Denied by policy: ${JSON.stringify(deny)}` : [])),
    ...(given.length > 0 ? [`The user will give values for: ${given.map((name) => `<${name}>`).join(', ')}`] : []),
  ].join('\n');
}
