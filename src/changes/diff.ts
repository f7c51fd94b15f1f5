import { type DiffContext, type PlanDiff, PlanWalker } from '../apply/diff/diff-tasks.ts';
import { earlierRun, type PlanAtTarget, tasksAfter } from '../apply/identity/progress.ts';
import { knownInputs } from '../apply/inputs.ts';
import type { ApplyOptions } from '../apply/options.ts';
import { chosenIn } from '../apply/schedule/select-steps.ts';
import type { Task } from '../apply/schedule/tasks.ts';
import { accountReaderFor } from '../apply/step/send.ts';
import { ClankerError } from '../base/errors.ts';
import { say } from '../base/events.ts';
import { type Checked, hideSecretsOf } from '../check/check.ts';
import type { Store } from '../runs/store.ts';

export interface DiffOptions extends DiffContext, Pick<ApplyOptions, 'vars' | 'secretVars' | 'only' | 'fresh'> {
  /** Given when the plan may have been applied before. */
  store?: Store;
  /** Fail as an apply would on a plan that was edited since its run, rather than compare it as a new run. */
  refusesEdits?: boolean;
}

/** What applying a plan would do to the account as it is now. Only reads are sent. */
export async function diffPlan(checked: Checked, options: DiffOptions): Promise<PlanDiff> {
  const { store, secrets } = options;
  hideSecretsOf(checked, secrets);
  const context = {
    ...options,
    checked,
    chosen: chosenIn(checked.plan, options),
    inputs: knownInputs(checked.plan, options),
  };
  const earlier = store && (await continued({ ...context, store }, options.refusesEdits));
  const diff = await new PlanWalker(options).walk(earlier?.tasks ?? tasksAfter(undefined, context), earlier?.run);
  const graph = checked.plan.undoes
    ? []
    : await options.cloud.graphFindingsIn?.(diff.knownSteps(), accountReaderFor(options));
  const redacted = (graph ?? []).map((one) => ({
    ...one,
    message: secrets.redact(one.message),
    hint: one.hint && secrets.redact(one.hint),
  }));
  return { ...diff, findings: [...diff.findings, ...redacted] };
}

export const isRefusedByRun = (error: unknown): error is ClankerError =>
  error instanceof ClankerError && error.code.startsWith('runs/');

/** An edited plan cannot continue its run, yet how it differs from the account is still worth seeing. */
async function continued(
  context: PlanAtTarget,
  refusesEdits = false,
): Promise<{ run: string; tasks: Task[] } | undefined> {
  const state = await earlierRun(context);
  try {
    return state && { run: state.header.id, tasks: tasksAfter(state, context) };
  } catch (error) {
    if (refusesEdits || !isRefusedByRun(error)) throw error;
    say(context.host, 'warning', `an apply would be refused: ${error.message}. This is the diff of a new run`);
    return undefined;
  }
}
