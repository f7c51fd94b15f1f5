import { notReady, rejected } from '../../base/errors.ts';
import { LOOK_TIMEOUT_MS } from '../../planner/ground.ts';
import { makePlan } from '../../planner/planner.ts';
import { chooseCloud, routeOf } from '../choose-cloud.ts';
import type { Action } from '../context.ts';
import { deliver } from '../deliver.ts';
import { givenNames, valuesOf } from '../var-files.ts';
import { NO_MODEL_HINT, openModel, placeOf, reach } from '../wiring.ts';

export const maker: Action = async (context) => {
  const { flags, host, secrets } = context;
  const request = context.args.join(' ').trim();
  if (request === '')
    throw rejected(
      'usage/request',
      '--maker needs a request',
      'for example: clanker ask --maker "a private bucket for logs"',
    );
  const vars = await valuesOf(flags);
  const model = await openModel(context);
  if (!model) throw notReady('model/none', 'no model is configured', NO_MODEL_HINT);
  for (const name of flags.secret) secrets.add(process.env[name] ?? '');
  const { cloud, connection } = await reach(await chooseCloud(context, request), context);
  const checked = await makePlan(request, {
    cloud,
    model,
    host,
    secrets,
    policies: context.config().policies,
    connect: async () => cloud.connect({ ...(await connection()), timeoutMs: LOOK_TIMEOUT_MS }),
    region: placeOf(cloud, context).region,
    given: givenNames(flags, vars),
    vars,
    destroyer: flags.destroyer,
    review: flags.review,
    rehearse: flags.rehearse,
  }).finally(() => model.reportUsage());
  return deliver(checked, context, 'plan.json', routeOf(context));
};
