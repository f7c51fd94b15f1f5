import type { Finding } from '../base/events.ts';
import { own } from '../base/json.ts';
import { didYouMean } from '../base/text.ts';
import { valueAt } from '../plan/bind.ts';
import { namesProducedBy, placeholdersIn, referencesOf } from '../plan/placeholders.ts';
import type { Plan } from '../plan/schema.ts';
import { SEALED_SOURCE } from '../plan/vars.ts';
import { type Cloud, error, type Issue, warning } from '../providers/cloud.ts';

export const groupsIn = ({ commands }: Plan): string[] => [...new Set(commands.flatMap(({ groups = [] }) => groups))];

/** The plan's variables and groups agree with its steps. */
export function checkVars(plan: Plan, cloud: Cloud, given: ReadonlySet<string>): Finding[] {
  const { vars = {}, only = [] } = plan;
  const groups = groupsIn(plan);
  const issues = Object.entries(vars).flatMap(([name, { from, secret, default: fallback }]): Issue[] => {
    const open = placeholdersIn(from ?? '').find(
      (other) => !given.has(other) || vars[other]?.from || vars[other]?.secret,
    );
    return [
      from !== undefined &&
        !from.startsWith(SEALED_SOURCE) &&
        !cloud.secretRead(from) &&
        error('wiring/secret-source', `<${name}> cannot be read from "${from}"`, cloud.secretSources),
      open !== undefined &&
        error('wiring/secret-source', `the source of <${name}> uses <${open}>, which is not a plain variable`),
      (secret || from !== undefined) &&
        fallback !== undefined &&
        warning('advice/inline-secret', `the secret <${name}> has a default, which anyone can read in the plan`),
    ].filter((issue) => issue !== false && issue !== undefined);
  });
  for (const group of only.filter((name) => !groups.includes(name)))
    issues.push(
      error(
        'wiring/unknown-group',
        `"only" names the group "${group}", which no step is in`,
        didYouMean(group, groups),
      ),
    );
  const produced = namesProducedBy(plan.commands);
  const fallback = (name: string): ReturnType<typeof valueAt> =>
    produced.has(name) ? undefined : own(vars, name)?.default;
  const keys = plan.commands.flatMap((step, index) =>
    referencesOf(step)
      .filter(
        (reference) =>
          placeholdersIn(`<${reference}>`).every((name) => fallback(name) !== undefined) &&
          valueAt(reference, fallback) === undefined,
      )
      .map((reference) => ({
        step: index + 1,
        ...warning('wiring/unknown-key', `the defaults have no value for <${reference}>`),
      })),
  );
  return [...issues.map((issue) => ({ step: null, ...issue })), ...keys];
}
