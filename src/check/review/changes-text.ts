import type { Colour, Paint } from '../../base/paint.ts';
import { type ChangesView, type ResourceRow, stepsOf } from './changes.ts';

export const LOST_HEADING = 'What would be lost';
export const CHANGES_HEADING = 'Changes to the account';

const ACTIONS: Record<ResourceRow['action'], [sign: string, Colour]> = {
  create: ['+', 'green'],
  update: ['~', 'yellow'],
  delete: ['-', 'red'],
  conflict: ['!', 'red'],
  unknown: ['?', 'cyan'],
  none: ['=', 'dim'],
};
const LINE_COLOURS: Record<string, Colour> = { '+': 'green', '-': 'red', '~': 'yellow' };

export function resourceLines(row: ResourceRow, paint: Paint): string[] {
  const [sign, colour] = ACTIONS[row.action];
  const head = `${paint(colour, `${sign} ${row.action.padEnd(8)}`)} ${row.resource} ${paint('dim', `(${stepsOf(row)})`)}`;
  return [
    row.why ? `${head}: ${row.why}` : head,
    ...row.lines.map((line) => `    ${paint(LINE_COLOURS[line.sign] ?? 'dim', `${line.sign} ${line.text}`)}`),
  ];
}

/** The losses first, then each resource. */
export function changesAsText({ loses, resources, tally }: ChangesView, paint: Paint): string {
  const section = (heading: string, lines: string[]): string =>
    [paint('bold', heading), ...lines.map((line) => `  ${line}`)].join('\n');
  return [
    ...(loses.length > 0
      ? [
          section(
            LOST_HEADING,
            loses.map((text) => paint('red', `- ${text}`)),
          ),
        ]
      : []),
    section(
      `${CHANGES_HEADING}: ${tally}`,
      resources.flatMap((row) => resourceLines(row, paint)),
    ),
  ].join('\n\n');
}
