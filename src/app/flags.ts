import * as z from 'zod';
import { CONFIRM_MODES } from '../apply/options.ts';
import { rejected } from '../base/errors.ts';
import { parseDuration } from '../base/text.ts';
import { NAME } from '../plan/schema.ts';

const text = z.string().optional();
const on = z.boolean().default(false);
const list = z.array(z.string()).default([]);

/** Loose, for the per-provider flags such as --openai-key. */
export const Flags = z.looseObject({
  json: on,
  debug: on,
  config: text,
  maker: on,
  from: text,
  review: on,
  rehearse: on,
  apply: on,
  planFile: text,
  destroyer: on,
  dryRun: on,
  fresh: on,
  force: on,
  all: on,
  run: text,
  replace: list,
  orCreate: on,
  backup: z.boolean().default(true),
  digest: text,
  rollback: on,
  account: text,
  retarget: on,
  heal: z.boolean().default(true),
  timeout: text,
  parallel: text,
  confirm: z.enum(CONFIRM_MODES).default('risky'),
  var: list,
  varFile: list,
  only: list,
  step: text,
  secret: list,
  state: text,
  profile: text,
  region: text,
  endpointUrl: text,
  gcpProject: text,
  azureSubscription: text,
  cloudflareAccount: text,
  sandbox: on,
  aiProfile: text,
  // `doctor --model` may have no value, which reads as an empty one.
  model: z.union([z.string(), z.literal(true).transform(() => '')]).optional(),
  localModelInferenceUrl: text,
  ai: z.boolean().default(true),
  analyze: on,
  explore: on,
  path: text,
  name: text,
  domain: text,
  unset: list,
  follow: z.boolean().default(true),
  since: text,
  build: on,
  startCommand: text,
  buildCommand: text,
  outputDir: text,
  runtimeVersion: text,
  migrateCommand: text,
  provider: text,
  target: text,
  instanceType: text,
  newVpc: on,
  withoutCdn: on,
  enforceImageDeploy: on,
  evidence: on,
  agentTrace: on,
  observability: on,
  discovery: on,
  iam: on,
  roleArn: text,
  policyArn: text,
  allowApply: on,
  project: on,
  user: on,
  env: list,
  header: list,
  stage: list,
  fix: on,
  partial: on,
  format: text,
  done: on,
  notDone: on,
  acceptFix: on,
  port: text,
  open: z.boolean().default(true),
  notify: on,
});
export type Flags = z.infer<typeof Flags>;

export function requireName(name: string, flag: string): string {
  if (name === 'REGION' || name === 'ACCOUNT_ID') {
    throw rejected(
      'usage/var',
      `${flag} cannot set <${name}>, which comes from the account that the plan is applied to`,
      'choose that with --region and --profile',
    );
  }
  if (NAME.test(name)) return name;
  // Not quoted back: it may be a secret that was typed in the wrong place.
  throw rejected(
    'usage/var',
    `${flag} takes a name in capitals, digits and underscores`,
    'for example --var DOMAIN=example.com or --secret DB_PASSWORD',
  );
}

export function varsOf(flags: Flags): Record<string, string> {
  return Object.fromEntries(
    flags.var.map((pair) => {
      const [, name = '', value = ''] = /^([^=]*)=(.*)$/s.exec(pair) ?? [];
      return [requireName(name, '--var NAME=value'), value];
    }),
  );
}

export function secretsOf(flags: Flags): Record<string, string> {
  return Object.fromEntries(
    flags.secret.map((name) => {
      const value = process.env[requireName(name, '--secret')];
      if (!value)
        throw rejected(
          'usage/secret',
          `--secret ${name} reads the environment variable ${name}, which is empty or not set`,
        );
      return [name, value];
    }),
  );
}

export function timeoutOf({ timeout }: Flags): number | undefined {
  const ms = timeout === undefined ? undefined : parseDuration(timeout);
  if (timeout !== undefined && ms === undefined)
    throw rejected('usage/timeout', `--timeout takes a duration like 90s or 10m, not "${timeout}"`);
  return ms;
}

const MOST_PARALLEL = 64;

export function parallelOf({ parallel = '1' }: Flags): number {
  if (/^[1-9]\d*$/.test(parallel) && Number(parallel) <= MOST_PARALLEL) return Number(parallel);
  throw rejected('usage/parallel', `--parallel takes a number from 1 to ${MOST_PARALLEL}, not "${parallel}"`);
}

export function stepOf({ step }: Flags): number | undefined {
  if (step === undefined || /^[1-9]\d*$/.test(step)) return step === undefined ? undefined : Number(step);
  throw rejected('usage/step', `--step takes the number of a step, not "${step}"`);
}
