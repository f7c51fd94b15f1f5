import type { Finding } from '../../base/events.ts';
import { diagramAsMermaid } from '../diagram/mermaid.ts';
import type { Diagram } from '../diagram/model.ts';
import type { ResourceRow } from './changes.ts';
import { CHANGES_HEADING, LOST_HEADING, resourceLines } from './changes-text.ts';
import { type CostView, costView } from './cost.ts';
import { type Flag, LOSES_HEADING, type Review, WARNINGS_HEADING } from './model.ts';

const ICONS: Record<Flag['kind'], string> = {
  destroys: '🗑️',
  grants: '🔑',
  exposes: '🌐',
  bills: '💲',
  region: '📍',
  repeats: '🔁',
  group: '🏷️',
  file: '📄',
  merges: '🧩',
};

/** Entities rather than backslashes: they hold inside tables and HTML, and they keep `@name` from calling anyone. */
const plain = (text: string): string =>
  text.replace(/[\\`*_[\]<>|&~#@$!]|:(?=\/\/)|(?<=www)\./g, (mark) => `&#${mark.charCodeAt(0)};`);

function fenced(text: string, language = 'text'): string {
  const fence = '`'.repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), 3));
  return `${fence}${language}\n${text}\n${fence}`;
}

const item = ({ step, severity, code, message, hint }: Finding): string =>
  `- **${severity}** \`${code}\` ${step === null ? '' : `step ${step}: `}${plain(message)}${hint ? ` (${plain(hint)})` : ''}`;

/** A line is coloured by its first character. */
const diffLines = (row: ResourceRow): string[] =>
  resourceLines(row, (_, text) => text).map((line) =>
    line.replace(/^( *)([-+~])/, (_, spaces, sign) => `${sign === '~' ? '!' : sign}${spaces}`),
  );

function costBlocks(view: CostView | undefined): string[] {
  if (!view) return [];
  const rows = view.rows.map(({ steps, amount, resource }) => `| ${steps} | ${plain(amount)} | ${plain(resource)} |`);
  return [
    `### ${plain(view.heading)}`,
    rows.length > 0 ? ['| Step | A month | Resource |', '|---|--:|---|', ...rows].join('\n') : '',
    view.remarks.map(({ text }) => `- ${plain(text)}`).join('\n'),
  ].filter(Boolean);
}

function diagramBlocks(diagram: Diagram | undefined): string[] {
  if (!diagram?.boxes.length) return [];
  const { source, caption } = diagramAsMermaid(diagram);
  return [...(source ? [fenced(source, 'mermaid')] : []), plain(caption)];
}

export function reviewAsMarkdown(review: Review, diagram?: Diagram): string {
  const section = (heading: string, lines: string[]): string[] =>
    lines.length === 0 ? [] : [`### ${heading}`, lines.join('\n')];
  const rows = review.rows.map(({ number, effect, title, subject, reason, flags }) => {
    const marks = flags.map(({ kind, text }) => `${ICONS[kind]} **${plain(text)}**`).join('<br>');
    return `| ${number} | ${effect === 'destroy' ? '**destroy**' : effect} | ${plain(`${title} ${subject}`.trim())} | ${marks} | ${plain(reason)} |`;
  });
  const commands = review.rows.map(({ number, command }) => `# step ${number}\n${command}`).join('\n\n');
  const blocks = [
    `## ${plain(review.title)}`,
    ...diagramBlocks(diagram),
    review.facts.map(([label, text]) => `- **${label}:** ${plain(text)}`).join('\n'),
    ...section(
      WARNINGS_HEADING,
      review.warnings.map((text) => `- ${plain(text)}`),
    ),
    ...section(
      LOSES_HEADING,
      review.loses.map((text) => `- ${plain(text)}`),
    ),
    ...section(LOST_HEADING, review.changes?.loses.map((text) => `- **${plain(text)}**`) ?? []),
    ...(review.changes
      ? [
          `### ${CHANGES_HEADING}: ${review.changes.tally}`,
          fenced(review.changes.resources.flatMap(diffLines).join('\n'), 'diff'),
        ]
      : []),
    ...section('Findings', review.findings.map(item)),
    ...section('Steps', ['| # | Effect | Step | Look at | Why |', '|--:|---|---|---|---|', ...rows]),
    ...costBlocks(costView(review.cost)),
    ...review.lists.flatMap(([heading, items]) =>
      section(
        heading,
        items.map((text) => `- ${plain(text)}`),
      ),
    ),
    ...section('Fixed', review.fixes.map(item)),
    '<details><summary>Every argument</summary>',
    fenced(commands),
    '</details>',
  ];
  return `${blocks.join('\n\n')}\n`;
}
