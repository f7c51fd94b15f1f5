import { randomUUID } from 'node:crypto';
import { accountReaderFor, readerFor } from '../apply/step/send.ts';
import { rejected } from '../base/errors.ts';
import { type Checked, check } from '../check/check.ts';
import type { Model } from '../llm/model.ts';
import type { KeptFlags } from '../plan/app.ts';
import { literal } from '../plan/placeholders.ts';
import { ground } from '../planner/ground.ts';
import type { PlanOptions } from '../planner/options.ts';
import type { DeployOptions, Method } from '../providers/deploying.ts';
import type { Analysis } from './analysis/analysis.ts';
import type { Tree } from './analysis/tree.ts';
import { withEarlierValues } from './apps/carry-over.ts';
import type { EarlierDeploy } from './apps/earlier.ts';
import { withEstimate } from './cost.ts';
import { adapt } from './generate/adapt.ts';
import { appOf } from './generate/app.ts';
import { candidates, decide } from './generate/decide.ts';
import { renderBlueprints } from './generate/render.ts';
import { requireForms } from './generate/variables.ts';
import { optionally } from './optional.ts';

export interface Deploy extends Omit<PlanOptions, 'model' | 'destroyer'> {
  model?: Model;
  wishes: DeployOptions;
  /** Those of `given` that came with --secret. */
  secretNames: string[];
  /** Those of `vars` that came with --var. */
  typed: Record<string, string>;
  name?: string;
  earlier?: EarlierDeploy;
  /** The variables that the app is no longer to get. */
  unset: string[];
  flags: KeptFlags;
  /** The hosts in the addresses among its secrets. */
  hosts: string[];
}

export interface Deployment {
  checked: Checked;
  /** Where what it uploads was written. */
  folder: string;
  /** A model wrote some of its steps. */
  changesSteps: boolean;
}

/** Scripts give these at apply to a plan with no name, as version 0.1 asked for them. It read no Ruby or PHP. */
const askingForKeys = (analysis: Analysis): Analysis =>
  analysis.language === 'ruby' || analysis.language === 'php' ? analysis : { ...analysis, generatedEnv: [] };

/** A key that the cloud has made up stays, since data may be encrypted with it and nobody else has it. */
function withEarlierKeys(analysis: Analysis, { earlier }: Deploy): Analysis {
  const kept = earlier?.app.generated ?? [];
  const adding = (names: string[]): string[] => [...new Set([...names, ...kept])];
  return { ...analysis, generatedEnv: adding(analysis.generatedEnv), requiredEnv: adding(analysis.requiredEnv) };
}

/** An app keeps the method that it has. */
function targetFor({ wishes: { target }, earlier, name }: Deploy): string | undefined {
  if (!earlier) return target;
  const { method } = earlier;
  if ([undefined, method.target, method.name].includes(target)) return method.name;
  throw rejected(
    'deploy/not-built',
    `${name} runs with ${method.name}, and an app cannot move to --target ${target}`,
    'deploy it under another name',
  );
}

/** An app with a name is meant to be deployed again, so it is offered the methods that allow that, if any fits. */
function fittingFor(name: string | undefined, fitting: [Method, ...Method[]]): [Method, ...Method[]] {
  const [first, ...others] =
    name !== undefined && fitting[0].isUpdatable ? fitting.filter((one) => one.isUpdatable) : [];
  return first ? [first, ...others] : fitting;
}

/** An analysis to a checked plan. Nothing in the account is changed. */
export async function planDeploy(found: Analysis, tree: Tree, deploy: Deploy): Promise<Deployment> {
  const analysis = deploy.name === undefined ? askingForKeys(found) : withEarlierKeys(found, deploy);
  const { cloud, model, host, secretNames, typed, name, earlier } = deploy;
  requireForms({ ...deploy.vars, '--name': name, '--domain': deploy.wishes.domain });
  if (!analysis.language && !analysis.docker && !analysis.compose?.primary)
    throw rejected(
      'deploy/unknown-app',
      `no app was found in ${analysis.source}`,
      'add a Dockerfile, or name its folder with --path',
    );
  const plain = deploy.given.filter((one) => !secretNames.includes(one));
  const now = { given: { plain, secret: secretNames }, values: deploy.vars ?? {}, typed };
  const { corrected, ...values } = withEarlierValues(now, earlier, deploy.unset);
  const app = appOf(analysis, values.given);
  const asked = {
    ...deploy.wishes,
    instanceType: deploy.wishes.instanceType ?? deploy.vars?.INSTANCE_TYPE?.toString(),
    target: targetFor(deploy),
  };
  // Before the account is looked at, so that a combination that is not built costs no wait.
  candidates(cloud, app, asked);
  const { target, facts, sending } = await ground(cloud.deploying.scan, deploy);
  const region = target?.region ?? deploy.region;
  const wishes = { ...asked, region };
  const { method, why } = await decide(
    fittingFor(name, candidates(cloud, app, wishes)),
    wishes.target ? undefined : model,
    {
      ...{ analysis, account: facts, wishes, databases: app.databases },
    },
  );
  const {
    folder,
    notes = [],
    ...body
  } = await renderBlueprints({
    ...{ cloud, analysis, tree, app, method, wishes, facts, name, earlier, ...values },
    ...{ read: sending && readerFor(sending), hosts: deploy.hosts, givenNow: deploy.given },
  });
  const single = name !== undefined && !method.isUpdatable && `A second deploy of it is not built for ${method.name}.`;
  const warnings = [...(body.app?.warnings ?? []), ...(single ? [single] : [])];
  const what = analysis.overlay ?? analysis.framework ?? analysis.language ?? 'container';
  const plan = {
    version: 1 as const,
    id: name === undefined ? randomUUID() : `app:${name}`,
    createdAt: new Date().toISOString(),
    provider: cloud.name,
    target: region ? { account: target?.account, region } : undefined,
    question: `Deploy ${analysis.source}`,
    summary: `Deploy ${name ?? analysis.name} (${what}) with ${method.name}`,
    ...body,
    app: { ...body.app, flags: deploy.flags, corrected, warnings: warnings.length > 0 ? warnings : undefined },
    notes: earlier ? notes : [literal(`Why ${method.name}: ${why}.`), ...notes],
  };
  const checking = { ...deploy, region, destroyer: false };
  const checked = check(plan, checking);
  // A release is priced as an update, and must be the same plan whatever the prices are, or it could not be continued.
  const priced = async (final: Checked): Promise<Checked> =>
    earlier || !final.ok ? final : withEstimate(final, cloud, sending && accountReaderFor(sending));
  // Each later deploy writes the plan again, and would take a model's steps out.
  if (!model || !checked.ok || name !== undefined)
    return { checked: await priced(checked), folder, changesSteps: false };
  const job = {
    ...checking,
    model,
    sections: { analysis: JSON.stringify(analysis), account: JSON.stringify(facts) },
  };
  const chosen = [...deploy.given, ...(wishes.instanceType ? ['INSTANCE_TYPE'] : [])];
  const adapted = await optionally(host, 'Adapting the blueprint', () => adapt(checked, job, chosen));
  return { changesSteps: false, ...adapted, checked: await priced(adapted?.checked ?? checked), folder };
}
