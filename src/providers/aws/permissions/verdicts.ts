import * as z from 'zod';
import type { Finding } from '../../../base/events.ts';
import type { Json } from '../../../base/json.ts';
import { count } from '../../../base/text.ts';
import { note, warning } from '../../cloud.ts';
import { ANY } from './api-call.ts';
import type { StepNeed } from './plan-needs.ts';
import { groupBy } from './policy-document.ts';

const MOST_NAMED = 3;

const Details = z.object({
  EvalResourceName: z.string().optional(),
  MissingContextValues: z.array(z.string()).optional(),
  PermissionsBoundaryDecisionDetail: z.object({ AllowedByPermissionsBoundary: z.boolean() }).optional(),
});
const Evaluation = Details.extend({
  EvalActionName: z.string(),
  EvalDecision: z.string(),
  OrganizationsDecisionDetail: z.object({ AllowedByOrganizations: z.boolean() }).optional(),
  ResourceSpecificResults: z.array(Details.extend({ EvalResourceDecision: z.string() })).default([]),
});
type Evaluation = z.infer<typeof Evaluation>;
const Simulation = z.object({ EvaluationResults: z.array(Evaluation) });

export interface Answer {
  need: StepNeed;
  evaluation: Evaluation;
}

/** IAM answers for an action with its resources inside, or once for each resource. */
export function answersIn(reply: Json, needs: StepNeed[]): Answer[] {
  const evaluations = (Simulation.safeParse(reply).data?.EvaluationResults ?? []).flatMap((whole): Evaluation[] =>
    whole.ResourceSpecificResults.length === 0
      ? [whole]
      : whole.ResourceSpecificResults.map((one) => ({ ...whole, ...one, EvalDecision: one.EvalResourceDecision })),
  );
  return needs.flatMap((need) => {
    const evaluation = evaluations.find(
      ({ EvalActionName, EvalResourceName = ANY }) =>
        EvalActionName.toLowerCase() === need.action.toLowerCase() &&
        (need.resource === ANY || EvalResourceName === need.resource),
    );
    return evaluation ? [{ need, evaluation }] : [];
  });
}

function reasonFor({
  EvalDecision,
  OrganizationsDecisionDetail,
  PermissionsBoundaryDecisionDetail,
}: Evaluation): string {
  if (OrganizationsDecisionDetail?.AllowedByOrganizations === false)
    return 'a service control policy does not allow it';
  if (EvalDecision === 'explicitDeny') return 'a policy has an explicit deny';
  if (PermissionsBoundaryDecisionDetail?.AllowedByPermissionsBoundary === false)
    return 'the permissions boundary does not allow it';
  return 'no policy allows it';
}

/** Why the real call may be answered otherwise than the simulated one. */
function doubtAbout({ need, evaluation: { MissingContextValues = [] } }: Answer): string | undefined {
  if (MissingContextValues.length > 0) return `that depends on ${MissingContextValues.join(', ')}`;
  const names = [...(need.resource === ANY || need.isExact ? [] : [need.resource]), ...(need.condition?.values ?? [])];
  return names.some((name) => /[*?]/.test(name)) ? 'the full name is not known yet' : undefined;
}

function listOf(needs: StepNeed[]): string {
  const texts = needs.map(
    ({ action, resource, isLookUp }) => `${action} on ${resource}${isLookUp ? ' (a look-up)' : ''}`,
  );
  const more = texts.length - MOST_NAMED;
  return texts.slice(0, MOST_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** A log group is asked about with and without `:*`, since AWS checks one or the other. The bare form speaks for both. */
function hasOtherForm({ action, resource }: StepNeed, answers: Answer[]): boolean {
  const answerFor = (arn: string): Answer | undefined =>
    answers.find(({ need }) => need.action === action && need.resource === arn);
  if (!action.startsWith('logs:')) return false;
  if (resource.endsWith(':*')) return answerFor(resource.slice(0, -2)) !== undefined;
  return answerFor(`${resource}:*`)?.evaluation.EvalDecision === 'allowed';
}

/** One finding for each step and reason. */
export function findingsOf(needs: StepNeed[], answers: Answer[], caller: string): Finding[] {
  const byNeed = new Map(answers.map((answer) => [answer.need, answer]));
  const refused = needs
    .flatMap((need) => byNeed.get(need) ?? [])
    .filter(({ need, evaluation }) => evaluation.EvalDecision !== 'allowed' && !hasOtherForm(need, answers))
    .map((answer) => ({ need: answer.need, reason: reasonFor(answer.evaluation), doubt: doubtAbout(answer) }));
  const findings = groupBy(refused, ({ need, reason, doubt }) => `${need.step} ${reason} ${doubt}`).map(
    (same): Finding => {
      const [{ need, reason, doubt }] = same;
      const list = listOf(same.map((one) => one.need));
      const issue = doubt
        ? note('advice/access-unsure', `unsure whether ${caller} may ${list}: as simulated ${reason}, but ${doubt}`)
        : warning(
            'advice/access-denied',
            `${caller} is denied ${list}: ${reason}`,
            'clanker permissions prints the policy that the plan needs',
          );
      return { step: need.step, ...issue };
    },
  );
  const unanswered = needs.filter((need) => !byNeed.has(need));
  if (unanswered.length === 0) return findings;
  const message = `IAM gave no answer for ${count(unanswered.length, 'permission')}: ${listOf(unanswered)}`;
  return [...findings, { step: null, ...note('advice/access-unchecked', message) }];
}
