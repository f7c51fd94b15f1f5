import { EXIT, notReady, rejected } from '../../base/errors.ts';
import { paintFor } from '../../base/paint.ts';
import { count, printable } from '../../base/text.ts';
import { type Checked, errorsIn } from '../../check/check.ts';
import { reviewOf } from '../../check/review/model.ts';
import { reviewAsText } from '../../check/review/text.ts';
import { formatPlan } from '../../plan/schema.ts';
import { LOOK_TIMEOUT_MS } from '../../planner/ground.ts';
import { makePlan } from '../../planner/planner.ts';
import type { Action, Context } from '../context.ts';
import { givenNames, varsOf } from '../flags.ts';
import { print } from '../render/host.ts';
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
  const model = await openModel(context);
  if (!model) throw notReady('model/none', 'no model is configured', NO_MODEL_HINT);
  for (const name of flags.secret) secrets.add(process.env[name] ?? '');
  const { cloud, connection } = await reach(providerOf(context), context);
  const checked = await makePlan(request, {
    cloud,
    model,
    host,
    secrets,
    policies: context.config().policies,
    connect: async () => cloud.connect({ ...(await connection()), timeoutMs: LOOK_TIMEOUT_MS }),
    region: placeOf(context).region,
    given: givenNames(flags),
    vars: varsOf(flags),
    destroyer: flags.destroyer,
    review: flags.review,
    rehearse: flags.rehearse,
  }).finally(() => model.reportUsage());
  return deliver(checked, context);
};

function providerOf({ flags, config }: Context): string {
  const [named, rival] = ['aws', 'gcp', 'azure', 'cloudflare'].filter((name) => flags[name] === true);
  if (rival) throw rejected('usage/cloud', `a plan is for one cloud, not both --${named} and --${rival}`);
  return named ?? config().values.infra?.default_provider ?? 'aws';
}

/** The review on stderr, and on stdout the plan, but only if it is fit to apply. */
export function deliver(checked: Checked, { flags, host }: Context): number {
  const { stderr } = process;
  const review = reviewOf(checked);
  if (flags.json)
    for (const finding of [...review.fixes, ...review.findings]) host.notify({ type: 'finding', ...finding });
  else
    stderr.write(`\n${reviewAsText(review, { paint: paintFor(stderr), width: stderr.columns || 120, full: false })}\n`);
  if (!checked.ok)
    throw rejected(
      'plan/rejected',
      `the plan has ${count(errorsIn(checked.findings).length, 'error')}, so it was not printed`,
    );
  print(printable(formatPlan(checked.plan)));
  const destroyer = checked.plan.destroyer ? ' --destroyer' : '';
  if (!flags.json)
    stderr.write(
      `See every argument with: clanker show plan.json\nRun it with:             clanker ask --apply${destroyer} < plan.json\n`,
    );
  return EXIT.done;
}
