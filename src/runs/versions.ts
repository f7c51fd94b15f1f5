import type { Header } from './entries.ts';
import type { RunState } from './state.ts';
import type { Store } from './store.ts';

// An update is a run of its own. Once it ends, its journal holds the records of the whole edited plan.

/** The first run of a plan. It stands for all the plan's versions. */
export const rootOf = ({ id, updates }: Header): string => updates?.root ?? id;

export const versionNumberOf = ({ updates }: Header): number => updates?.version ?? 1;

export const isUnfinishedUpdate = ({ header, version }: RunState): boolean => header.updates !== undefined && !version;

export interface Versions {
  /** The run whose records say what the plan is now. */
  newest: RunState;
  /** An update of it that has begun, and not ended. */
  pending?: RunState;
}

/** Follows a run to its newest version. With `whole`, as `Store.read`. */
export async function versionsAfter(run: RunState, store: Store, whole = false): Promise<Versions> {
  let newest = isUnfinishedUpdate(run) ? await store.read(run.header.updates?.run ?? '', whole) : run;
  while (newest.updatedBy !== undefined) {
    const next = await store.read(newest.updatedBy, whole);
    if (!next.version) return { newest, pending: next };
    newest = next;
  }
  return { newest };
}
