import { notReady, rejected } from '../base/errors.ts';
import type { Checked } from '../check/check.ts';
import type { Plan } from '../plan/schema.ts';
import { LOOK_TIMEOUT_MS } from '../planner/ground.ts';
import type { PlanOptions } from '../planner/options.ts';
import { makePlan } from '../planner/planner.ts';
import { chooseCloud } from './choose-cloud.ts';
import type { Context } from './context.ts';
import { NO_MODEL_HINT, openModel, placeOf, reach } from './services.ts';
import { openStore } from './state.ts';
import { givenNames, valuesOf } from './var-files.ts';

export async function planningOn(provider: string, context: Context): Promise<Omit<PlanOptions, 'model'>> {
  const { flags, host, secrets } = context;
  const vars = await valuesOf(flags);
  for (const name of flags.secret) secrets.add(process.env[name] ?? '');
  const { cloud, connection } = await reach(provider, context);
  return {
    ...{ cloud, host, secrets, vars },
    policies: context.config().policies,
    connect: async () => cloud.connect({ ...(await connection()), timeoutMs: LOOK_TIMEOUT_MS }),
    openStore: () => openStore(context, { cloud, connection }),
    region: placeOf(cloud, context).region,
    given: givenNames(flags, vars),
    destroyer: flags.destroyer,
    review: flags.review,
    rehearse: flags.rehearse,
  };
}

/** `from` is a plan to revise. */
export async function planRequest(request: string, context: Context, from?: Plan): Promise<Checked> {
  if (from?.undoes)
    throw rejected('usage/from', 'a rollback plan cannot be revised', 'make it again with: clanker rollback');
  if (from?.updates ?? from?.unchanged)
    throw rejected('usage/from', 'an update plan cannot be revised', 'revise the plan that it was made from');
  const provider = from?.provider ?? (await chooseCloud(context, request));
  const model = await openModel(context);
  if (!model) throw notReady('model/none', 'no model is configured', NO_MODEL_HINT);
  try {
    return await makePlan(request, { ...(await planningOn(provider, context)), model }, from);
  } finally {
    await model.close();
  }
}
