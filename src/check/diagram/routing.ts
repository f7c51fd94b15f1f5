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
const [BLOCKED, UNREACHED, NONE] = [255, 2 ** 30, -1];
const [STRAIGHT, TURNS] = [[0], [0, 1, 3]];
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

/** Arrows of one kind may run together if they have the same start, or the same end and label. */
interface Trunks {
  start: string;
  end: string;
}

export class Router {
  readonly #columns: number;
  readonly #costs: Uint8Array;
  /** For each cell, first from side to side and then up or down: what all the arrows that pass through it share. */
  readonly #users: (Partial<Trunks> | undefined)[];
  /** By state: the cost of the best path to it, and the state before it on that path. */
  readonly #best: Int32Array;
  readonly #before: Int32Array;

  constructor({ width, height, cards, containers, headers }: Obstacles) {
    this.#columns = width / GRID + 1;
    this.#costs = new Uint8Array(this.#columns * (height / GRID + 1));
    this.#users = new Array(this.#costs.length * 2).fill(undefined);
    this.#best = new Int32Array(this.#costs.length * 4);
    this.#before = new Int32Array(this.#costs.length * 4);
    for (const rect of containers) this.#fill(rect, COSTS.alongBorder, true);
    for (const { x, y, width: w, height: h } of cards)
      this.#fill({ x: x - GRID, y: y - GRID, width: w + 2 * GRID, height: h + 2 * GRID }, COSTS.nearCard, true);
    for (const rect of headers) this.#fill(rect, COSTS.overHeader);
    for (const rect of cards) this.#fill(rect, BLOCKED);
    this.#fill({ x: 0, y: 0, width, height }, BLOCKED, true);
  }

  /** The corners of the path. Later arrows keep clear of it, unless they share an end with it. */
  route(arrow: Connection, from: Rect, to: Rect): Point[] {
    const trunks = { start: `${arrow.kind} ${arrow.from}`, end: `${arrow.kind} ${arrow.to} ${arrow.label}` };
    const states = this.#search(trunks, this.#portsOf(from), this.#portsOf(to), to);
    if (states.length === 0) return [centreOf(from), centreOf(to)];
    for (const state of states) {
      const key = (state >> 2) * 2 + (state & 1);
      const { start, end } = this.#users[key] ?? trunks;
      this.#users[key] = {
        start: start === trunks.start ? start : undefined,
        end: end === trunks.end ? end : undefined,
      };
    }
    return states
      .filter((state, i) => i === 0 || i === states.length - 1 || ((states[i + 1] ?? 0) & 3) !== (state & 3))
      .map((state) => this.#pointOf(state >> 2));
  }

  /** A state is a cell times 4, plus the direction in which it was entered. */
  #search(trunks: Trunks, starts: Port[], ends: Port[], target: Rect): number[] {
    const goals = new Map(ends.map(({ cell, direction, cost }) => [cell * 4 + ((direction + 2) & 3), cost]));
    const [best, before] = [this.#best.fill(UNREACHED), this.#before];
    const distanceOf = (state: number): number => {
      const { x, y } = this.#pointOf(state >> 2);
      const across = Math.max(target.x - x, x - target.x - target.width, 0);
      return (across + Math.max(target.y - y, y - target.y - target.height, 0)) / GRID;
    };
    // Costs are small whole numbers, so a list for each serves as the queue.
    const queue: number[][] = [];
    const reach = (state: number, cost: number, from: number): void => {
      if (cost >= (best[state] ?? 0)) return;
      [best[state], before[state]] = [cost, from];
      const priority = cost + distanceOf(state);
      if (!queue[priority]?.push(state)) queue[priority] = [state];
    };
    for (const { cell, direction, cost } of starts) reach(cell * 4 + direction, cost, NONE);
    for (let priority = 0; priority < queue.length; priority++)
      for (let state = queue[priority]?.pop(); state !== undefined; state = queue[priority]?.pop()) {
        const cost = best[state] ?? 0;
        const isStart = before[state] === NONE;
        // It has since been reached more cheaply.
        if (cost + distanceOf(state) < priority) continue;
        if (!isStart && this.#costs[state >> 2] !== 0 && goals.has(state)) return this.#pathTo(state);
        for (const turn of isStart ? STRAIGHT : TURNS) {
          const direction = (state + turn) & 3;
          const cell = (state >> 2) + (direction & 1 ? this.#columns : 1) * (direction & 2 ? -1 : 1);
          const plain = this.#costs[cell] ?? BLOCKED;
          const goal = plain === 0 ? undefined : goals.get(cell * 4 + direction);
          // The arrowhead needs a straight run.
          if (goal === undefined ? plain === BLOCKED : turn !== 0) continue;
          const extra = (goal ?? plain) + (turn === 0 ? 0 : COSTS.bend) + this.#crowding(trunks, cell, direction);
          reach(cell * 4 + direction, cost + 1 + extra, state);
        }
      }
    return [];
  }

  #pathTo(end: number): number[] {
    const path: number[] = [];
    for (let state = end; state !== NONE; state = this.#before[state] ?? NONE) path.push(state);
    return path.reverse();
  }

  #crowding({ start, end }: Trunks, cell: number, direction: number): number {
    const along = this.#users[cell * 2 + (direction & 1)];
    if (along && along.start !== start && along.end !== end) return COSTS.overlap;
    const across = this.#users[cell * 2 + 1 - (direction & 1)];
    return across && across.start !== start && across.end !== end ? COSTS.crossing : 0;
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
