import type { Finding, PlannedChange, Target } from '../base/events.ts';
import { type Json, mapValues } from '../base/json.ts';
import { once } from '../base/memo.ts';
import type { Secrets } from '../base/secrets.ts';
import type { Plan } from '../plan/schema.ts';
import type { Cloud, Command, Edit, Fixer } from '../providers/cloud.ts';
import type { Cost } from '../providers/cost.ts';
import type { KnownStep } from '../providers/known-step.ts';
import { CLANKER_TOKENS, checkZipTokens, unsupportedStep } from './clanker-tokens.ts';
import { checkDeploy } from './deploy.ts';
import { applyFixers, type Fix } from './fix.ts';
import { type FormerSteps, formerSteps } from './former-steps.ts';
import { type RunPolicy, unmatchedRules, violations } from './gate.ts';
import { checkInlineSecrets, withLikelySecrets } from './inline-secrets.ts';
import { knownStepsOf, unrolledStepsOf } from './known-steps.ts';
import { withKnownValues } from './known-values.ts';
import { checkMerges } from './merge.ts';
import { checkFilesExist } from './missing-files.ts';
import { checkSavedValues, withSavedFiles } from './saved-values.ts';
import { type SecretInputs, secretInputs } from './secret-inputs.ts';
import { checkSpellings, dollarPlaceholders, otherSpellings } from './spelling.ts';
import { checkVars } from './vars.ts';
import { checkWiring } from './wiring.ts';

export interface CheckOptions extends RunPolicy {
  cloud: Cloud;
  /** The names that the user binds. */
  given: string[];
  /** Their values, secrets aside. */
  vars?: Record<string, Json>;
  /** Also fix the plan, beyond what keeps its meaning. */
  fix?: boolean;
}

export interface Checked {
  plan: Plan;
  /** The plan before it was normalised or fixed. */
  original: Plan;
  commands: Command[];
  findings: Finding[];
  fixes: Fix[];
  former: FormerSteps;
  /** The values that it was checked with. */
  vars?: Record<string, Json>;
  secretInputs: SecretInputs;
  /** What its steps act on, as far as that is known. */
  resourceNames: string[];
  ok: boolean;
  /** Its steps with the values that are known: those of the plan and the user, and after a diff those of the account. */
  knownSteps(): KnownStep[];
  /** The same with no value from the account, so that its placeholders still say which step builds on which. */
  writtenSteps(): KnownStep[];
  cost?: Cost;
  /** The region that it was priced in, where no account was read. */
  region?: string;
  /** What it would do to an account. `unseen`: a look was tried, and the account could not be reached. */
  diff?: { target: Target; changes: PlannedChange[] } | 'unseen';
  /** For a revised plan: how its steps differ from those of the earlier one. */
  revisions?: string[];
}

/** Hides from now on the secrets in a plan's steps and in its values. */
export function hideSecretsOf({ commands, secretInputs: { texts }, resourceNames }: Checked, secrets: Secrets): void {
  secrets.protect(resourceNames);
  for (const secret of commands.flatMap((command) => command.secrets)) secrets.add(secret);
  for (const text of texts) secrets.suspect(text);
}

/** The numbers of the steps that destroy, by their commands or as the diff shows. */
export const destroyingSteps = ({ commands, diff }: Checked): number[] => [
  ...commands.flatMap(({ effect }, i) => (effect === 'destroy' ? i + 1 : [])),
  ...(typeof diff === 'object' ? diff.changes.flatMap(({ step, destroys }) => (destroys ? step : [])) : []),
];

export const errorsIn = (findings: Finding[]): Finding[] => findings.filter(({ severity }) => severity === 'error');

/** It says that the plan's resources would not work together. */
export const isGraphFinding = ({ code }: Finding): boolean => code.startsWith('graph/');

export const byStep = (findings: Finding[]): Finding[] => findings.toSorted((a, b) => (a.step ?? 0) - (b.step ?? 0));

/** The one pipeline behind `plan`, `apply`, `check` and `show`. It needs no network and no credentials. */
export function check(original: Plan, checking: CheckOptions): Checked {
  const { cloud } = checking;
  const given = new Set([...checking.given, ...Object.keys(original.vars ?? {}), 'REGION', 'ACCOUNT_ID', 'DEPLOY_ID']);
  const runPolicy = { ...checking, region: checking.region ?? original.target?.region };
  const inspect = (plan: Plan): Pick<Checked, 'commands' | 'findings'> => {
    const commands = cloud.describeAll(plan.commands).map((command, i) => withSavedFiles(command, plan.commands[i]));
    const own = commands.flatMap((command, index) => {
      const unsupported = unsupportedStep(plan.commands[index]);
      if (unsupported) return { step: index + 1, ...unsupported };
      // What may not run at all need not be spelt right.
      const problems = command.refusals.length > 0 ? [] : command.problems;
      return [...violations(command, runPolicy), ...problems].map((issue) => ({ step: index + 1, ...issue }));
    });
    const wiring = checkWiring(plan, commands, new Set([...given, ...Object.keys(cloud.builtIns(plan))]), cloud);
    return {
      commands,
      findings: byStep([
        ...own,
        ...wiring,
        ...checkVars(plan, cloud, given),
        ...checkSavedValues(plan, commands, cloud),
        ...checkSpellings(plan, given),
        ...checkZipTokens(plan),
        ...checkMerges(plan, commands),
        ...checkDeploy(plan, cloud),
        ...cloud.findings(plan),
      ]),
    };
  };
  const ready = (fixers: Fixer[]): ((plan: Plan) => Edit[])[] =>
    fixers.map((fixer) => (plan) => fixer(plan, given, runPolicy.region));
  const basic = [dollarPlaceholders, ...cloud.normalisers];
  const forClanker = [...CLANKER_TOKENS, ...(cloud.clankerNormalisers ?? [])];
  const normalisers = [...basic, ...forClanker];
  // The basic ones end first, so that each step passes through the form that an older journal has.
  const plain = applyFixers({ plan: original, fixes: [], replaced: [] }, ready(basic));
  let fixed = applyFixers(plain, ready(forClanker));
  if (fixed !== plain) fixed = applyFixers(fixed, ready(normalisers));
  if (checking.fix) {
    const countErrors = (plan: Plan): number => errorsIn(inspect(plan).findings).length;
    fixed = applyFixers(fixed, ready([...normalisers, otherSpellings, ...cloud.fixers]), countErrors);
  }
  const defaults = mapValues(fixed.plan.vars ?? {}, (variable) => variable.default);
  const values = {
    ...defaults,
    ...Object.fromEntries(checking.given.map((name) => [name, undefined])),
    ...checking.vars,
  };
  const { findings, subjects, ...known } = withKnownValues(fixed.plan, runPolicy, values, inspect(fixed.plan));
  const commands = known.commands.map((command) => withLikelySecrets(command, subjects));
  const knownSteps = once(() => knownStepsOf(fixed.plan, { ...cloud.builtIns(fixed.plan), ...values }));
  // A rollback puts back parts of what was there, and a step that cannot be read or is out of order leaves a hole in the graph.
  const isWhole =
    !original.undoes && !errorsIn(findings).some(({ code }) => code.startsWith('syntax/') || code === 'wiring/order');
  return {
    plan: fixed.plan,
    original,
    fixes: fixed.fixes,
    former: formerSteps(fixed.replaced, fixed.plan.commands, cloud),
    vars: checking.vars,
    secretInputs: secretInputs(fixed.plan, cloud, values),
    resourceNames: subjects,
    knownSteps,
    writtenSteps: () => unrolledStepsOf(fixed.plan, { ...cloud.builtIns(fixed.plan), ...values }),
    commands,
    findings: byStep([
      ...unmatchedRules(checking),
      ...findings,
      ...checkFilesExist(commands),
      ...checkInlineSecrets(commands),
      ...(isWhole ? (cloud.graphFindings?.(knownSteps(), { ...original.target, region: runPolicy.region }) ?? []) : []),
    ]),
    ok: errorsIn(findings).length === 0,
  };
}
