import type { Connection } from '../../providers/architecture.ts';
import { centreOf, GRID, type Point, type Rect } from './geometry.ts';

// Finds each arrow the cheapest path along the grid (A*). A step costs 1, and the rest is in those units.
const COSTS = {
  bend: 6,
  nearCard: 1,
  alongBorder: 6,
  overHeader: 30,
  crossing: 3,
  overlap: 15,
  offCentre: 2,
  atEdge: 13,
};
const BLOCKED = 255;
/** Right, down, left and up. */
const STEPS = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
] as const;

export interface Obstacles {
  width: number;
  height: number;
  cards: Rect[];
  containers: Rect[];
  headers: Rect[];
}

/** A point on a box's edge, and the direction that leads away from it. */
interface Port {
  cell: number;
  direction: number;
  cost: number;
}

export class Router {
  readonly #columns: number;
  readonly #costs: Uint8Array;
  /** The arrows that pass through each cell, first from side to side and then up or down. */
  readonly #users = new Map<number, Connection[]>();

  constructor({ width, height, cards, containers, headers }: Obstacles) {
    this.#columns = width / GRID + 1;
    this.#costs = new Uint8Array(this.#columns * (height / GRID + 1));
    for (const rect of containers) this.#fill(rect, COSTS.alongBorder, true);
    for (const { x, y, width: w, height: h } of cards)
      this.#fill({ x: x - GRID, y: y - GRID, width: w + 2 * GRID, height: h + 2 * GRID }, COSTS.nearCard, true);
    for (const rect of headers) this.#fill(rect, COSTS.overHeader);
    for (const rect of cards) this.#fill(rect, BLOCKED);
    this.#fill({ x: 0, y: 0, width, height }, BLOCKED, true);
  }

  /** The corners of the path. Later arrows keep clear of it, unless they share an end with it. */
  route(arrow: Connection, from: Rect, to: Rect): Point[] {
    const states = this.#search(arrow, this.#portsOf(from), this.#portsOf(to), to);
    if (states.length === 0) return [centreOf(from), centreOf(to)];
    for (const state of states) {
      const key = (state >> 2) * 2 + (state & 1);
      this.#users.set(key, [...(this.#users.get(key) ?? []), arrow]);
    }
    return states
      .filter((state, i) => i === 0 || i === states.length - 1 || ((states[i + 1] ?? 0) & 3) !== (state & 3))
      .map((state) => this.#pointOf(state >> 2));
  }

  /** A state is a cell times 4, plus the direction in which it was entered. */
  #search(arrow: Connection, starts: Port[], ends: Port[], target: Rect): number[] {
    const goals = new Map(ends.map(({ cell, direction, cost }) => [cell * 4 + ((direction + 2) & 3), cost]));
    const best = new Map<number, { cost: number; before?: number }>();
    // Costs are small whole numbers, so a list for each serves as the queue.
    const queue: number[][] = [];
    const reach = (state: number, cost: number, before?: number): void => {
      if (cost >= (best.get(state)?.cost ?? Infinity)) return;
      best.set(state, { cost, before });
      const { x, y } = this.#pointOf(state >> 2);
      const left =
        Math.max(target.x - x, x - target.x - target.width, 0) +
        Math.max(target.y - y, y - target.y - target.height, 0);
      const priority = cost + left / GRID;
      if (!queue[priority]?.push(state)) queue[priority] = [state];
    };
    for (const { cell, direction, cost } of starts) reach(cell * 4 + direction, cost);
    for (let priority = 0; priority < queue.length; priority++)
      for (let state = queue[priority]?.pop(); state !== undefined; state = queue[priority]?.pop()) {
        const { cost = 0, before } = best.get(state) ?? {};
        if (goals.has(state) && before !== undefined) {
          const path = [state];
          for (let at: number | undefined = before; at !== undefined; at = best.get(at)?.before) path.unshift(at);
          return path;
        }
        for (const turn of before === undefined ? [0] : [0, 1, 3]) {
          const direction = (state + turn) & 3;
          const [dx, dy] = STEPS[direction] ?? [0, 0];
          const cell = (state >> 2) + dx + dy * this.#columns;
          const goal = goals.get(cell * 4 + direction);
          const ground = goal ?? this.#costs[cell] ?? BLOCKED;
          // The arrowhead needs a straight run.
          if (ground === BLOCKED || (goal !== undefined && turn !== 0)) continue;
          const extra = ground + (turn === 0 ? 0 : COSTS.bend) + this.#crowding(arrow, cell, direction);
          reach(cell * 4 + direction, cost + 1 + extra, state);
        }
      }
    return [];
  }

  #crowding({ from, to, kind, label }: Connection, cell: number, direction: number): number {
    const isForeign = (others: Connection[] | undefined): boolean =>
      others !== undefined &&
      !others.every((other) => other.kind === kind && other.from === from) &&
      !others.every((other) => other.kind === kind && other.to === to && other.label === label);
    if (isForeign(this.#users.get(cell * 2 + (direction & 1)))) return COSTS.overlap;
    return isForeign(this.#users.get(cell * 2 + 1 - (direction & 1))) ? COSTS.crossing : 0;
  }

  #portsOf(rect: Rect): Port[] {
    const centre = centreOf(rect);
    return STEPS.flatMap(([dx, dy], direction) => {
      const reach = Math.floor((dx === 0 ? rect.width : rect.height) / 2 / GRID) - 1;
      return Array.from({ length: 2 * reach + 1 }, (_, i) => i - reach).map((offset) => ({
        cell: this.#cellOf({
          x: centre.x + (dx * rect.width) / 2 + (dx === 0 ? offset * GRID : 0),
          y: centre.y + (dy * rect.height) / 2 + (dy === 0 ? offset * GRID : 0),
        }),
        direction,
        cost: Math.min(Math.abs(offset) * COSTS.offCentre, COSTS.atEdge),
      }));
    });
  }

  #fill({ x, y, width, height }: Rect, cost: number, isOutline = false): void {
    for (let top = y; top <= y + height; top += GRID)
      for (let left = x; left <= x + width; left += GRID)
        if (!isOutline || top === y || left === x || top === y + height || left === x + width)
          this.#costs[this.#cellOf({ x: left, y: top })] = cost;
  }

  #cellOf({ x, y }: Point): number {
    return Math.round(y / GRID) * this.#columns + Math.round(x / GRID);
  }

  #pointOf(cell: number): Point {
    return { x: (cell % this.#columns) * GRID, y: Math.floor(cell / this.#columns) * GRID };
  }
}
