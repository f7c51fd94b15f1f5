import { setImmediate } from 'node:timers/promises';
import { ClankerError } from '../../base/errors.ts';
import type { Secrets } from '../../base/secrets.ts';
import type { ResourceProvider } from '../../providers/resource-provider.ts';
import type { ChangeRecord } from '../../resources/change.ts';
import type { Journal } from '../../runs/journal.ts';
import type { StepRecord } from '../../runs/state.ts';
import type { Inputs } from '../inputs.ts';
import { shownValues } from '../schedule/tasks.ts';
import { changeOf } from './change-records.ts';
import { concealState, storedSecretsOf, withKnownSecrets, withSecretsHashed } from './states.ts';

interface Run {
  journal: Journal;
  resources: ResourceProvider;
  inputs: Inputs;
  secrets: Secrets;
}

const MOST_AT_ONCE = 16;

/** Reads each resource back after its change, while the run goes on. Only a change that could show in such a read waits for it. */
export class ReadBacks {
  readonly #pending = new Map<ChangeRecord, Promise<void>>();
  /** A fault in our own code, kept for the end of the run. */
  #fault: unknown;

  constructor(readonly run: Run) {}

  /** `isLate`: an earlier apply made the change, and was stopped before it had read the resource. */
  start(record: StepRecord, isLate: boolean): void {
    const change = changeOf(record);
    const reading = this.#read(record, change, isLate)
      .catch((error: unknown) => {
        // The journal still says that it is unread, so the next apply reads it.
        if (!(error instanceof ClankerError)) this.#fault ??= error;
      })
      .finally(() => this.#pending.delete(change));
    this.#pending.set(change, reading);
  }

  async before(later: ChangeRecord): Promise<void> {
    const isFull = this.#pending.size >= MOST_AT_ONCE;
    const blocking = [...this.#pending].filter(
      ([earlier], i) => (isFull && i === 0) || this.run.resources.mayShowInAfterState(earlier, later),
    );
    await Promise.all(blocking.map(([, reading]) => reading));
  }

  async finish(): Promise<void> {
    await Promise.all(this.#pending.values());
    if (this.#fault) throw this.#fault;
  }

  async #read({ intent, done }: StepRecord, change: ChangeRecord, isLate: boolean): Promise<void> {
    const { journal, resources, inputs, secrets } = this.run;
    // The next step goes out first.
    await setImmediate();
    const state = withKnownSecrets(await resources.readAfterState(change, isLate), secrets);
    const seen = state && withSecretsHashed(state, storedSecretsOf(intent.step, intent.request, inputs));
    if (!done) return;
    // All but the output is repeated, for the sake of releases that take the last such entry alone.
    const { slot, how, produces, values, secret } = done;
    journal.append(
      { type: 'done', slot, how, produces, values, secret, seen },
      { values: shownValues(done), ...(seen && { seen: concealState(seen) }) },
    );
  }
}
