import { ClankerError } from '../base/errors.ts';
import { withCost } from '../changes/cost.ts';
import type { Checked } from '../check/check.ts';
import type { Plan } from '../plan/schema.ts';
import type { Cloud, Place } from '../providers/cloud.ts';
import { openCloud } from '../providers/index.ts';
import { checkGiven } from './check.ts';
import type { Context } from './context.ts';

/** A plan, checked and priced with no call to the cloud. */
export async function showGiven(load: () => Plan | Promise<Plan>, context: Context): Promise<Checked> {
  const checked = await checkGiven(load, context, true);
  const cloud = await openCloud(checked.plan.provider);
  if (!cloud.estimateCost) return checked;
  const { region: usual, endpoint } = placeIfAny(cloud, context);
  const region = context.flags.region ?? checked.plan.target?.region ?? usual;
  return withCost({ ...checked, region }, cloud, undefined, { region, endpoint });
}

/** A review needs no account, so a fault in the accounts' config does not stop it. */
function placeIfAny(cloud: Cloud, { flags, config }: Context): Place {
  try {
    return cloud.place(flags, config().values);
  } catch (error) {
    if (error instanceof ClankerError) return {};
    throw error;
  }
}
