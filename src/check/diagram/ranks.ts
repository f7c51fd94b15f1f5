import { groupsOf } from '../../base/group-by.ts';
import { type Block, join } from './blocks.ts';
import { type Point, snap } from './geometry.ts';

// Puts connected blocks into rows or columns, in the direction of their arrows.

export const [GAP, ROW_GAP, COLUMN_GAP] = [20, 50, 70];

/** An arrow between two blocks, with where its ends are inside them. */
export interface Edge {
  from: Block;
  to: Block;
  start: Point;
  end: Point;
}

/** Each block comes after all that point to it. An arrow that would close a loop is left out. */
export function ranksOf(blocks: Block[], edges: Edge[]): Block[][] {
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

export const DOWN: Direction = { across: 'x', breadth: 'width', depth: 'height', gap: ROW_GAP };
export const RIGHT: Direction = { across: 'y', breadth: 'height', depth: 'width', gap: COLUMN_GAP };

const breadthOf = (rank: Block[], breadth: Direction['breadth']): number =>
  rank.reduce((sum, block) => sum + block[breadth] + GAP, -GAP);

export function wrap(rank: Block[], width: number): Block[][] {
  const rows: Block[][] = [];
  for (const block of rank) {
    const row = rows.at(-1);
    if (row && breadthOf([...row, block], 'width') <= width) row.push(block);
    else rows.push([block]);
  }
  return rows;
}

/** Moves each block towards those that it shares arrows with, in a few passes from either end. */
export function inRanks(ranks: Block[][], edges: Edge[], { across, breadth, depth, gap }: Direction): Block {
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
