import { groupsOf } from '../../base/group-by.ts';
import type { Connection } from '../../providers/architecture.ts';
import { type Block, join, pack, stack } from './blocks.ts';
import { centreOf } from './geometry.ts';
import { DOWN, type Edge, GAP, inRanks, RIGHT, ROW_GAP, ranksOf, wrap } from './ranks.ts';

/** A block with more arrows than this is a hub, such as a topic that many queues subscribe to. */
const MOST_ARROWS = 8;
const HUB_MARGIN = 30;

/** Lays out each set of connected blocks along its arrows, and packs those sets. */
export function arrange(blocks: Block[], arrows: Connection[], width: number, gap?: number): Block {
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
      gap ?? (flows.length < blocks.length ? GAP + 10 : GAP),
    );
  // What is reached from outside goes to the right, clear of the header. With several rows it goes into the first.
  const oneRow = packed(1);
  return flows.some(({ height }) => height === oneRow.height) ? oneRow : packed(-1);
}

function flow(blocks: Block[], edges: Edge[], arrows: Connection[], width: number): Block {
  const ranks = ranksOf(blocks, edges);
  const crowded = ranks.filter((rank) => rank.length > MOST_ARROWS).length;
  const chains = crowded > 1 ? betweenHubs(blocks, edges, arrows, width) : undefined;
  if (chains) return chains;
  const isFlat = blocks.every(({ rects }) => rects.size === 1);
  const sideways = isFlat && crowded !== 1 ? inRanks(ranks, edges, RIGHT) : undefined;
  if (sideways && sideways.width <= width) return sideways;
  return inRanks(
    ranks.flatMap((rank) => wrap(rank, width)),
    edges,
    DOWN,
  );
}

/** Many chains that meet only at hubs are each laid out alone, so that it stays clear what belongs together. */
function betweenHubs(blocks: Block[], edges: Edge[], arrows: Connection[], width: number): Block | undefined {
  const countOf = (block: Block, end: 'from' | 'to'): number => edges.filter((edge) => edge[end] === block).length;
  const sources = blocks.filter((block) => countOf(block, 'from') > MOST_ARROWS);
  const sinks = blocks.filter((block) => countOf(block, 'to') > MOST_ARROWS && !sources.includes(block));
  const rest = blocks.filter((block) => !sources.includes(block) && !sinks.includes(block));
  const room = width - 2 * HUB_MARGIN;
  if (rest.length === blocks.length || rest.some((block) => block.width > room)) return undefined;
  const chains = arrange(rest, arrows, room, HUB_MARGIN + GAP);
  // The margins are for the arrows to the hubs.
  const middle = { ...join(new Map([[chains, { x: HUB_MARGIN, y: 0 }]])), width: chains.width + 2 * HUB_MARGIN };
  return stack([pack(sources, width, GAP), middle, pack(sinks, width, GAP)], ROW_GAP);
}
