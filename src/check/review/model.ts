import { describeTarget, type Effect, type Finding } from '../../base/events.ts';
import { type Json, own } from '../../base/json.ts';
import { Secrets } from '../../base/secrets.ts';
import { count, oneLine, printable } from '../../base/text.ts';
import { literal, loopsOf } from '../../plan/placeholders.ts';
import type { Plan, Step } from '../../plan/schema.ts';
import { namesUsedIn, SEALED_SOURCE } from '../../plan/vars.ts';
import type { Command } from '../../providers/cloud.ts';
import type { Cost } from '../../providers/cost.ts';
import { dependencies } from '../../providers/dependencies.ts';
import { type Checked, destroyingSteps, hideSecretsOf } from '../check.ts';
import { type ChangesView, changesView } from './changes.ts';
import { cleanCost } from './cost.ts';
import { layOutCommand } from './layout.ts';

export interface Flag {
  kind: 'destroys' | 'grants' | 'exposes' | 'bills' | 'region' | 'file' | 'repeats' | 'group' | 'merges';
  text: string;
}

export interface Row {
  number: number;
  effect: Effect;
  title: string;
  subject: string;
  reason: string;
  flags: Flag[];
  /** Every argument, laid out over lines. */
  command: string;
  /** The numbers of the steps that it builds on. */
  needs: number[];
}

/** All that a review says, free of secrets and control characters. The three formats only arrange it. */
export interface Review {
  title: string;
  facts: [label: string, text: string][];
  /** What a deploy drops or is unsure of, which comes first. */
  warnings: string[];
  /** The data that the plan deletes, which comes before its steps. */
  loses: string[];
  /** What it would do to an account, if one was read. */
  changes?: ChangesView;
  rows: Row[];
  cost?: Cost;
  findings: Finding[];
  fixes: Finding[];
  lists: [heading: string, items: string[]][];
}

export const WARNINGS_HEADING = 'Dropped or unsure';
export const LOSES_HEADING = 'Data that will be deleted';

const EFFECTS: Effect[] = ['create', 'change', 'destroy', 'read'];
const ATTENTION = {
  destroys: 'destroys',
  grants: 'grants access',
  exposes: 'exposes to the internet',
  bills: 'bills by the hour',
  file: 'uses local files',
  region: 'names its own region',
  repeats: 'repeats',
};

export function reviewOf(checked: Checked, digest = ''): Review {
  const { plan, commands, findings, fixes, vars = {}, secretInputs } = checked;
  const secrets = new Secrets();
  hideSecretsOf(checked, secrets);
  const line = (text = ''): string => oneLine(secrets.redact(text));
  const needs = dependencies(plan.commands, commands);
  const destroying = new Set(destroyingSteps(checked));
  const rows = plan.commands.flatMap((step, index): Row[] => {
    const command = commands[index];
    if (!command) return [];
    const hidden: Step = {
      ...step,
      args: step.args.map((arg) => secrets.redact(arg)),
      stdin: step.stdin && secrets.redact(step.stdin),
    };
    return [
      {
        number: index + 1,
        effect: destroying.has(index + 1) ? 'destroy' : command.effect,
        title: line(command.title),
        subject: line(command.subject),
        reason: line(step.reason),
        flags: [
          ...flagsOf(destroying.has(index + 1) ? { ...command, effect: 'destroy' } : command, plan.target?.region),
          ...flowOf(step),
        ].map(({ kind, text }) => ({
          kind,
          text: line(text),
        })),
        command: printable(layOutCommand(hidden, command.script && secrets.redact(command.script.text))),
        needs: needs[index]?.map((earlier) => earlier + 1) ?? [],
      },
    ];
  });
  const tally = EFFECTS.flatMap((effect) => {
    const n = rows.filter((row) => row.effect === effect).length;
    return n === 0 ? [] : `${n} ${effect}`;
  });
  const attention = Object.entries(ATTENTION).flatMap(([kind, label]) => {
    const numbers = rows.filter((row) => row.flags.some((flag) => flag.kind === kind)).map((row) => row.number);
    return numbers.length === 0
      ? []
      : `${label} (${numbers.length > 8 ? count(numbers.length, 'step') : numbers.join(', ')})`;
  });
  const facts: Review['facts'] = [
    ['Request', line(plan.question)],
    [
      'Target',
      line(`${plan.provider}, ${describeTarget(plan.target ?? {}) || 'whichever account and region it is applied to'}`),
    ],
    ['Account', line(describeLook(checked))],
    ['Steps', `${rows.length}: ${tally.join(', ')}`],
    ['Look at', attention.join('; ')],
    ['Groups', line(plan.only && `only ${plan.only.join(', ')} runs, unless --only names another`)],
    ['Marker', markerNote(commands)],
    ['Digest', digest],
  ];
  // A file of values often serves other programs too, and a review is often posted where many can read it.
  const used = namesUsedIn(plan);
  const inputs = Object.keys({ ...plan.vars, ...vars })
    .filter((name) => used.has(name))
    .map((name) => describeInput(plan, name, own(vars, name), secretInputs.names.has(name)));
  const warnings = (plan.app ?? plan.updates?.app)?.warnings ?? [];
  const lists: Review['lists'] = [
    ['Revised', checked.revisions ?? []],
    ['Inputs', inputs],
    ['Outputs', Object.entries(plan.outputs ?? {}).map(([name, value]) => `${name} = ${value}`)],
    ['Notes', (plan.notes ?? []).filter((note) => !warnings.map(literal).includes(note))],
  ];
  const clean = (finding: Finding): Finding => ({
    ...finding,
    message: line(finding.message),
    hint: finding.hint && line(finding.hint),
  });
  return {
    title: line(plan.summary) || 'Plan',
    facts: facts.filter(([, text]) => text !== ''),
    warnings: warnings.map(line),
    loses: ((plan.undoes ?? plan.updates)?.loses ?? []).map(line),
    changes: typeof checked.diff === 'object' ? changesView(checked.diff.changes) : undefined,
    rows,
    cost: checked.cost && cleanCost(checked.cost, line),
    findings: findings.map(clean),
    fixes: fixes.map(clean),
    lists: lists.filter(([, items]) => items.length > 0).map(([heading, items]) => [heading, items.map(line)]),
  };
}

function describeLook({ diff }: Checked): string {
  if (diff === 'unseen')
    return 'not seen, so this review cannot say what would be overwritten; clanker diff shows that';
  return diff ? `compared with ${describeTarget(diff.target)}` : '';
}

function flagsOf(
  { effect, marks, region, otherRegions = [], files }: Command,
  plannedRegion: string | undefined,
): Flag[] {
  const flag = (kind: Flag['kind'], text: string): Flag => ({ kind, text });
  return [
    ...(effect === 'destroy' ? [flag('destroys', 'DESTROYS')] : []),
    ...marks.map(({ kind, text }) => flag(kind, `${kind === 'bills' ? 'bills hourly for' : kind} ${text}`)),
    ...(region === undefined || region === '<REGION>' ? [] : [flag('region', `in ${region}`)]),
    ...otherRegions
      .filter((other) => other !== region && other !== plannedRegion)
      .map((other) => flag('region', `names the region ${other}`)),
    ...files.map(({ access, path }) => flag('file', `${access}s ${path}`)),
  ];
}

function describeInput(plan: Plan, name: string, given: Json | undefined, isSecret: boolean): string {
  const { description, from, default: fallback } = own(plan.vars, name) ?? {};
  const text = (value: Json): string => (typeof value === 'string' ? value : JSON.stringify(value));
  const plain =
    given !== undefined ? `= ${text(given)}` : fallback === undefined ? '(required)' : `(default ${text(fallback)})`;
  const stored = from?.startsWith(SEALED_SOURCE) ? '(secret, encrypted in the plan)' : `(secret, read from ${from})`;
  const source = from ? stored : isSecret ? '(secret)' : plain;
  return `${name} ${source}${description ? `: ${description}` : ''}`;
}

function flowOf(step: Step): Flag[] {
  const loops = loopsOf(step).map(({ as, in: list, count: turns }) =>
    list === undefined
      ? `${turns} times as <${as}>`
      : `for each <${as}> in ${typeof list === 'string' ? list : JSON.stringify(list)}`,
  );
  return [
    ...[...loops, ...(step.always ? ['at every apply'] : [])].map((text): Flag => ({ kind: 'repeats', text })),
    ...(step.merge
      ? [{ kind: 'merges' as const, text: `merges${step.remove ? `, removing ${step.remove.join(', ')}` : ''}` }]
      : []),
    ...(step.groups?.length ? [{ kind: 'group' as const, text: `in ${step.groups.join(', ')}` }] : []),
  ];
}

function markerNote(commands: Command[]): string {
  const numbers = commands.flatMap(({ marker }, index) => (marker ? index + 1 : []));
  const tag = commands.find(({ marker }) => marker)?.marker;
  const steps =
    numbers.length > 8 ? count(numbers.length, 'step') : `step${numbers.length > 1 ? 's' : ''} ${numbers.join(', ')}`;
  return tag ? `the tag ${tag} is added in ${steps}, to find what was made if a reply is lost` : '';
}
