import { groupBy } from '../../base/group-by.ts';
import type { Connection } from '../../providers/architecture.ts';
import { arrange } from './arrange.ts';
import { type Block, blockOf, pack, stack } from './blocks.ts';
import { GRID, type Rect, textWidth } from './geometry.ts';
import { costOf, shortNameOf } from './labels.ts';
import type { Box, Diagram } from './model.ts';

// The picture is never wider than a page, so that its text keeps its size: a larger plan only makes it longer.
// General graph layouts do not bound the width, and put all that has no arrow into one long row.
const PAGE_WIDTH = 1240;
const [PADDING, HEADER, MARGIN] = [20, 40, 10];
const [CARD, SMALL_CARD, OUTSIDE] = [
  { width: 200, height: 60 },
  { width: 200, height: 40 },
  { width: 120, height: 40 },
];
export const HEADER_FONT = 12;

const headerOf = (box: Box): string => [box.type, shortNameOf(box), box.detail, costOf(box)].filter(Boolean).join('  ');

/** With room for its sign. */
export const headerWidth = (box: Box): number => Math.ceil((textWidth(headerOf(box), HEADER_FONT) + 40) / 20) * 20;

/** Where each box goes, by its id. */
export function layOut({ boxes, arrows }: Diagram): Block {
  const children = groupBy(boxes, ({ parent }) => parent);
  // A route runs against the flow of requests, which is what sets the order.
  const flows = arrows.map(
    (arrow): Connection => (arrow.kind === 'route' ? { ...arrow, from: arrow.to, to: arrow.from } : arrow),
  );
  const linked = new Set(arrows.flatMap(({ from, to }) => [from, to]));

  const contentOf = (parent: string | undefined, width: number): Block => {
    const all = children.get(parent) ?? [];
    const isSmall = ({ id, role }: Box): boolean => role === 'supporting' && !linked.has(id);
    const blocksOf = (some: Box[]): Block[] => some.map((box) => blockFor(box, width));
    const main = arrange(blocksOf(all.filter((box) => !isSmall(box))), flows, width);
    const small = blocksOf(all.filter(isSmall).sort((a, b) => a.type.localeCompare(b.type)));
    // Under a single card they would be in the way of its arrows.
    if (main.rects.size === 1 && small.length === 1) return pack([main, ...small], width, PADDING);
    // They take the width that is there, or a little more if they are many.
    const columns = Math.max(Math.min(small.length, 2), Math.ceil(Math.sqrt(small.length * 1.5)));
    const room = Math.min(width, Math.max(main.width, columns * (SMALL_CARD.width + GRID)));
    return stack([main, pack(small, room, GRID)], PADDING);
  };

  const blockFor = (box: Box, width: number): Block => {
    if (!children.has(box.id))
      return blockOf(box.id, box.role === 'outside' ? OUTSIDE : box.role === 'supporting' ? SMALL_CARD : CARD);
    const content = contentOf(box.id, width - 2 * PADDING);
    const size = {
      width: Math.min(width, Math.max(content.width + 2 * PADDING, Math.min(headerWidth(box), 440))),
      height: content.height + HEADER + PADDING,
    };
    return around(content, { x: PADDING, y: HEADER, ...size }, box.id);
  };

  const content = contentOf(undefined, PAGE_WIDTH - 2 * MARGIN);
  return around(content, {
    x: MARGIN,
    y: MARGIN,
    width: content.width + 2 * MARGIN,
    height: content.height + 2 * MARGIN,
  });
}

/** A block of the frame's size, with the content at the frame's `x` and `y`. */
function around(content: Block, { x, y, width, height }: Rect, id?: string): Block {
  const inner = [...content.rects].map(([key, rect]) => [key, { ...rect, x: rect.x + x, y: rect.y + y }] as const);
  return { width, height, rects: new Map([...(id ? blockOf(id, { width, height }).rects : []), ...inner]) };
}
