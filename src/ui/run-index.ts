import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../base/errors.ts';
import { groupsOf } from '../base/group-by.ts';
import { scrubText } from '../base/scrub.ts';
import { oneLine, words } from '../base/text.ts';
import type { Revision } from '../runs/backend.ts';
import type { RunState } from '../runs/state.ts';
import type { Store } from '../runs/store.ts';
import type { RunList, RunRow } from './api.ts';
import { rowOf } from './run-row.ts';

/** A list waits for this many journals, or this long. It then answers with those that it has, and the page asks again. */
const [FIRST_SCREEN, WAIT_MS] = [15, 250];
const DRAWING_MS = 500;
const RETRY_MS = 30_000;

interface Known {
  revision: string;
  row: RunRow;
  /** The versions before and after it. */
  neighbours: string[];
  readAt: number;
}

/** A row for each run. Journals are read in the background, the last written first, and again only when they change. */
export class RunIndex {
  readonly #known = new Map<string, Known>();
  #queue: Revision[] = [];
  #isStopped = false;
  #reading: Promise<void> | undefined;

  constructor(readonly store: Store) {}

  async list(query: string, limit: number): Promise<Pick<RunList, 'waiting' | 'plans' | 'more' | 'unread'>> {
    const revisions = await this.store.backend.revisions();
    const ids = new Set(revisions.map(({ id }) => id));
    for (const id of this.#known.keys()) if (!ids.has(id)) this.#known.delete(id);
    if (!this.#isStopped)
      this.#queue = revisions.filter((one) => this.#isStale(one)).sort((a, b) => b.writtenAt - a.writtenAt);
    this.#reading ??= this.#readQueue().finally(() => {
      this.#reading = undefined;
    });
    const deadline = Date.now() + WAIT_MS;
    const isBehind = (): boolean =>
      this.#reading !== undefined && (this.#known.size < FIRST_SCREEN || this.#queue.length < FIRST_SCREEN);
    while (isBehind() && Date.now() < deadline) await sleep(1);
    const rows = [...this.#known.values()].map(({ row }) => row).sort((a, b) => b.updated.localeCompare(a.updated));
    const wanted = words(query.toLowerCase());
    const matches = ({ id, title, target, values, by, status, app }: RunRow): boolean => {
      const text = [id, title, target, values, by, status, app].join(' ').toLowerCase();
      return wanted.every((word) => text.includes(word));
    };
    const plans = groupsOf(rows, ({ root }) => root).filter((versions) => versions.some(matches));
    // An app that was last deployed long ago is still running, so no limit hides it.
    const shown = plans.filter(([{ app, status }], i) => i < limit || (app !== undefined && status !== 'undone'));
    return {
      waiting: rows.filter((row) => row.waitsFor !== undefined && matches(row)),
      plans: shown.map((versions) => versions.sort((a, b) => b.version - a.version)),
      more: plans.length - shown.length,
      unread: ids.size - this.#known.size,
    };
  }

  /** Follows the links between journals, so it does not wait for the whole list. */
  async versionsOf(id: string, { header, updatedBy }: RunState): Promise<RunRow[]> {
    if (!header.updates && !updatedBy) return [];
    const found = new Map<string, RunRow>();
    const ids = new Set([id]);
    for (const one of ids) {
      const known = this.#known.get(one);
      // Once a later version has taken over, a run changes no more, unless it is rolled back.
      const [revision] = one !== id && known?.row.isReplaced ? [] : await this.store.backend.revisions(one);
      const current = revision && this.#isStale(revision) ? await this.#read(revision) : known;
      if (current) found.set(one, current.row);
      for (const other of current?.neighbours ?? []) ids.add(other);
    }
    return [...found.values()].sort((a, b) => b.version - a.version);
  }

  stop(): void {
    this.#isStopped = true;
    this.#queue = [];
  }

  #isStale({ id, revision }: Revision): boolean {
    const known = this.#known.get(id);
    if (known?.revision !== revision) return true;
    // A process that is killed writes nothing more, and a read that failed may work later.
    return (
      known.row.status === 'running' || (known.row.status === 'unreadable' && Date.now() - known.readAt > RETRY_MS)
    );
  }

  async #readQueue(): Promise<void> {
    for (let next = this.#queue.shift(); next; next = this.#queue.shift()) {
      await this.#read(next);
      // The browser gets the processor for drawing the first screen.
      const isFirstScreen = this.#known.size === FIRST_SCREEN && this.#queue.length >= FIRST_SCREEN;
      await (isFirstScreen ? sleep(DRAWING_MS) : nextTurn());
    }
  }

  async #read({ id, revision, writtenAt }: Revision): Promise<Known> {
    const known: Known = await this.store
      .read(id)
      .then(async (run) => ({
        row: { ...(await rowOf(run, this.store)), id },
        neighbours: [run.header.updates?.run, run.updatedBy].filter((other) => other !== undefined),
      }))
      .catch((error: unknown) => ({ row: unreadable(id, writtenAt, error), neighbours: [] }))
      .then((read) => ({ ...read, revision, readAt: Date.now() }));
    this.#known.set(id, known);
    return known;
  }
}

const unreadable = (id: string, writtenAt: number, error: unknown): RunRow => ({
  ...{ id, root: id, version: 1, status: 'unreadable', title: oneLine(scrubText(messageOf(error))) },
  ...{ target: '', values: '', by: '', steps: 0, finished: 0, isReplaced: false, hasOwnTitle: true },
  updated: new Date(writtenAt).toISOString(),
});
