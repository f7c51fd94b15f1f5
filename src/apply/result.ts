import type { ClankerError, Status } from '../base/errors.ts';
import type { Made, Result } from '../base/events.ts';
import { type Json, mapValues } from '../base/json.ts';
import { bindPlain, valueAt } from '../plan/bind.ts';
import { placeholdersIn, solePlaceholder } from '../plan/placeholders.ts';
import type { Plan } from '../plan/schema.ts';
import type { Values } from '../providers/cloud.ts';
import type { RunContext } from './options.ts';
import { shownLookup, shownValues, type Task } from './schedule/tasks.ts';
import { changeOf, originOfTask } from './step/change-records.ts';

export const STATUS_NAMES = {
  done: 'done',
  failed: 'failed',
  rejected: 'rejected',
  notReady: 'not-ready',
  undecided: 'needs-decision',
  interrupted: 'interrupted',
} as const satisfies Record<Status, Result['status']>;

export const failedResult = ({ status, code, message, hint }: ClankerError, step?: number): Result => ({
  type: 'result',
  status: STATUS_NAMES[status],
  run: null,
  outputs: {},
  error: { code, message, hint, step },
});

/** Those of the plan's outputs whose values are known. */
export function outputsOf(plan: Plan, scope: Values): Record<string, Json> {
  const lookup = shownLookup(scope);
  const known = Object.entries(plan.outputs ?? {}).filter(([, text]) =>
    placeholdersIn(text).every((name) => lookup(name) !== undefined),
  );
  return mapValues(
    Object.fromEntries(known),
    (text) => valueAt(solePlaceholder(text) ?? '', lookup) ?? bindPlain(text, lookup),
  );
}

/** A write such as `ssm put-parameter` creates its resource, if that was not there. */
function putsNewResource(task: Task, { journal, resources }: RunContext): boolean {
  const record = task.command.effect === 'change' ? journal.state.slots.get(task.slot ?? 0) : undefined;
  const resource = record && resources.resourceOf(changeOf(record));
  if (!resource || resource.isSetting || resource.isLink || resource.parents.length > 0) return false;
  return resources.originOf(changeOf(record)) === 'created';
}

export function madeBy(running: RunContext): Made[] {
  const { slots } = running.journal.state;
  const bySteps = running.tasks
    .flatMap((task) => task.iterations ?? task)
    .filter((task) => task.finished && (task.command.effect === 'create' || putsNewResource(task, running)))
    .map((task) => ({
      step: task.ref.step,
      title: task.ref.title,
      subject: slots.get(task.slot ?? 0)?.intent.subject ?? '',
      values: shownValues(task),
      ...(originOfTask(task, running) === 'existing' && { adopted: true }),
    }));
  const byFixes = [...slots.values()].flatMap(({ intent: { helps, effect, number, title, subject }, done }) =>
    helps !== undefined && effect === 'create' && done?.how === 'ran'
      ? { step: number, title, subject, values: shownValues(done) }
      : [],
  );
  return [...byFixes, ...bySteps].sort((a, b) => a.step - b.step);
}
