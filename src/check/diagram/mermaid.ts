import { groupBy, groupsOf } from '../../base/group-by.ts';
import { clip } from '../../base/text.ts';
import type { Connection } from '../../providers/architecture.ts';
import { condense } from './condense.ts';
import { ARROWS, costOf, kindsIn, STATUSES, shortNameOf, statusesIn, tooLarge, typeOf } from './labels.ts';
import type { Box, Diagram } from './model.ts';

const CONDENSED_ABOVE = 50;
// Mermaid refuses more than 500 edges or 50,000 characters, and a comment on GitHub holds 65,536 in all.
const [MOST_ARROWS, MOST_CHARACTERS] = [400, 24_000];
const MOST_LINES = 12;
const NAME_WIDTH = 40;

const LINES: Record<Connection['kind'], { code: string; word: string }> = {
  traffic: { code: '==>', word: 'thick' },
  trigger: { code: '-->', word: 'thin' },
  uses: { code: '-.->', word: 'dotted' },
  route: { code: '-.->', word: 'dotted' },
};

/** Mermaid reads HTML, Markdown, formulas and `direction LR` even inside quotes, so all but plain words is encoded. */
const plain = (text: string): string =>
  text.replace(
    /[^\p{L}\p{N} _-]|(?<![\p{L}\p{N}])[_-]|_(?![\p{L}\p{N}])|(?<=direction) /gu,
    (mark) => `#${mark.codePointAt(0)};`,
  );

const signed = (box: Box): string => `${box.status ? STATUSES[box.status].sign : ''} ${typeOf(box)}`.trim();
const nameOf = (box: Box): string => clip(shortNameOf(box), NAME_WIDTH);
const oneLineOf = (box: Box): string => [signed(box), nameOf(box), box.detail, costOf(box)].filter(Boolean).join(' ');

function cardOf(box: Box): string {
  const name = plain(nameOf(box));
  const lines = [plain(signed(box)), name && `<b>${name}</b>`, plain(box.detail ?? ''), plain(costOf(box))];
  const label = `"${lines.filter(Boolean).join('<br>')}"`;
  return box.role === 'outside' ? `${box.id}([${label}])` : `${box.id}[${label}]`;
}

/** Supporting resources share a box, a line each, since Mermaid would give each the room of a card. */
function listOf(boxes: [Box, ...Box[]]): string {
  const more = boxes.length > MOST_LINES ? [`and ${boxes.length - MOST_LINES} more`] : [];
  return `${boxes[0].id}["${[...boxes.slice(0, MOST_LINES).map(oneLineOf), ...more].map(plain).join('<br>')}"]`;
}

/** The source of a flowchart with a line that explains it, or only a line on why there is none. */
export function diagramAsMermaid(whole: Diagram): { source?: string; caption: string } {
  const diagram = condense(whole, CONDENSED_ABOVE);
  const children = groupBy(diagram.boxes, ({ parent }) => parent);
  const linked = new Set(diagram.arrows.flatMap(({ from, to }) => [from, to]));
  const drawn: Box[] = [];
  const linesOf = (parent: string | undefined): string[] =>
    groupsOf(children.get(parent) ?? [], ({ id, role, status }) =>
      role === 'supporting' && !linked.has(id) ? status : id,
    ).flatMap((group) => {
      const [box] = group;
      drawn.push(box);
      if (!children.has(box.id)) return box.role === 'supporting' ? listOf(group) : cardOf(box);
      // Mermaid does not widen the parent for a long title.
      const title = oneLineOf(box).length > NAME_WIDTH ? oneLineOf({ ...box, detail: undefined }) : oneLineOf(box);
      return [`subgraph ${box.id}["${plain(title)}"]`, ...linesOf(box.id).map((line) => `  ${line}`), 'end'];
    });
  const source = [
    'flowchart LR',
    ...linesOf(undefined),
    ...diagram.arrows.map(
      ({ from, to, kind, label }) => `${from} ${LINES[kind].code}${label ? `|"${plain(label)}"|` : ''} ${to}`,
    ),
    ...groupsOf(drawn, ({ id, status }) => `${status} ${children.has(id)}`).flatMap((group) =>
      classOf(group, children.has(group[0].id)),
    ),
  ].join('\n');
  if (source.length > MOST_CHARACTERS || diagram.arrows.length > MOST_ARROWS)
    return { caption: `${tooLarge(diagram)} Try --format html.` };
  const signs = statusesIn(diagram).map(
    (status) => `${STATUSES[status].sign || 'dashed:'} ${STATUSES[status].planned}`,
  );
  const lines = kindsIn(diagram).map((kind) => `${LINES[kind].word} arrow: ${ARROWS[kind]}`);
  return { source, caption: `Key: ${[...signs, ...lines].join(' · ')}` };
}

/** The fills are see-through, so that the text stays readable in a dark theme. */
function classOf(boxes: [Box, ...Box[]], isContainer: boolean): string[] {
  const { status } = boxes[0];
  const { colour } = STATUSES[status ?? 'existing'];
  const name = `${status ?? 'plain'}${isContainer ? 'Group' : ''}`;
  const dashes = status === 'existing' ? ',stroke-dasharray:4 3' : '';
  return [
    `classDef ${name} fill:${colour}${isContainer ? '08' : '22'},stroke:${colour}${dashes}`,
    `class ${boxes.map(({ id }) => id).join(',')} ${name}`,
  ];
}
