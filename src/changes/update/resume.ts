import type { Plan } from '../../plan/schema.ts';
import { openStepOf, type RunState } from '../../runs/state.ts';
import type { Goal } from './plan-update.ts';

/**
 * The plan of an update that stopped on its way to the same goal. One that stopped because the account had changed
 * since its review would stop there again, so it is planned anew.
 */
export function planToContinue(run: RunState, { about }: Goal): Plan | undefined {
  if (run.version || run.updatePlan?.updates?.source !== about.source) return undefined;
  const hasFix = [...run.slots.values()].some(({ done, fix }) => !done && fix && fix.state !== 'failed');
  const isOutdated = run.status === 'needs-decision' && !openStepOf(run) && !hasFix;
  return isOutdated ? undefined : run.updatePlan;
}
