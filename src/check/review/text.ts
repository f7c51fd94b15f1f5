import type { Effect, Finding } from '../../base/events.ts';
import type { Colour, Paint } from '../../base/paint.ts';
import { clip, indent } from '../../base/text.ts';
import { changesAsText } from './changes-text.ts';
import { costView } from './cost.ts';
import { type Flag, LOSES_HEADING, type Review, type Row, WARNINGS_HEADING } from './model.ts';

export const SIGNS: Record<Effect, string> = { create: '+', change: '~', destroy: '-', read: '·' };
const EFFECT_COLOURS: Record<Effect, Colour> = { create: 'green', change: 'yellow', destroy: 'red', read: 'dim' };
const FLAG_COLOURS: Record<Flag['kind'], Colour> = {
  destroys: 'red',
  grants: 'magenta',
  exposes: 'red',
  bills: 'yellow',
  region: 'cyan',
  file: 'cyan',
  repeats: 'cyan',
  group: 'dim',
  merges: 'cyan',
};
const SEVERITY_COLOURS: Record<Finding['severity'], Colour> = { error: 'red', warning: 'yellow', note: 'dim' };

export function formatFinding({ step, severity, code, message, hint }: Finding, paint: Paint): string {
  const head = `${paint(SEVERITY_COLOURS[severity], `${severity}[${code}]`)} ${step === null ? '' : `step ${step}: `}${message}`;
  return hint ? `${head}\n${indent(hint, '  ')}` : head;
}

export interface TextOptions {
  paint: Paint;
  width: number;
  /** Also list every argument of every step. */
  full: boolean;
}

const headOf = ({ title, facts }: Review, paint: Paint): string =>
  [paint('bold', title), ...facts.map(([label, text]) => `  ${paint('dim', label.padEnd(8))} ${text}`)].join('\n');

function costAsText({ cost }: Review, paint: Paint): string | undefined {
  const view = costView(cost);
  if (!view) return undefined;
  const widest = (column: 'steps' | 'amount'): number => Math.max(...view.rows.map((row) => row[column].length));
  const lines = [
    ...view.rows.map(
      ({ steps, amount, resource }) =>
        `${paint('dim', steps.padEnd(widest('steps')))}  ${amount.padStart(widest('amount'))}  ${resource}`,
    ),
    ...view.remarks.map(({ text, isGap }) => paint(isGap ? 'yellow' : 'dim', text)),
  ];
  return [paint('bold', view.heading), ...lines.map((line) => `  ${line}`)].join('\n');
}

/** A review by resource, without the steps. */
export function diffAsText(review: Review, paint: Paint): string {
  const blocks = [
    headOf(review, paint),
    review.changes && changesAsText(review.changes, paint),
    costAsText(review, paint),
    review.findings.map((finding) => formatFinding(finding, paint)).join('\n'),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

export function reviewAsText(review: Review, { paint, width, full }: TextOptions): string {
  const digits = String(review.rows.length).length;
  const section = (heading: string, lines: string[]): string[] =>
    lines.length === 0 ? [] : [[paint('bold', heading), ...lines.map((line) => indent(line, '  '))].join('\n')];
  const number = (row: Row): string => String(row.number).padStart(digits);
  const commands = review.rows.map(
    (row) => `${number(row)}  ${indent(row.command, ' '.repeat(digits + 2)).trimStart()}`,
  );
  const blocks = [
    headOf(review, paint),
    ...section(
      WARNINGS_HEADING,
      review.warnings.map((item) => paint('yellow', `- ${item}`)),
    ),
    ...section(
      LOSES_HEADING,
      review.loses.map((item) => paint('red', `- ${item}`)),
    ),
    review.changes && changesAsText(review.changes, paint),
    (review.changes ? `${paint('bold', 'Steps')}\n` : '') +
      inStages(review.rows)
        .map(
          ([stage, row]) =>
            `${stage && `${paint('dim', stage)}\n`}  ${number(row)} ${formatRow(row, paint, width - digits - 3)}`,
        )
        .join('\n'),
    costAsText(review, paint),
    ...review.lists.flatMap(([heading, items]) =>
      section(
        heading,
        items.map((item) => `- ${item}`),
      ),
    ),
    ...section('Commands', full ? commands : []),
    ...section(
      'Fixed',
      review.fixes.map(({ step, message }) => `- ${step === null ? '' : `step ${step}: `}${message}`),
    ),
    review.findings.map((finding) => formatFinding(finding, paint)).join('\n'),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

/** Where the groups divide the whole plan into parts, each is a heading, and not a mark on every line. */
function inStages(rows: Row[]): [heading: string, Row][] {
  const groups = rows.map(({ flags }) => flags.find(({ kind }) => kind === 'group')?.text.replace(/^in /, '') ?? '');
  const headings = groups.map((group, i) => (group === groups[i - 1] ? '' : group));
  const isStaged = groups.every(Boolean) && headings.filter(Boolean).length === new Set(groups).size;
  return rows.map((row, i) =>
    isStaged ? [headings[i] ?? '', { ...row, flags: row.flags.filter(({ kind }) => kind !== 'group') }] : ['', row],
  );
}

/** The reason gives way when the line is full; what needs attention never does. */
function formatRow({ effect, title, subject, reason, flags }: Row, paint: Paint, width: number): string {
  const head = `${title} ${clip(subject, 48)}`.trim();
  const marks = flags.map(({ text }) => `[${text}]`);
  const room = width - [SIGNS[effect], head, ...marks].join(' ').length - 3;
  return [
    paint(EFFECT_COLOURS[effect], SIGNS[effect]),
    effect === 'read' || effect === 'destroy' ? paint(EFFECT_COLOURS[effect], head) : head,
    ...flags.map(({ kind }, i) => paint(FLAG_COLOURS[kind], marks[i] ?? '')),
    ...(reason && room >= 12 ? [paint('dim', `— ${clip(reason, room)}`)] : []),
  ].join(' ');
}
