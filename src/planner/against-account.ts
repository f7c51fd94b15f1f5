import type { PlanDiff } from '../apply/diff/diff-tasks.ts';
import { knownInputs } from '../apply/inputs.ts';
import { reviewedVars } from '../apply/step/reviewed-vars.ts';
import { type Finding, say } from '../base/events.ts';
import { clip } from '../base/text.ts';
import { diffPlan } from '../changes/diff.ts';
import { type Checked, errorsIn } from '../check/check.ts';
import { withDiff } from '../check/review/changes.ts';
import { error, type Session, warning } from '../providers/cloud.ts';
import type { Job } from './conversation.ts';
import { LOOK_TIMEOUT_MS } from './ground.ts';
import { repairGraph, tryRepair } from './repair-graph.ts';

const MOST_ROUNDS = 2;
const UNASKED = 'advice/unasked-loss';

const REMOVES = /\b(remove|delete|drop|unset|revoke|destroy)\b/i;
const WHERE = /\s(?:from|in|inside|on|of|for|under|to)\s/i;
const KEEPS = /\b(keep|except|but|not|don't|leave|without|other|unless)\b/i;

/** Whether a request plainly asks for a name to go. In any doubt, the model is asked. */
function asksToLose(request: string, name: string): boolean {
  // In "remove DEBUG from checkout", checkout is to stay.
  const [what = ''] = request.split(WHERE);
  const named = what.split(/[\s,;:"'`()]+/).map((word) => word.replace(/[.!?]$/, ''));
  return REMOVES.test(request) && !KEEPS.test(request) && named.includes(name);
}

/** What the model should hear of: losses that the request does not name, and what cannot work in this account. */
function faultsIn({ changes, findings }: PlanDiff, request: string): Finding[] {
  const losses = new Map<number, string[]>();
  for (const { step, resource, action, loses, edits } of changes) {
    const dropped = edits.filter(({ after }) => after === null).map(({ path }) => path.replace(/.*\./, ''));
    const names = action === 'delete' ? [resource.replace(/.*[ /]/, '')] : dropped;
    const isAsked = names.length === loses.length && names.every((name) => asksToLose(request, name));
    if (!isAsked && loses.length > 0)
      losses.set(step, [
        ...(losses.get(step) ?? []),
        ...loses.map((text) => (text.includes(resource) ? text : `${resource}: ${text}`)),
      ]);
  }
  return [
    ...errorsIn(findings),
    ...[...losses].map(([step, texts]) => ({
      step,
      ...warning(UNASKED, `it would lose this: ${clip(texts.join('; '), 6000)}`),
    })),
    ...changes
      .filter(({ action }) => action === 'conflict')
      .map(({ step, resource, why }) => ({ step, ...warning('advice/conflict', `${resource}: ${why}`) })),
  ];
}

/** Compares a draft with the account, sends back what it would lose unasked, and records in it what was seen. */
export async function againstAccount(
  draft: Checked,
  session: Session,
  job: Job,
  accepted: Finding[],
): Promise<Checked> {
  const { host, policies, vars = {} } = job;
  const { region, account } = session.target;
  const diffs = new Map<Checked, PlanDiff>();
  const compare = async (checked: Checked): Promise<PlanDiff> => {
    const found =
      diffs.get(checked) ??
      (await diffPlan(checked, {
        ...{ ...job, session, vars, secretVars: {}, only: [], timeoutMs: LOOK_TIMEOUT_MS },
        runPolicy: { policies, destroyer: false, region, account },
      }));
    diffs.set(checked, found);
    return found;
  };
  let checked = await repairGraph(draft, job, accepted, async (one) => (await compare(one)).findings);
  let diff = await compare(checked);
  const heard = new Set<string>();
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const faults = faultsIn(diff, `${job.sections.request} ${job.sections.answers ?? ''}`).filter(
      ({ message }) => !heard.has(message),
    );
    if (faults.length === 0) break;
    host.notify({ type: 'activity', text: 'Asking about what the plan would do to the account' });
    const outcome = await tryRepair(checked, faults, job, 'losses');
    if (typeof outcome === 'string') say(host, 'info', `The draft stands as it is: ${outcome}`);
    if (typeof outcome === 'string' || JSON.stringify(outcome.plan.commands) === JSON.stringify(checked.plan.commands))
      break;
    for (const { message } of faults) heard.add(message);
    [checked, diff] = [outcome, await compare(outcome)];
  }
  const needConsent = diff.changes.filter(({ destroys }) => destroys && !job.destroyer);
  const refusals = needConsent.map(({ step, resource }) => ({
    step,
    ...error('policy/destroy', `the update of ${resource} destroys something`, 'if that is meant, pass --destroyer'),
  }));
  return withDiff(
    withExpectations(checked, diff, job),
    { ...diff, findings: [...diff.findings, ...refusals] },
    session.target,
  );
}

function withExpectations(checked: Checked, diff: PlanDiff, job: Job): Checked {
  // The diff has given any warning about the values.
  const host = { ...job.host, notify: (): void => undefined };
  const inputs = knownInputs(checked.plan, { ...job, host, vars: job.vars ?? {}, secretVars: {} });
  const expectations = diff.expectations();
  const commands = checked.plan.commands.map((step, i) => {
    const expect = expectations.get(i + 1);
    return expect ? { ...step, expect: { ...expect, vars: reviewedVars(checked.plan, i, inputs) } } : step;
  });
  return { ...checked, plan: { ...checked.plan, commands } };
}
