import { hasOutcome } from '../resources/change.ts';
import type { Drift } from '../resources/drift.ts';
import { loadChanges, otherRunsChanges, type RunAccess } from './load.ts';

export async function driftOf(access: RunAccess): Promise<Drift[]> {
  const { resources, changes } = await loadChanges(access);
  // In a bucket each journal costs a call, and drift is asked for often.
  const others = await otherRunsChanges(
    access,
    access.store.backend.location.startsWith('s3://') ? 'begun later' : 'all',
  );
  return resources.drift(changes.filter(hasOutcome), others);
}
