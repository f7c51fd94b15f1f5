import { count, oneLine } from '../base/text.ts';
import type { NextCommand, Notice } from './notice.ts';
import { clipText } from './text.ts';

/** A notice as a person reads it. Titles and labels are our own words; lines hold other people's. */
export interface Layout {
  title: string;
  lines: string[];
  commands: { label: string; text: string }[];
}

const LABELS: Record<NextCommand['purpose'], string> = {
  resolve: 'Record your decision:',
  resume: 'Continue with:',
  show: 'See more:',
  fix: 'Plan the fix:',
};

const MOST_RESOURCES = 8;
const LONGEST_LINE = 700;
/** Room for what a service puts around a part, such as a code fence. */
const FRAME = 12;
const TOO_LONG = '(too long for this message; see the output of the run)';

/** Fits a notice into `limit` characters. `quote` makes a line inert, and is applied before the line is measured. */
export function layOut(notice: Notice, limit: number, quote: (line: string) => string = (line) => line): Layout {
  const commands = commandsOf(notice, limit * 0.6);
  const taken = commands.reduce((sum, { label, text }) => sum + label.length + text.length + FRAME, 0);
  // One line each, so that no text can pass for a line of ours.
  const lines = linesOf(notice).map((line) => quote(oneLine(line)));
  const width = widthFor(lines, limit - notice.title.length - 2 * FRAME - taken - lines.length);
  return { title: notice.title, lines: lines.map((line) => clipText(line, width)), commands };
}

/** A command that is cut short could do something else, so it is given whole or not at all. */
function commandsOf({ commands }: Notice, room: number): Layout['commands'] {
  let left = room;
  return commands.map(({ purpose, command }, i) => {
    const text = command.length <= left ? command : TOO_LONG;
    left -= text.length;
    return { label: commands[i - 1]?.purpose === purpose ? 'Or:' : LABELS[purpose], text };
  });
}

/** The greatest width at which all the lines fit. Only the long ones lose anything. */
function widthFor(lines: string[], room: number): number {
  let width = LONGEST_LINE;
  while (width > 10 && lines.reduce((sum, { length }) => sum + Math.min(length, width), 0) > room) width -= 10;
  return width;
}

function linesOf(notice: Notice): string[] {
  const { plan, run, target, by, steps, error, question, drift } = notice;
  const facts: [label: string, text: string | null | undefined | false][] = [
    ['Plan', plan && [plan.id, plan.summary].filter(Boolean).join(': ')],
    ['Run', run],
    ['Where', target && placeOf(target)],
    ['Who', `${by.user} on ${by.host}${by.via === 'mcp' ? ', through a coding agent' : ''}, in ${by.folder}`],
    ['Steps', steps && `${steps.ran} ran${steps.left > 0 ? `, ${steps.left} not chosen` : ''}`],
    [error?.step ? `Step ${error.step}` : 'Cause', error && `${error.message} (${error.code})`],
    ['Hint', error?.hint],
    ['Question', question],
    ['Next', nextOf(notice)],
    ...drift
      .slice(0, MOST_RESOURCES)
      .map(({ status, resource, paths }): [string, string] => [
        status === 'gone' ? 'Gone' : 'Changed',
        paths.length > 0 ? `${resource} (${paths.join(', ')})` : resource,
      ]),
    ['Not listed', drift.length > MOST_RESOURCES && count(drift.length - MOST_RESOURCES, 'more resource')],
  ];
  return facts.flatMap(([label, text]) => (text ? `${label}: ${text}` : []));
}

function placeOf({ cloud, account, region, endpoint, sandbox }: NonNullable<Notice['target']>): string {
  const place = [cloud, account && `account ${account}`, region].filter(Boolean).join(', ');
  if (sandbox) return `the sandbox (${place})`;
  return endpoint ? `${place}, at ${endpoint}` : place;
}

function nextOf({ question, error, by }: Notice): string | null {
  const isAgent = by.via === 'mcp';
  if (question !== null) return `the run waits for an answer ${isAgent ? "in the agent's client" : 'on its terminal'}`;
  return error && isAgent ? 'when that is settled, have the agent apply the same plan again' : null;
}
