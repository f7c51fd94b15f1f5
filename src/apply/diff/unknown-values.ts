import { own } from '../../base/json.ts';
import { namesNeededBy } from '../../plan/placeholders.ts';
import type { Task } from '../schedule/tasks.ts';

/** `new`: it comes from something that the plan makes. `unknown`: it could not be read, or was not given. */
export type Reason = 'new' | 'unknown';

export const NO_DEPLOY_ID = '<DEPLOY_ID>';

/** The placeholders that a diff cannot fill in. They stay in the text as they are written. */
export class UnknownValues {
  readonly #bySource = new Map<Task, Reason>();

  /** Says why the values that a task produces are not known. */
  set(task: Task, reason: Reason): void {
    if (this.#bySource.get(task) !== 'unknown') this.#bySource.set(task, reason);
  }

  /** By name, those that a task needs. */
  of({ step, scope, sources }: Task): Map<string, Reason> {
    return new Map(
      namesNeededBy(step).flatMap((name): [string, Reason][] => {
        const value = scope.lookup(name);
        if (value !== undefined) return value === NO_DEPLOY_ID ? [[name, 'new']] : [];
        const source = sources.find((one) => own(one.step.produces, name) !== undefined);
        return [[name, (source && this.#bySource.get(source)) ?? 'unknown']];
      }),
    );
  }
}

/** Why a text is not known, if it holds one of these placeholders, escaped or not. */
export function reasonIn(text: string, names: ReadonlyMap<string, Reason>): Reason | undefined {
  const reasons = text.includes('<')
    ? [...text.matchAll(/<!?([A-Z]\w*)[>.]/g)].map(([, name = '']) => names.get(name))
    : [];
  return reasons.includes('unknown') ? 'unknown' : reasons.find(Boolean);
}
