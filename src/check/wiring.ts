import type { Finding } from '../base/events.ts';
import { didYouMean, parseDuration } from '../base/text.ts';
import { PATH_HELP, parsePath } from '../plan/path.ts';
import {
  loopsOf,
  namesBoundBy,
  namesNeededBy,
  placeholdersIn,
  solePlaceholder,
  sourceNames,
} from '../plan/placeholders.ts';
import type { Loop, Plan, Until } from '../plan/schema.ts';
import { type Cloud, type Command, error, type Issue } from '../providers/cloud.ts';

// Explaining a name reads the whole plan.
const MOST_EXPLAINED = 20;

/** Each placeholder is bound before its use, each path is in the grammar, and `after` points backwards. */
export function checkWiring(plan: Plan, commands: Command[], given: ReadonlySet<string>, cloud: Cloud): Finding[] {
  const bound = new Set(given);
  const ids = new Set<string>();
  const reported = new Set<string>();
  const unbound = (names: string[], index: number): Issue[] =>
    names.flatMap((name) => {
      if (bound.has(name) || reported.has(name)) return [];
      reported.add(name);
      const later = plan.commands.findIndex((step) => Object.hasOwn(step.produces ?? {}, name));
      if (later >= 0)
        return error(
          'wiring/used-too-early',
          `<${name}> is used before step ${later + 1} produces it`,
          'move that step up',
        );
      const special = reported.size > MOST_EXPLAINED ? undefined : cloud.howToBind?.(name, plan.commands, index);
      const hint = special ? `${special}, or pass --var ${name}=…` : howToGive(name);
      if (hint) return error('wiring/unbound', `<${name}> has no value`, hint);
      const near = didYouMean(name, bound);
      const ways = `add it to an earlier step's "produces", pass --var ${name}=…, or write <!${name}> for the text itself`;
      return error('wiring/unbound', `<${name}> has no value`, near ? `${near} If not, ${ways}` : ways);
    });
  const findings = plan.commands.flatMap((step, index) => {
    const produces = Object.entries(step.produces ?? {});
    const issues = [
      ...unbound(namesNeededBy(step), index),
      ...loopsOf(step).flatMap((loop) => checkLoop(loop, plan, bound)),
      ...produces.flatMap(([name, path]) =>
        parsePath(path) ? [] : error('wiring/bad-path', `the path for ${name} cannot be read: ${path}`, PATH_HELP),
      ),
      ...(step.until ? checkUntil(step.until, commands[index]) : []),
      ...(step.after ?? []).flatMap((id) =>
        ids.has(id)
          ? []
          : error('wiring/unknown-step', `"after" names "${id}", which is no earlier step's id`, didYouMean(id, ids)),
      ),
      ...(step.id !== undefined && ids.has(step.id)
        ? [error('wiring/duplicate-id', `the id "${step.id}" is used twice`)]
        : []),
    ];
    for (const [name] of produces) bound.add(name);
    if (step.id !== undefined) ids.add(step.id);
    return issues.map((issue) => ({ step: index + 1, ...issue }));
  });
  const outputs = unbound(Object.values(plan.outputs ?? {}).flatMap(placeholdersIn), plan.commands.length);
  return [...findings, ...outputs.map((issue) => ({ step: null, ...issue, message: `outputs: ${issue.message}` }))];
}

/** For the values that Clanker makes up, or takes from the environment unasked. */
function howToGive(name: string): string | undefined {
  const [, variable] = /^ENV_([A-Z]\w*)$/.exec(name) ?? [];
  if (variable) return `pass --secret ${variable} to read that environment variable, or --var ${name}=…`;
  if (name.endsWith('USER_DATA'))
    return `no start-up script is written for you: pass yours with --var ${name}="$(cat script.sh)"`;
  if (/^IMAGE_(URI|TAG|DIGEST)$/.test(name))
    return `applying a plan builds no image: push one and pass --var ${name}=…, or make a new plan with: clanker deploy`;
  if (/_(TOKEN|PASSWORD|SECRET|API_KEY)$/.test(name))
    return `pass --secret ${name} to read that environment variable, or add it to an earlier step's "produces"`;
  return undefined;
}

function checkUntil({ path, values, timeout }: Until, command: Command | undefined): Issue[] {
  const faults = [
    command?.effect !== 'read' &&
      error(
        'wiring/until',
        `"until" would repeat ${command?.title}, which is not a read`,
        'put it on a read after this step',
      ),
    !parsePath(path) && error('wiring/bad-path', `the path of "until" cannot be read: ${path}`, PATH_HELP),
    Array.isArray(values) && values.length === 0 && error('wiring/until', '"until" waits for no value'),
    timeout !== undefined &&
      parseDuration(String(timeout)) === undefined &&
      error('wiring/until', `the timeout of "until" is a duration like 90s or 10m, not "${timeout}"`),
  ];
  return faults.filter((fault) => fault !== false);
}

function checkLoop(loop: Loop, { vars = {} }: Plan, bound: ReadonlySet<string>): Issue[] {
  const source = loop.in ?? loop.count;
  const taken = namesBoundBy(loop).find((name) => bound.has(name));
  const isText =
    typeof source === 'string' && !solePlaceholder(source) && !(loop.count !== undefined && /^\d+$/.test(source));
  const secret = sourceNames(loop).find((name) => vars[name]?.secret || vars[name]?.from);
  return [
    taken !== undefined && error('wiring/loop', `the loop's <${taken}> already has a value`, 'give "as" another name'),
    isText && error('wiring/loop', `a loop runs over a list, a number or one placeholder, not "${source}"`),
    secret !== undefined && error('wiring/loop', `a loop cannot run over the secret <${secret}>`),
  ].filter((fault) => fault !== false);
}
