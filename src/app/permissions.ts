import { rejected } from '../base/errors.ts';
import { count } from '../base/text.ts';
import { byStep, errorsIn, hideSecretsOf } from '../check/check.ts';
import type { Plan } from '../plan/schema.ts';
import { note } from '../providers/cloud.ts';
import { openCloud } from '../providers/index.ts';
import type { NeededPolicy } from '../providers/permissions.ts';
import { checkGiven } from './check.ts';
import type { Context } from './context.ts';
import { isStateShared, locationOf } from './state.ts';

// The policy is often written before the values and files exist, and it does not depend on these.
const TOLERATED = ['wiring/unbound', 'wiring/missing-file'];

/** The policy that a plan needs, with no network and no credentials. */
export async function policyGiven(load: () => Plan | Promise<Plan>, context: Context): Promise<NeededPolicy> {
  const { flags, config, host, secrets } = context;
  if (flags.account !== undefined && !/^\d{12}$/.test(flags.account))
    throw rejected('usage/account', `--account is 12 digits, not "${flags.account}"`);
  if (flags.region !== undefined && !/^[a-z][a-z0-9-]*$/.test(flags.region))
    throw rejected('usage/region', `"${flags.region}" is not a region`);
  const loadSupported = async (): Promise<Plan> => {
    const plan = await load();
    if (plan.provider === 'aws') return plan;
    throw rejected(
      'usage/unsupported',
      `permissions are worked out only for AWS plans, and this is for ${plan.provider}`,
    );
  };
  const checked = await checkGiven(loadSupported, context, true);
  hideSecretsOf(checked, secrets);
  const errors = errorsIn(checked.findings).filter(({ code }) => !TOLERATED.includes(code));
  for (const finding of errors) host.notify({ type: 'finding', ...finding });
  const { provider, target, vars = {} } = checked.plan;
  const cloud = await openCloud(provider);
  if (errors.length > 0 || !cloud.policyFor)
    throw rejected('plan/rejected', `the plan has ${count(errors.length, 'error')}, so it has no policy`);

  const { profile, kms_key } = config().values.state ?? {};
  const location = isStateShared(context) ? locationOf(context) : undefined;
  const { policy, findings } = await cloud.policyFor(checked.knownSteps(), {
    account: flags.account ?? target?.account,
    region: flags.region ?? target?.region,
    rollback: flags.rollback,
    secretReads: Object.values(vars).flatMap(({ from }) => {
      const read = from === undefined ? undefined : cloud.secretRead(from);
      return read ? [read.args] : [];
    }),
    state: location && !profile ? { location, kmsKey: process.env.CLANKER_STATE_KMS_KEY || kms_key } : undefined,
  });
  if (location && profile)
    findings.push({
      step: null,
      ...note('advice/policy-state', `the policy leaves out ${location}, which is reached with the profile ${profile}`),
    });
  return { policy, findings: byStep(findings) };
}
