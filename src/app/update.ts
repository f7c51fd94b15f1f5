import { varsOf } from '../apply/identity/match-run.ts';
import { type Inputs, knownInputs } from '../apply/inputs.ts';
import { accountReaderFor } from '../apply/step/send.ts';
import { rejected } from '../base/errors.ts';
import { type Host, say } from '../base/events.ts';
import { own } from '../base/json.ts';
import { count } from '../base/text.ts';
import { withCost, withWholeCost } from '../changes/cost.ts';
import { diffPlan } from '../changes/diff.ts';
import type { RunAccess } from '../changes/load.ts';
import { neverApplied, runToUpdate, valuesGivenTo } from '../changes/update/find-run.ts';
import { withGivenValues } from '../changes/update/first-version.ts';
import { editedPlanGoal } from '../changes/update/goals.ts';
import { type Goal, planUpdate } from '../changes/update/plan-update.ts';
import { planToContinue } from '../changes/update/resume.ts';
import { type Checked, check, destroyingSteps, errorsIn, hideSecretsOf } from '../check/check.ts';
import { withDiff } from '../check/review/changes.ts';
import type { Model } from '../llm/model.ts';
import type { Plan } from '../plan/schema.ts';
import { isSecretVar, namesUsedIn } from '../plan/vars.ts';
import { proposalsBy } from '../planner/propose-update.ts';
import { error } from '../providers/cloud.ts';
import { inUse } from '../runs/store.ts';
import { type Versions, versionsAfter } from '../runs/versions.ts';
import { givenFor } from './apply.ts';
import type { Context } from './context.ts';
import { openModel, reach } from './services.ts';
import { openStore } from './state.ts';

const QUIET: Host = { notify: () => undefined, confirm: async () => false };

function requireValid(checked: Checked, host: Host): void {
  const errors = errorsIn(checked.findings).filter(({ code }) => code !== 'policy/destroy');
  for (const finding of errors) host.notify({ type: 'finding', ...finding });
  if (errors.length > 0)
    throw rejected('plan/rejected', `the plan has ${count(errors.length, 'error')}, so no update was planned`);
}

/** A secret that is not given is taken to be as it was. Any other value must be known. */
function requireValues({ plan }: Checked, inputs: Inputs): Inputs {
  const used = namesUsedIn(plan);
  const unset = Object.keys(plan.vars ?? {}).filter(
    (name) => used.has(name) && (own(inputs.values, name) ?? own(inputs.sources, name)) === undefined,
  );
  const missing = unset.find((name) => !isSecretVar(plan, name));
  if (missing) throw rejected('wiring/unbound', `the plan needs a value for <${missing}>`, `pass --var ${missing}=…`);
  return { ...inputs, unsetSecrets: unset };
}

/** The runs themselves are read again with their secrets, and a long one should not be in memory twice. */
const idsOf = (versions: Versions | undefined): { newest: string; pending?: string } | undefined =>
  versions && { newest: versions.newest.header.id, pending: versions.pending?.header.id };

/**
 * The plan that takes an edited plan's last run to that plan. It is loaded last, so that a fault in the flags does not wait
 * for stdin. The values that the run was given stay, unless `hasAllValues`.
 */
export async function updateOf(
  load: () => Plan | Promise<Plan>,
  context: Context,
  hasAllValues = false,
): Promise<Checked> {
  const { host, secrets, flags } = context;
  const { vars: given, secretVars, policies, timeoutMs } = await givenFor(context);
  const plan = await load();
  if (plan.undoes || plan.updates || plan.unchanged)
    throw rejected('usage/update', 'this plan is itself a rollback or an update', 'apply it with: clanker apply FILE');
  const reached = await reach(plan.provider, context);
  const { cloud } = reached;
  const checkWith = (vars: typeof given): Checked =>
    check(plan, { cloud, policies, vars, given: Object.keys({ ...vars, ...secretVars }), destroyer: true });
  const session = await cloud.connect({
    ...(await reached.connection()),
    fallbackRegion: plan.target?.region,
    timeoutMs,
  });
  const { target } = session;
  const store = await openStore(context, reached);
  const first = checkWith(given);
  const inputsGiven = knownInputs(first.plan, { cloud, secrets, vars: given, secretVars, host: QUIET });
  const asked = varsOf(inputsGiven, secrets);
  const versions = idsOf(
    flags.run
      ? await versionsAfter(await store.read(await store.find(flags.run)), store)
      : await runToUpdate(first, asked, { store, cloud, target, orCreate: flags.orCreate }),
  );
  const sending = {
    host,
    session,
    timeoutMs,
    runPolicy: { policies, destroyer: false, region: target.region, account: target.account },
  };
  if (!versions && !flags.orCreate) throw neverApplied(target);
  if (!versions) {
    requireValid(first, host);
    const diff = await diffPlan(first, { ...sending, cloud, secrets, vars: given, secretVars, only: [], store });
    const compared = withDiff({ ...first, plan: withGivenValues(plan, inputsGiven) }, diff, target);
    return withCost(compared, cloud, accountReaderFor(sending));
  }

  const id = versions.pending ?? versions.newest;
  const holder = await store.backend.holder(id);
  if (holder) throw inUse(id, holder);
  const access: RunAccess = { run: await store.read(id, true), store, cloud, sending };
  const used = namesUsedIn(first.plan);
  const newest = versions.pending ? await store.read(versions.newest, true) : access.run;
  const kept = Object.entries(valuesGivenTo(newest)).filter(
    ([name]) => used.has(name) && !(name in given) && !hasAllValues,
  );
  if (kept.length > 0)
    say(host, 'info', `${kept.map(([name]) => `<${name}>`).join(', ')} stays as run ${id} was given it.`);
  const vars = { ...Object.fromEntries(kept), ...given };
  const checked = kept.length > 0 ? checkWith(vars) : first;
  hideSecretsOf(checked, secrets);
  requireValid(checked, host);
  const inputs = requireValues(checked, knownInputs(checked.plan, { cloud, secrets, vars, secretVars, host }));
  const goal = editedPlanGoal(access, { checked, inputs, secrets }, flags);
  let model: Promise<Model | undefined> | undefined;
  try {
    const propose = flags.ai
      ? proposalsBy({ ...sending, cloud, model: () => (model ??= openModel(context)) })
      : undefined;
    const update = await reviewedUpdate(access, { ...goal, propose }, context, flags.destroyer);
    return await withWholeCost(update.checked, checked, cloud, accountReaderFor(sending));
  } finally {
    await (await model?.catch(() => undefined))?.close();
  }
}

/** An update plan, checked, with its diff, and with what the diff saw recorded in it. `left` is what it cannot do. */
export async function reviewedUpdate(
  access: RunAccess,
  goal: Goal,
  { host, secrets }: Context,
  destroyer: boolean,
): Promise<{ checked: Checked; left: string[] }> {
  const { run, cloud, sending, store } = access;
  const stopped = planToContinue(run, goal);
  if (stopped)
    say(host, 'info', `This update began as run ${run.header.id}, and stopped. Applying the same plan continues it.`);
  host.notify({ type: 'activity', text: `Comparing with run ${run.header.id}` });
  const { plan, left } = stopped ? { plan: stopped, left: [] } : await planUpdate(access, goal, secrets);
  const checked = check(plan, { ...sending.runPolicy, cloud, given: [], destroyer });
  if (errorsIn(checked.findings).some(({ code }) => code !== 'policy/destroy')) return { checked, left };
  const diff = await diffPlan(checked, {
    ...sending,
    cloud,
    secrets,
    vars: {},
    secretVars: {},
    only: [],
    store: stopped && store,
  });
  const expectations = stopped ? undefined : diff.expectations();
  const commands = checked.plan.commands.map((step, i) => ({
    ...step,
    expect: step.expect ?? expectations?.get(i + 1),
  }));
  const stacks = diff.changes.filter(({ destroys }) => destroys && !destroyer);
  const findings = [
    ...diff.findings,
    ...stacks.map(({ step, resource }) => ({
      step,
      ...error('policy/destroy', `the update of ${resource} destroys something`, 'if that is meant, pass --destroyer'),
    })),
  ];
  const isVersioned = (step: number): boolean =>
    goal.about.app?.name !== undefined &&
    (cloud.deploying.versionedWrites ?? []).includes(checked.commands[step - 1]?.title ?? '');
  const changes = diff.changes.map((change) => (isVersioned(change.step) ? { ...change, loses: [] } : change));
  const reviewed = withDiff(checked, { ...diff, changes, findings }, sending.session.target);
  const mayFallBack = goal.about.app !== undefined;
  return {
    checked: {
      ...(await withCost(reviewed, cloud, accountReaderFor(sending), { mayFallBack })),
      plan: { ...checked.plan, commands, destroyer: destroyingSteps(reviewed).length > 0 || undefined },
    },
    left,
  };
}
