import { rejected } from '../base/errors.ts';
import { say, type Target } from '../base/events.ts';
import { type Json, own } from '../base/json.ts';
import { didYouMean } from '../base/text.ts';
import type { Values } from '../clouds/cloud.ts';
import { namesUsedBy, placeholdersIn } from '../plan/placeholders.ts';
import type { Plan } from '../plan/schema.ts';
import type { Applying } from './options.ts';

export interface Inputs {
  values: Record<string, Json>;
  secret: Set<string>;
}

/** The values that come from the user and from the plan's defaults. */
export function gatherInputs(plan: Plan, { vars, secretVars, secrets, host, cloud }: Applying): Inputs {
  const declared = Object.entries(plan.vars ?? {});
  const defaults = declared.flatMap(([name, variable]) =>
    variable.default === undefined ? [] : [[name, String(variable.default)]],
  );
  const values: Record<string, string> = {
    ...cloud.builtIns(plan),
    ...Object.fromEntries(defaults),
    ...vars,
    ...secretVars,
  };
  const used = new Set([
    ...plan.commands.flatMap(namesUsedBy),
    ...Object.values(plan.outputs ?? {}).flatMap(placeholdersIn),
  ]);
  for (const [name, { description, secret }] of declared) {
    if (own(values, name) !== undefined || !used.has(name)) continue;
    const hint = secret ? `set the variable ${name} and pass --secret ${name}` : `pass --var ${name}=…`;
    throw rejected(
      'wiring/unbound',
      `the plan needs a value for <${name}>${description ? `: ${description}` : ''}`,
      hint,
    );
  }
  for (const name of Object.keys({ ...vars, ...secretVars })) {
    if (!used.has(name))
      say(host, 'warning', [`the plan does not use <${name}>`, didYouMean(name, used)].filter(Boolean).join('; '));
  }
  const secret = new Set([
    ...Object.keys(secretVars),
    ...declared.flatMap(([name, variable]) => (variable.secret ? name : [])),
  ]);
  for (const name of secret) secrets.add(own(values, name) ?? '');
  return { values, secret };
}

export function baseValues({ values, secret }: Inputs, target: Target, deployId: string): Values {
  const all = { DEPLOY_ID: deployId, ...values, REGION: target.region, ACCOUNT_ID: target.account };
  return { lookup: (name) => own<Json>(all, name), isSecret: (name) => secret.has(name) };
}
