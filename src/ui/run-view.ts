import { mayNameSecret } from '../base/credentials.ts';
import { rejected } from '../base/errors.ts';
import { HIDDEN } from '../base/secrets.ts';
import { oneLine, shellQuote } from '../base/text.ts';
import { layOutCommand } from '../check/review/layout.ts';
import { urlOf } from '../deploy/apps/history.ts';
import { asText } from '../plan/bind.ts';
import { sentBy, stepStatusOf } from '../runs/history.ts';
import type { StepRecord } from '../runs/state.ts';
import type { Store } from '../runs/store.ts';
import type { Decision, RunView, StepDetails, StepRow } from './api.ts';
import { isAnswered, type OpenDecision, openDecisions } from './decisions.ts';
import type { OpenRun } from './open-runs.ts';
import { rowOf } from './run-row.ts';
import { sentSteps } from './run-steps.ts';

const DROPPED = 'no longer in the plan';

const STATUS_WORDS: Record<string, string> = {
  settled: 'done, found in the account',
  adopted: 'already there',
  gone: 'already gone',
  resolved: 'done, as a person said',
  accepted: 'sent, not finished',
};

/** An update's own steps and those that it carries over have the same slot numbers. */
const keyOf = ({ intent }: StepRecord, { run }: OpenRun): string =>
  `${run.updateSlots?.get(intent.slot)?.intent === intent ? 'u' : ''}${intent.slot}`;

const commandOf = ({ intent }: StepRecord, { text }: OpenRun): string => layOutCommand({ args: intent.ran.map(text) });

export async function runView(opened: OpenRun, store: Store): Promise<Omit<RunView, 'versions' | 'pollMs'>> {
  const { run, altered, text } = opened;
  const row = await rowOf(run, store);
  const isRunning = row.status === 'running';
  const { error } = run.end ?? {};
  const facts: RunView['facts'] = [
    ['Request', run.header.question ?? ''],
    ['Change', (run.header.updates && run.applies[0]?.summary) ?? ''],
    ['Target', row.target],
    ['Values', row.values],
    ['Source', run.header.app?.source ?? ''],
    ['Address', urlOf(run) ?? ''],
  ];
  return {
    ...row,
    title: text(row.title),
    facts: facts
      .map(([label, value]): [string, string] => [label, oneLine(text(value))])
      .filter(([, value]) => value && value !== row.title),
    error: error && { ...error, message: text(error.message), hint: error.hint && text(error.hint) },
    isAnswered: isAnswered(run),
    warning: altered ? `Entry ${altered} of the journal was altered. Only what comes before it is shown.` : undefined,
    decisions: isRunning || altered ? [] : openDecisions(run).map((one) => decisionOf(one, opened)),
    stepRows: stepRowsOf(opened, isRunning),
    undoneBy: run.undo?.by,
  };
}

function stepRowsOf(opened: OpenRun, isRunning: boolean): StepRow[] {
  const { run, text } = opened;
  const last = run.applies.at(-1);
  const sent = sentSteps(run).map(({ record, number, isDropped }): StepRow => {
    const { intent, state, at, heals } = record;
    const isInFlight = isRunning && state !== 'done' && intent.at >= (last?.at ?? '');
    const status = stepStatusOf(record);
    return {
      ...{ key: keyOf(record, opened), number, effect: intent.effect, began: intent.at },
      ...{ title: text(intent.title), subject: text(intent.subject), reason: text(intent.step.reason ?? '') },
      status: isDropped ? DROPPED : isInFlight ? 'running' : (STATUS_WORDS[status] ?? status),
      ms: isInFlight ? undefined : Date.parse(at) - Date.parse(intent.at),
      ...{ isAddedByFix: intent.helps !== undefined, fixes: heals.length },
    };
  });
  const numbers = new Set(
    sent.filter(({ isAddedByFix, status }) => !isAddedByFix && status !== DROPPED).map(({ number }) => number),
  );
  const ahead = (run.status === 'done' ? [] : (last?.outline ?? [])).flatMap(({ title }, i): StepRow[] =>
    numbers.has(i + 1)
      ? []
      : [
          {
            number: i + 1,
            title: text(title),
            subject: '',
            reason: '',
            status: 'not started',
            isAddedByFix: false,
            fixes: 0,
          },
        ],
  );
  return [...sent, ...ahead].sort((a, b) => a.number - b.number);
}

function decisionOf({ kind, key, record, needs }: OpenDecision, opened: OpenRun): Decision {
  const { text } = opened;
  const common = { key, step: record.intent.number, command: commandOf(record, opened) };
  if (kind !== 'fix') return { ...common, kind, needs };
  const { pre = [], args, bindings = {}, notes = [], risks = [] } = record.fix?.fix ?? {};
  const line = (words: string[]): string => words.map(text).map(shellQuote).join(' ');
  const lines = [
    ...pre.map((step) => `+ ${line(step.args)}${step.stdin === undefined ? '' : `\n  stdin: ${text(step.stdin)}`}`),
    ...Object.entries(bindings).map(([name, value]) => text(`+ <${name}> = ${value}`)),
    ...(args ? [`- ${line(record.intent.step.args)}`, `+ ${line(args)}`] : []),
  ];
  return { ...common, kind, lines, notes: notes.map(text), risks: risks.map(text) };
}

export function stepDetails(opened: OpenRun, key: string): StepDetails {
  const { run, text, json } = opened;
  const record = sentBy(run).find((one) => keyOf(one, opened) === key);
  if (!record) throw rejected('ui/unknown', 'the board has no such page');
  return {
    command: commandOf(record, opened),
    values: Object.entries(record.done?.values ?? {}).map(([name, value]) => [
      name,
      mayNameSecret(name) && !String(value).startsWith('arn:') ? HIDDEN : asText(json(value)),
    ]),
    reply: json(record.output ?? null),
    error: record.error && text(record.error),
    fixes: record.heals.map((heal) => text(heal.text)),
  };
}
