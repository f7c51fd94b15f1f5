import { mapValues } from '../../base/json.ts';
import type { RunContext } from '../options.ts';
import { shownValues, type Task } from '../schedule/tasks.ts';
import { changeOf } from './change-records.ts';
import { recordOf, type Success } from './job.ts';
import { produce, unproduced } from './produce.ts';
import { concealState, storedSecretsOf, withSecretsHashed } from './states.ts';

/** Binds what a task produces, and journals that it is done. */
export function record(
  task: Task,
  slot: number,
  { call, output, how, seen, isUnread }: Success,
  running: RunContext,
): void {
  produce(task, call, output, running.secrets);
  const isChange = call.command.effect !== 'read';
  // A read can be made again, so its reply is kept only for fixing a path into it, or as a fix's evidence.
  const keeps = isChange || unproduced(task).length > 0 || task.helps !== undefined;
  const { secret, step } = task;
  const request = recordOf({ slot, running })?.intent.request ?? {};
  const stored = storedSecretsOf(step, request, running.inputs);
  const kept = {
    output: stored.redactJson(output),
    values: mapValues(task.values, (value) => stored.redactJson(value)),
  };
  const after = seen && withSecretsHashed(seen, stored);
  running.journal.append(
    {
      type: 'done',
      slot,
      how,
      produces: step.produces ?? {},
      values: kept.values,
      secret,
      seen: after,
      isUnread,
      ...(keeps && { output: kept.output }),
    },
    {
      values: shownValues({ values: kept.values, secret }),
      ...(keeps && { output: call.conceal(kept.output) }),
      ...(after && { seen: concealState(after) }),
    },
  );
  const done = recordOf({ slot, running });
  if (done && isChange) running.resources.learn(changeOf(done));
  if (done && isUnread) running.readBacks.start(done, false);
}
