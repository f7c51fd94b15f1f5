import { ifShared, otherRunsChanges } from '../apply/identity/other-runs.ts';
import { hasOutcome } from '../resources/change.ts';
import type { Drift } from '../resources/drift.ts';
import { loadChanges, type RunAccess } from './load.ts';

export async function driftOf(access: RunAccess): Promise<Drift[]> {
  const { resources, changes } = await loadChanges(access);
  const { run, store } = access;
  const others = await otherRunsChanges(run, store, ifShared(store, run.header.at));
  return resources.drift(changes.filter(hasOutcome), others);
}
