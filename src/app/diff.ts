import { accountReaderFor } from '../apply/step/send.ts';
import { ClankerError, rejected } from '../base/errors.ts';
import { describeTarget, say } from '../base/events.ts';
import { count } from '../base/text.ts';
import { withAssessment } from '../changes/assess.ts';
import { diffPlan, isRefusedByRun } from '../changes/diff.ts';
import { type Checked, check, errorsIn, hideSecretsOf } from '../check/check.ts';
import { planDigest } from '../check/digest.ts';
import { withDiff } from '../check/review/changes.ts';
import type { Plan } from '../plan/schema.ts';
import { givenFor } from './apply.ts';
import type { Context } from './context.ts';
import { atPlaceOfUndone } from './run-place.ts';
import { reach } from './services.ts';
import { openStore } from './state.ts';
import { updateOf } from './update.ts';

/** An update that stands in for an edited plan is in no file, so it has no digest to be applied with. */
type Compared = Checked & { digest?: string };

/** A plan, checked and compared with the account. It is loaded last, so that a fault in the flags does not wait for stdin. */
export async function diffGiven(load: () => Plan | Promise<Plan>, asked: Context): Promise<Compared> {
  const { vars, secretVars, policies, timeoutMs } = await givenFor(asked);
  const plan = await load();
  const context = await atPlaceOfUndone(asked, plan);
  const { host, secrets, flags } = context;
  const access = await reach(plan.provider, context);
  const { cloud } = access;
  const given = Object.keys({ ...vars, ...secretVars });
  const checked = check(plan, { cloud, policies, given, vars, destroyer: true, region: flags.region });
  hideSecretsOf(checked, secrets);
  const errors = errorsIn(checked.findings);
  for (const finding of errors) host.notify({ type: 'finding', ...finding });
  if (errors.length > 0)
    throw rejected('plan/rejected', `the plan has ${count(errors.length, 'error')}, so it was not compared`);

  const session = await cloud.connect({
    ...(await access.connection()),
    fallbackRegion: plan.target?.region,
    timeoutMs,
  });
  const { target } = session;
  const { account = target.account, region = target.region } = plan.target ?? {};
  if ((account !== target.account && !target.sandbox) || region !== target.region)
    say(
      host,
      'warning',
      `the plan was made for ${describeTarget({ account, region })}, and this is ${describeTarget(target)}`,
    );
  const runPolicy = { policies, destroyer: false, region: target.region, account: target.account };
  const store = await openStore(context, access);
  const { only, fresh } = flags;
  const options = { cloud, session, host, secrets, runPolicy, timeoutMs, vars, secretVars, only, fresh, store };
  const compare = async (refusesEdits: boolean): Promise<Compared> => ({
    ...withDiff(checked, await diffPlan(checked, { ...options, refusesEdits }), target),
    digest: planDigest(plan, checked),
  });
  const compared: Compared = await compare(true).catch(async (error: unknown) => {
    if (!isRefusedByRun(error)) throw error;
    return (await diffOfUpdate(plan, context)) ?? compare(false);
  });
  return { ...(await withAssessment(compared, cloud, accountReaderFor(options))), digest: compared.digest };
}

/** A plan that was edited since its run reaches the account through an update. Undefined if there can be none. */
async function diffOfUpdate(plan: Plan, context: Context): Promise<Checked | undefined> {
  const { host, flags } = context;
  if (plan.undoes || plan.updates) return undefined;
  try {
    const update = await updateOf(() => plan, { ...context, flags: { ...flags, destroyer: true, ai: false } });
    say(host, 'info', 'The plan was edited since its run, so these are the steps of: clanker update');
    return update;
  } catch (error) {
    if (!(error instanceof ClankerError) || error.status === 'notReady') throw error;
    say(host, 'warning', `no update can be planned: ${error.message}`);
    return undefined;
  }
}
