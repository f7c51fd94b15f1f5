import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { givenFor } from '../../app/apply.ts';
import { routeOf } from '../../app/choose-cloud.ts';
import type { Action, Context } from '../../app/context.ts';
import { destinationOf, keptFlags, releaseOf } from '../../app/deploy.ts';
import { varsOf } from '../../app/flags.ts';
import { planningOn } from '../../app/plan.ts';
import { openModel } from '../../app/services.ts';
import { EXIT, undecided } from '../../base/errors.ts';
import { printable } from '../../base/text.ts';
import { analyze } from '../../deploy/analysis/analyze.ts';
import { explore } from '../../deploy/analysis/explore.ts';
import { withSource } from '../../deploy/analysis/source.ts';
import { type Deployment, planDeploy } from '../../deploy/deploy.ts';
import { formatPlan } from '../../plan/schema.ts';
import { namesUsedIn } from '../../plan/vars.ts';
import { deliver, showReview } from '../deliver.ts';
import { analysisAsText } from '../render/analysis.ts';
import { print, printJson } from '../render/host.ts';
import { applyAndReport } from './apply.ts';

/** A secret that is a URL, such as a database's, tells which host the app must be able to reach. */
const hostsIn = (values: unknown[]): string[] =>
  values.flatMap(
    (value) => /@([\w.-]+)[^@]*$/.exec(String(value))?.[1] ?? /^([\w-]+\.)+\w+$/.exec(String(value))?.[0] ?? [],
  );

export const deploy: Action = async (asked) => {
  const [repository = '.'] = asked.args;
  // Chosen first, so that a cloud that we lack costs no clone and no model call.
  const destination = asked.flags.analyze ? undefined : await destinationOf(asked);
  const context = destination?.context ?? asked;
  const { flags, host, secrets } = context;
  const model = flags.ai && (!flags.analyze || flags.explore) ? await openModel(context) : undefined;
  const deployment = await withSource(repository, host, secrets, async (source) => {
    const found = analyze(source, flags.path, flags);
    const analysis = model && !found.overlay ? await explore(found, source.tree, model) : found;
    if (!destination) {
      host.notify({ type: 'activity', text: '' });
      return flags.json ? printJson(analysis) : print(printable(analysisAsText(analysis)));
    }
    const planning = await planningOn(destination.provider, context);
    return planDeploy(analysis, source.tree, {
      ...{ ...planning, model, wishes: flags, secretNames: flags.secret, typed: varsOf(flags) },
      ...{ name: flags.name, earlier: destination.earlier, unset: flags.unset, flags: keptFlags(context) },
      hosts: hostsIn([...flags.secret.map((name) => process.env[name]), ...Object.values(planning.vars ?? {})]),
    });
  }).finally(() => model?.close());
  if (!deployment || !destination) return EXIT.done;
  const { earlier } = destination;
  if (earlier && deployment.checked.ok)
    deployment.checked = await releaseOf(deployment.checked.plan, { ...destination, earlier });
  const route = [...routeOf(context), ...flagsFor(deployment, context)];
  return flags.apply ? applyNow(deployment, context) : deliver(deployment.checked, context, 'plan.json', route);
};

/** The values that applying it will need. */
const flagsFor = ({ checked }: Deployment, { flags }: Context): string[] => [
  ...flags.varFile.flatMap((file) => ['--var-file', file]),
  ...Object.entries(checked.plan.vars ?? {}).flatMap(([name, { secret, from, default: fallback }]) => {
    const isInFile = flags.varFile.length > 0 && checked.vars?.[name] !== undefined;
    return (fallback ?? from) !== undefined || isInFile ? [] : secret ? ['--secret', name] : ['--var', `${name}=…`];
  }),
];

async function applyNow({ checked, folder, changesSteps }: Deployment, context: Context): Promise<number> {
  const { flags, host } = context;
  showReview(checked, context);
  const planFile = posix.join(folder, `plan-${randomUUID().slice(0, 8)}.json`);
  writeFileSync(planFile, formatPlan(checked.plan), { flag: 'wx' });
  // A release has its plain values written in, and needs only the secrets that have changed.
  const used = namesUsedIn(checked.plan);
  const isUsed = (given: string): boolean => !flags.name || used.has(given.replace(/=.*/s, ''));
  const needed = { ...flags, var: flags.var.filter(isUsed), secret: flags.secret.filter(isUsed), planFile };
  const passed = {
    '--var': needed.var,
    '--var-file': flags.varFile,
    '--secret': needed.secret,
    '--region': flags.region,
    '--state': flags.state,
    '--config': flags.config,
  };
  const words = [
    ...['ask', '--apply', '--plan-file', planFile, ...routeOf(context), ...(flags.destroyer ? ['--destroyer'] : [])],
    ...Object.entries(passed).flatMap(([flag, values = []]) => [values].flat().flatMap((value) => [flag, value])),
  ];
  // What a repository says can sway a model, so its steps are not run unseen.
  if (
    changesSteps &&
    flags.confirm !== 'never' &&
    !(await host.confirm('A model wrote some of these steps. Apply the plan?'))
  )
    throw undecided(
      'policy/declined',
      'a model wrote some of the steps, and nobody has approved them',
      `review ${planFile}, then run: clanker apply ${planFile}`,
    );
  const applying = { ...context, flags: needed };
  return applyAndReport(checked.plan, await givenFor(applying), applying, words);
}
