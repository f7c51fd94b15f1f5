import { rejected } from '../base/errors.ts';
import { say, type Target } from '../base/events.ts';
import { type Json, mapValues, own, stringsIn, tryJson } from '../base/json.ts';
import { didYouMean } from '../base/text.ts';
import { listNames } from '../plan/placeholders.ts';
import type { Plan } from '../plan/schema.ts';
import { asTexts, isSecretVar, namesUsedIn } from '../plan/vars.ts';
import type { Values } from '../providers/cloud.ts';
import type { ApplyOptions } from './options.ts';

export interface Inputs {
  values: Record<string, Json>;
  secret: Set<string>;
  /** Where each secret that has no value yet is to be read. */
  sources?: Record<string, string>;
  /** The secrets that have neither a value nor a source. An update takes them to be as they were. */
  unsetSecrets?: string[];
  /** The plain values that the plan uses, each with whether it is only the plan's default. */
  chosen?: Record<string, { value: Json; isDefault: boolean }>;
}

type Given = Pick<ApplyOptions, 'vars' | 'secretVars' | 'secrets' | 'host' | 'cloud'>;

/** The values that come from the user and from the plan's defaults. One that is missing is asked for. */
export async function gatherInputs(plan: Plan, options: Given): Promise<Inputs> {
  const { vars, secretVars, host } = options;
  const used = namesUsedIn(plan);
  const answers: Record<string, Json> = {};
  for (const [name, { description, from, default: fallback }] of Object.entries(plan.vars ?? {})) {
    if ((own(vars, name) ?? own(secretVars, name) ?? from ?? fallback) !== undefined || !used.has(name)) continue;
    const secret = isSecretVar(plan, name);
    const about = `<${name}>${description ? ` (${description})` : ''}`;
    const hint = secret ? `set the variable ${name} and pass --secret ${name}` : `pass --var ${name}=…`;
    const answer = await host.input?.(`A value for ${about}:`, secret);
    if (!answer) throw rejected('wiring/unbound', `the plan needs a value for ${about}`, hint);
    answers[name] = answer;
  }
  return knownInputs(plan, options, answers);
}

/** As `gatherInputs`, but one that is missing stays so. */
export function knownInputs(
  plan: Plan,
  { vars, secretVars, secrets, host, cloud }: Given,
  answers: Record<string, Json> = {},
): Inputs {
  const used = namesUsedIn(plan);
  const given: Record<string, Json> = { ...vars, ...secretVars, ...answers };
  for (const name of Object.keys(given).filter((key) => !used.has(key)))
    say(host, 'warning', [`the plan does not use <${name}>`, didYouMean(name, used)].filter(Boolean).join('; '));

  const defaults: Record<string, Json> = {};
  const sources: Record<string, string> = {};
  for (const [name, { from, default: fallback }] of Object.entries(plan.vars ?? {})) {
    if (own(given, name) !== undefined || !used.has(name)) continue;
    if (from !== undefined) sources[name] = from;
    else if (fallback !== undefined) defaults[name] = asTexts(fallback);
  }

  const lists = listNames(plan.commands);
  const shaped = mapValues(given, (value, name) =>
    shape(name, value, own(plan.vars, name)?.default ?? (lists.has(name) ? [] : undefined)),
  );
  const values = { ...cloud.builtIns(plan), ...defaults, ...shaped };
  const secret = new Set([
    ...Object.keys(secretVars),
    ...Object.keys({ ...defaults, ...sources, ...given }).filter((name) => isSecretVar(plan, name)),
  ]);
  for (const name of Object.keys(vars).filter(
    (key) => used.has(key) && secret.has(key) && !own(plan.vars, key)?.secret,
  ))
    say(
      host,
      'warning',
      `<${name}> is taken as a secret by its name, so it does not tell runs apart; "secret" in the plan's vars decides that`,
    );
  for (const text of [...secret].flatMap((name) => stringsIn(own(values, name)))) secrets.add(text);
  const plain = Object.entries({ ...defaults, ...shaped }).filter(([name]) => used.has(name) && !secret.has(name));
  const chosen = Object.fromEntries(plain.map(([name, value]) => [name, { value, isDefault: name in defaults }]));
  return { values, secret, sources, chosen };
}

/** Text for a list or a map is JSON, or for a list its items with commas between. */
function shape(name: string, value: Json, like: Json | undefined): Json {
  if (typeof value !== 'string' || typeof like !== 'object') return asTexts(value);
  const parsed = tryJson(value);
  if (typeof parsed === 'object' && parsed !== null) return asTexts(parsed);
  if (Array.isArray(like) && !/^\s*[[{]/.test(value))
    return value === '' ? [] : value.split(',').map((item) => item.trim());
  throw rejected(
    'usage/var',
    `<${name}> is ${Array.isArray(like) ? 'a list' : 'a map'}, and its value is not valid JSON`,
  );
}

export function baseValues({ values, secret }: Inputs, target: Target, deployId: string): Values {
  const fixed: Record<string, Json> = { REGION: target.region, ACCOUNT_ID: target.account };
  return {
    lookup: (name) => own(fixed, name) ?? own(values, name) ?? (name === 'DEPLOY_ID' ? deployId : undefined),
    isSecret: (name) => secret.has(name),
  };
}
