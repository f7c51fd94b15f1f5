import type { PlannedChange } from '../../base/events.ts';
import { withValues } from '../../check/known-steps.ts';
import type { KnownStep } from '../../providers/known-step.ts';
import type { Task } from '../schedule/tasks.ts';
import { NO_DEPLOY_ID } from './unknown-values.ts';

/** The chosen steps, with the values that a diff has read. */
export function stepsAfterDiff(tasks: Task[], changes: PlannedChange[]): KnownStep[] {
  const compared = new Set(changes.map(({ step }) => step));
  const pending = new Set(changes.filter(({ action }) => action !== 'none').map(({ step }) => step));
  const adding = new Set(
    changes.filter(({ action }) => action !== 'none' && action !== 'update').map(({ step }) => step),
  );
  const known = (whole: Task, { step, scope }: Task): KnownStep => {
    const { step: number } = whole.ref;
    const lookup: typeof scope.lookup = (name) =>
      scope.isSecret(name) || scope.lookup(name) === NO_DEPLOY_ID ? undefined : scope.lookup(name);
    return {
      number,
      step: withValues(whole.iterations ? { ...step, forEach: undefined } : step, lookup),
      isDone: compared.has(number) && !pending.has(number),
      isUpdate: pending.has(number) && !adding.has(number),
    };
  };
  return tasks
    .filter(({ isLeftOut, finished }) => finished || !isLeftOut)
    .flatMap((task) => (task.iterations ?? [task]).map((one) => known(task, one)));
}
