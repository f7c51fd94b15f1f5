import type { Point, Rect } from './geometry.ts';

/** Boxes that have their places relative to each other. */
export interface Block {
  width: number;
  height: number;
  rects: Map<string, Rect>;
}

export const blockOf = (id: string, size: Omit<Block, 'rects'>): Block => ({
  ...size,
  rects: new Map([[id, { x: 0, y: 0, ...size }]]),
});

export function join(placed: Map<Block, Point>): Block {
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
