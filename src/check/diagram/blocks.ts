import { groupsOf } from '../../base/group-by.ts';
import type { Connection } from '../../providers/architecture.ts';
import { centreOf, type Point, type Rect, snap } from './geometry.ts';

/** Boxes that have their places relative to each other. */
export interface Block {
  width: number;
  height: number;
  rects: Map<string, Rect>;
}

const [GAP, ROW_GAP, COLUMN_GAP] = [20, 50, 70];
/** A block with more arrows than this is a hub, such as a topic that many queues subscribe to. */
const MOST_ARROWS = 8;
const HUB_MARGIN = 30;

export const blockOf = (id: string, size: Omit<Block, 'rects'>): Block => ({
  ...size,
  rects: new Map([[id, { x: 0, y: 0, ...size }]]),
});

function join(placed: Map<Block, Point>): Block {
  const whole: Block = { width: 0, height: 0, rects: new Map() };
  for (const [{ width, height, rects }, { x, y }] of placed) {
    whole.width = Math.max(whole.width, x + width);
    whole.height = Math.max(whole.height, y + height);
    for (const [id, rect] of rects) whole.rects.set(id, { ...rect, x: rect.x + x, y: rect.y + y });
  }
  return whole;
}

/** Puts each block as high, and then as far left, as it fits. */
export function pack(blocks: Block[], width: number, gap: number): Block {
  const placed = new Map<Block, Point>();
  const [lefts, tops] = [new Set([0]), new Set([0])];
  for (const block of blocks) {
    const others = [...placed];
    const isFree = ({ x, y }: Point): boolean =>
      (x === 0 || x + block.width <= width) &&
      others.every(
        ([other, at]) =>
          x >= at.x + other.width + gap ||
          at.x >= x + block.width + gap ||
          y >= at.y + other.height + gap ||
          at.y >= y + block.height + gap,
      );
    const ascending = (numbers: Set<number>): number[] => [...numbers].sort((a, b) => a - b);
    const corner = ascending(tops)
      .flatMap((y) => ascending(lefts).map((x) => ({ x, y })))
      .find(isFree) ?? { x: 0, y: 0 };
    placed.set(block, corner);
    lefts.add(corner.x + block.width + gap);
    tops.add(corner.y + block.height + gap);
  }
  return join(placed);
}

export const stack = (blocks: Block[], gap: number): Block =>
  pack(
    blocks.filter(({ height }) => height > 0),
    0,
    gap,
  );

/** An arrow between two blocks, with where its ends are inside them. */
interface Edge {
  from: Block;
  to: Block;
  start: Point;
  end: Point;
}

/** Lays out each set of connected blocks along its arrows, and packs those sets. */
export function arrange(blocks: Block[], arrows: Connection[], width: number): Block {
  const holders = new Map(
    blocks.flatMap((block) => [...block.rects].map(([id, rect]) => [id, { block, rect }] as const)),
  );
  const edges = arrows.flatMap((arrow): Edge[] => {
    const [from, to] = [holders.get(arrow.from), holders.get(arrow.to)];
    if (!from || !to || from.block === to.block) return [];
    return [{ from: from.block, to: to.block, start: centreOf(from.rect), end: centreOf(to.rect) }];
  });
  const sets = new Map(blocks.map((block) => [block, new Set([block])]));
  for (const { from, to } of edges) {
    const both = new Set([...(sets.get(from) ?? []), ...(sets.get(to) ?? [])]);
    for (const block of both) sets.set(block, both);
  }
  const flows = groupsOf(blocks, (block) => sets.get(block)).map((set) =>
    flow(
      set,
      edges.filter(({ from }) => set.includes(from)),
      arrows,
      width,
    ),
  );
  const isEntry = ({ rects }: Block): number =>
    Number(arrows.some(({ from, to }) => rects.has(to) && !holders.has(from)));
  const packed = (entries: 1 | -1): Block =>
    pack(
      flows.toSorted((a, b) => entries * (isEntry(a) - isEntry(b)) || b.height - a.height),
      width,
      flows.length < blocks.length ? GAP + 10 : GAP,
    );
  // What is reached from outside goes to the right, clear of the header. With several rows it goes into the first.
  const oneRow = packed(1);
  return flows.some(({ height }) => height === oneRow.height) ? oneRow : packed(-1);
}

/** Each block comes after all that point to it. An arrow that would close a loop is left out. */
function ranksOf(blocks: Block[], edges: Edge[]): Block[][] {
  const order: Block[] = [];
  const seen = new Set<Block>();
  const visit = (block: Block): void => {
    if (seen.has(block)) return;
    seen.add(block);
    for (const { from, to } of edges) if (from === block) visit(to);
    order.unshift(block);
  };
  for (const block of [...blocks.filter((one) => edges.every(({ to }) => to !== one)), ...blocks]) visit(block);
  const ranks = new Map<Block, number>();
  for (const block of order)
    ranks.set(block, Math.max(0, ...edges.map(({ from, to }) => (to === block ? (ranks.get(from) ?? -1) + 1 : 0))));
  // A source moves up to what it points to, which keeps its arrows short.
  for (const block of blocks.filter((one) => edges.every(({ to }) => to !== one))) {
    const next = edges.flatMap(({ from, to }) => (from === block ? (ranks.get(to) ?? 1) : []));
    if (next.length > 0) ranks.set(block, Math.min(...next) - 1);
  }
  const rankOf = (block: Block): number => ranks.get(block) ?? 0;
  return groupsOf(
    blocks.toSorted((a, b) => rankOf(a) - rankOf(b)),
    rankOf,
  );
}

interface Direction {
  /** The axis along which the blocks of one rank stand, and their size on it. */
  across: 'x' | 'y';
  breadth: 'width' | 'height';
  depth: 'width' | 'height';
  gap: number;
}

const DOWN: Direction = { across: 'x', breadth: 'width', depth: 'height', gap: ROW_GAP };
const RIGHT: Direction = { across: 'y', breadth: 'height', depth: 'width', gap: COLUMN_GAP };

function flow(blocks: Block[], edges: Edge[], arrows: Connection[], width: number): Block {
  const ranks = ranksOf(blocks, edges);
  const isFlat = blocks.every(({ rects }) => rects.size === 1);
  // Chains that stand side by side keep a row each. A plain fan-out would only be tall that way.
  const isFanOut = ranks.filter((rank) => rank.length > MOST_ARROWS).length === 1;
  const sideways = isFlat && !isFanOut ? inRanks(ranks, edges, RIGHT) : undefined;
  if (sideways && sideways.width <= width) return sideways;
  const hubs = blocks.filter(
    (block) => edges.filter(({ from, to }) => from === block || to === block).length > MOST_ARROWS,
  );
  const rest = blocks.filter((block) => !hubs.includes(block));
  if (hubs.length === 0 || isFanOut || rest.length === 0 || rest.some((block) => block.width > width - 2 * HUB_MARGIN))
    return inRanks(
      ranks.flatMap((rank) => wrap(rank, width)),
      edges,
      DOWN,
    );
  // Without its hubs it falls apart into the chains. The margin is for the arrows to them.
  const chains = arrange(rest, arrows, width - 2 * HUB_MARGIN);
  const isSource = (hub: Block): boolean => edges.filter(({ from }) => from === hub).length > MOST_ARROWS;
  const parts = [
    pack(hubs.filter(isSource), width, GAP),
    { ...join(new Map([[chains, { x: HUB_MARGIN, y: 0 }]])), width: chains.width + 2 * HUB_MARGIN },
    pack(
      hubs.filter((hub) => !isSource(hub)),
      width,
      GAP,
    ),
  ];
  return stack(parts, ROW_GAP);
}

const breadthOf = (rank: Block[], breadth: Direction['breadth']): number =>
  rank.reduce((sum, block) => sum + block[breadth] + GAP, -GAP);

function wrap(rank: Block[], width: number): Block[][] {
  const rows: Block[][] = [];
  for (const block of rank) {
    const row = rows.at(-1);
    if (row && breadthOf([...row, block], 'width') <= width) row.push(block);
    else rows.push([block]);
  }
  return rows;
}

/** Moves each block towards those that it shares arrows with, in a few passes from either end. */
function inRanks(ranks: Block[][], edges: Edge[], { across, breadth, depth, gap }: Direction): Block {
  const room = Math.max(...ranks.map((rank) => breadthOf(rank, breadth)));
  const offsets = new Map<Block, number>();
  const wantedBy = (block: Block, settled: Set<Block>): number => {
    const pulls = edges.flatMap(({ from, to, start, end }) => {
      const [other, here, there] = from === block ? [to, start, end] : [from, end, start];
      return (from === block || to === block) && settled.has(other)
        ? (offsets.get(other) ?? 0) + there[across] - here[across]
        : [];
    });
    if (pulls.length === 0) return offsets.get(block) ?? (room - block[breadth]) / 2;
    return pulls.reduce((sum, pull) => sum + pull, 0) / pulls.length;
  };
  for (const pass of [ranks, ranks.toReversed(), ranks, ranks.toReversed()]) {
    const settled = new Set<Block>();
    for (const rank of pass) {
      const wishes = rank.map((block) => ({ block, size: block[breadth], at: wantedBy(block, settled) }));
      for (const { block, at } of spread(wishes, room)) offsets.set(block, at);
      for (const block of rank) settled.add(block);
    }
  }
  const placed = new Map<Block, Point>();
  let along = 0;
  for (const rank of ranks) {
    for (const block of rank) placed.set(block, { x: along, y: along, [across]: offsets.get(block) ?? 0 });
    along += Math.max(...rank.map((block) => block[depth])) + gap;
  }
  return join(placed);
}

/** Gives each the place nearest to the one that it wants, with no overlap. */
function spread<T extends { at: number; size: number }>(wishes: T[], room: number): T[] {
  const sorted = wishes.toSorted((a, b) => a.at + a.size / 2 - (b.at + b.size / 2));
  let left = sorted.reduce((sum, { size }) => sum + size + GAP, -GAP);
  let next = 0;
  return sorted.map((wish) => {
    const at = Math.max(next, Math.min(snap(wish.at), room - left));
    next = at + wish.size + GAP;
    left -= wish.size + GAP;
    return { ...wish, at };
  });
}
