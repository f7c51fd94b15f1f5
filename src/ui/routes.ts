import * as z from 'zod';
import type { Context } from '../app/context.ts';
import { ANSWERS, recordAnswer } from '../app/resolve.ts';
import { rejected } from '../base/errors.ts';
import type { Json } from '../base/json.ts';
import { Secrets } from '../base/secrets.ts';
import { NAME } from '../plan/schema.ts';
import type { Store } from '../runs/store.ts';
import type { DiagramView, DriftView, RunList, RunView } from './api.ts';
import { openDecisions } from './decisions.ts';
import { driftView } from './drift.ts';
import { type OpenRun, OpenRuns } from './open-runs.ts';
import { diagramView } from './run-diagram.ts';
import { RunIndex } from './run-index.ts';
import { runView, stepDetails } from './run-view.ts';

const Search = z.object({ q: z.string().default(''), limit: z.coerce.number().int().positive().catch(50) });

const AnswerBody = z.strictObject({
  key: z.string(),
  answer: z.enum(ANSWERS),
  values: z.record(z.string().regex(NAME), z.string().min(1)).default({}),
});

const RUN_PATH = /^\/api\/runs\/([\w-]+)(?:\/([a-z]+)(?:\/([\w-]+))?)?$/;

/** The board's data. Only `answer` writes, and only to a journal. */
export class Routes {
  readonly #index: RunIndex;
  readonly #runs: OpenRuns;
  readonly #drifts = new Map<string, Promise<DriftView>>();
  readonly #diagrams = new WeakMap<OpenRun, { isRunning: boolean; view: DiagramView }>();
  /** Each look at shared state is a call to the cloud. */
  readonly #pollMs: number;

  constructor(
    readonly store: Store,
    readonly context: Context,
  ) {
    this.#index = new RunIndex(store);
    this.#runs = new OpenRuns(store);
    this.#pollMs = store.backend.location.includes('://') ? 3000 : 1000;
  }

  async call(method: string, { pathname, searchParams }: URL, body: Json): Promise<unknown> {
    if (method === 'GET' && pathname === '/api/runs') return this.#list(Object.fromEntries(searchParams));
    const [, id = '', part = 'run', key = ''] = RUN_PATH.exec(pathname) ?? [];
    switch (id && `${method} ${part}`) {
      case 'GET run':
        return this.#run(id);
      case 'GET steps':
        return stepDetails(await this.#runs.open(id), key);
      case 'GET diagram':
        return this.#diagram(id);
      case 'POST drift':
        return this.#drift(id);
      case 'POST answer':
        return this.#answer(id, body);
      default:
        throw rejected('ui/unknown', 'the board has no such page');
    }
  }

  /** Reads the list while the browser starts. If that fails, it fails again when the page asks. */
  start(): void {
    void this.#index.list('', 1).catch(() => undefined);
  }

  stop(): void {
    this.#index.stop();
  }

  async #list(query: unknown): Promise<RunList> {
    const { q, limit } = Search.parse(query);
    return { ...(await this.#index.list(q, limit)), location: this.store.backend.location, pollMs: this.#pollMs };
  }

  async #run(id: string): Promise<RunView> {
    const opened = await this.#runs.open(id);
    const view = await runView(opened, this.store);
    return { ...view, versions: await this.#index.versionsOf(id, opened.run), pollMs: this.#pollMs };
  }

  async #diagram(id: string): Promise<DiagramView> {
    const opened = await this.#runs.open(id);
    const isRunning = !opened.run.status && (await this.store.backend.holder(id)) !== undefined;
    const drawn = this.#diagrams.get(opened);
    const view = drawn?.isRunning === isRunning ? drawn.view : await diagramView(opened, isRunning);
    this.#diagrams.set(opened, { isRunning, view });
    return view;
  }

  async #drift(id: string): Promise<DriftView> {
    const opened = await this.#runs.open(id);
    const looking = this.#drifts.get(id) ?? driftView(opened, this.context).finally(() => this.#drifts.delete(id));
    this.#drifts.set(id, looking);
    return looking;
  }

  async #answer(id: string, body: Json): Promise<{ message: string }> {
    const given = AnswerBody.safeParse(body).data;
    if (!given) throw rejected('ui/request', 'expected a key, an answer, and values that are not empty');
    await this.#runs.open(id);
    return this.store.holding(id, new Secrets(), (journal) => {
      // Compared under the lock: a colleague may have answered, or applied again, since the page was drawn.
      const asked = openDecisions(journal.state).find(({ key }) => key === given.key);
      if (!asked)
        throw rejected('ui/changed', 'this decision has changed or was answered meanwhile', 'look at the run again');
      const fitting = { doubt: ['done', 'not-done'], values: ['done'], fix: ['accept-fix'] }[asked.kind];
      const names = Object.keys(given.values);
      const isComplete = given.answer !== 'done' || asked.needs.every((name) => names.includes(name));
      if (!fitting.includes(given.answer) || !isComplete || names.some((name) => !asked.needs.includes(name)))
        throw rejected('ui/request', 'that answer does not fit this decision');
      return recordAnswer(journal, given.answer, given.values);
    });
  }
}
