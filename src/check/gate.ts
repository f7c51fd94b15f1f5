import type { Config } from '../base/config/load.ts';
import type { Finding } from '../base/events.ts';
import { didYouMean, matchesGlob } from '../base/text.ts';
import { hasPlaceholder } from '../plan/placeholders.ts';
import { type Cloud, type Command, error, type Issue, warning } from '../providers/cloud.ts';

export interface RunPolicy {
  policies: Config['policies'];
  /** The region of steps that name none. */
  region?: string;
  /** The one account that may be changed. */
  account?: string;
  destroyer: boolean;
}

// `iam create-user` and `iam:CreateUser` are the same rule.
const fold = (title: string): string => title.replace(':', ' ').replaceAll('-', '');

/** Why a command may not run. The checker asks this of the plan, and the executor of every command that it sends. */
export function violations(command: Command, { policies, region, account, destroyer }: RunPolicy): Issue[] {
  const places = [command.region ?? region ?? [], command.otherRegions ?? []]
    .flat()
    .filter((one) => !hasPlaceholder(one));
  const denials = policies.flatMap(({ file, policy: { deny = {} } }) => {
    const isNamed = (pattern: string): boolean =>
      command.aliases.some((alias) => matchesGlob(fold(pattern), fold(alias)));
    const rules = [
      ['operation', command.title, deny.operations?.find(isNamed)],
      ['service', command.title, deny.services?.find((service) => isNamed(`${service} *`))],
      ...[...new Set(places)].map((place) => [
        'region',
        `the region ${place}`,
        deny.regions?.find((pattern) => matchesGlob(pattern, place)),
      ]),
    ];
    return rules.flatMap(([kind, what, rule]) =>
      rule === undefined ? [] : error(`policy/denied-${kind}`, `${what} is denied by the rule "${rule}" in ${file}`),
    );
  });
  const destroys = command.effect === 'destroy' && !destroyer;
  const consent = destroys
    ? [error('policy/destroy', `${command.title} destroys something`, 'if that is meant, pass --destroyer')]
    : [];
  return [...command.refusals, ...strays(command, account), ...denials, ...consent];
}

/** The rule against losses that no review showed, in words, if a policy has it. */
export function overwriteDenial(policies: RunPolicy['policies']): string | undefined {
  const { file } = policies.find(({ policy }) => policy.overwrite === 'deny') ?? {};
  return file && `${file} has "overwrite: deny"`;
}

function strays({ title, accounts = [] }: Command, account: string | undefined): Issue[] {
  const named = accounts.find((one) => !hasPlaceholder(one) && one.toLowerCase() !== account?.toLowerCase());
  if (!named || !account) return [];
  return [
    error(
      'policy/redirect',
      `${title} would change ${named}, and the run is pinned to ${account}`,
      'write <ACCOUNT_ID>, or make it a plan of its own',
    ),
  ];
}

/** A misspelt rule denies nothing. It is only a warning, since another version of the CLI may have the operation. */
export function unmatchedRules({ policies, cloud }: Pick<RunPolicy, 'policies'> & { cloud: Cloud }): Finding[] {
  return policies.flatMap(({ file, policy: { deny = {} } }) =>
    [...(deny.operations ?? []), ...(deny.services ?? []).map((service) => `${service} *`)].flatMap((rule) => {
      const [service = ''] = rule.split(/[ :]/);
      // A longer rule is for a cloud whose commands have more words.
      const titles = service.includes('*') || rule.split(' ').length > 2 ? undefined : cloud.operations(service);
      if (!titles || titles.some((title) => matchesGlob(fold(rule), fold(title)))) return [];
      return {
        step: null,
        ...warning('policy/idle-rule', `the rule "${rule}" in ${file} matches no operation`, didYouMean(rule, titles)),
      };
    }),
  );
}
