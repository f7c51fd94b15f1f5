import type { RunState } from '../../runs/state.ts';
import { NO_DEPLOY_ID } from '../diff/unknown-values.ts';
import { baseValues } from '../inputs.ts';
import type { PreparedApply } from '../options.ts';
import { includeNeeded } from '../schedule/select-steps.ts';
import { type Task, tasksOf } from '../schedule/tasks.ts';
import { refuseWhileUpdating } from '../versions/tracking.ts';
import { refuseChangedContents } from './contents.ts';
import { findRun, varsOf } from './match-run.ts';
import { droppedIterations, pair, refuseDroppedSteps, restore } from './resume.ts';
import { refusePartlyRolledBack } from './rollback-tracking.ts';

export type PlanAtTarget = Pick<
  PreparedApply,
  'checked' | 'chosen' | 'inputs' | 'store' | 'session' | 'cloud' | 'host' | 'secrets' | 'fresh'
>;

/** The run that an apply would continue. It is only read. */
export async function earlierRun(context: PlanAtTarget): Promise<RunState | undefined> {
  const { checked, inputs, secrets, store, fresh } = context;
  const id = fresh ? undefined : await findRun(checked, varsOf(inputs, secrets), context);
  const state = id === undefined ? undefined : await store.read(id, true);
  // The steps of an update that has ended are no longer the run's records.
  if (state?.updateSlots && checked.plan.updates) state.slots = state.updateSlots;
  return state;
}

/** A plan's tasks as an apply would find them. Throws if that apply would be refused. */
export function tasksAfter(state: RunState | undefined, context: Omit<PlanAtTarget, 'store'>): Task[] {
  const { checked, chosen, inputs, session } = context;
  const { tasks } = tasksOf(
    checked,
    baseValues(inputs, session.target, state?.header.deployId ?? NO_DEPLOY_ID),
    chosen,
  );
  if (state) {
    refusePartlyRolledBack(state);
    if (!checked.plan.updates) refuseWhileUpdating(state);
    refuseDroppedSteps(
      pair(tasks, state, context).filter((slot) => slot.state !== 'doubt'),
      state,
    );
    restore(tasks, state, context);
    refuseDroppedSteps(droppedIterations(tasks), state);
    refuseChangedContents(tasks, state, context);
  }
  includeNeeded(tasks);
  return tasks;
}
