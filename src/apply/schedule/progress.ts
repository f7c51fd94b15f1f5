import { type Host, say } from '../../base/events.ts';
import { count, formatDuration } from '../../base/text.ts';
import type { RunContext } from '../options.ts';
import { parallelItems, parallelSeconds, type Timing } from './parallel.ts';
import type { Item } from './scheduler.ts';
import type { Task } from './tasks.ts';

const WORTH_SAYING_S = 120;
const MOST_QUEUED = 50;

const now = (): number => performance.now() / 1000;

/** Which steps have started and ended, for telling a person what waits for what, and what `--parallel` would have saved. */
export class Progress {
  readonly #timings: (Timing | undefined)[] = [];
  readonly #began = now();
  #firstUnstarted = 0;

  constructor(
    readonly tasks: Task[],
    readonly items: Item[],
    readonly host: Host,
  ) {}

  started(index: number): void {
    this.#timings[index] = { start: now(), end: 0 };
    this.#showQueue();
  }

  ended(index: number): void {
    Object.assign(this.#timings[index] ?? {}, { end: now() });
    this.#showQueue();
  }

  /** The steps that are next: all that they still need is running. */
  #showQueue(): void {
    if (!this.host.queued) return;
    while (this.#timings[this.#firstUnstarted]) this.#firstUnstarted++;
    const from = this.#firstUnstarted;
    const queue = this.tasks.slice(from, from + MOST_QUEUED).flatMap(({ ref, finished, isLeftOut }, i) => {
      const open = (this.items[from + i]?.needs ?? []).filter((other) => !this.#timings[other]?.end);
      const isNext = !this.#timings[from + i] && open.length > 0 && open.every((other) => this.#timings[other]);
      return isNext && !finished && !isLeftOut
        ? { ...ref, waitsFor: open.map((other) => other + 1).sort((a, b) => a - b) }
        : [];
    });
    this.host.queued(queue);
  }

  async suggestParallel({ cloud, base }: RunContext): Promise<void> {
    const took = now() - this.#began;
    if (took < WORTH_SAYING_S) return;
    const items = await parallelItems(
      this.tasks.map(({ step }) => step),
      cloud,
      base,
    );
    // No more than eight steps would have run at once.
    const working = this.#timings.reduce(
      (sum, one, i) => sum + (one && !items[i]?.isWait ? one.end - one.start : 0),
      0,
    );
    const saved = took - Math.max(parallelSeconds(items, this.#timings), working / 8);
    if (saved >= WORTH_SAYING_S)
      say(
        this.host,
        'info',
        `--parallel 8 would have saved about ${count(Math.round(saved / 60), 'minute')} of these ${formatDuration(took * 1000)}.`,
      );
  }
}
