import { rejected } from '../../base/errors.ts';
import { describeTarget, type Result, say } from '../../base/events.ts';
import { canonical } from '../../base/json.ts';
import { sha256 } from '../../base/text.ts';
import type { Plan } from '../../plan/schema.ts';
import type { RunState } from '../../runs/state.ts';
import { isUnfinishedUpdate } from '../../runs/versions.ts';
import type { PreparedApply } from '../options.ts';
import type { Task } from '../schedule/tasks.ts';
import { changeOf, changesIn } from '../step/change-records.ts';
import { readerFor } from '../step/send.ts';
import { asFarAsItGot, commitVersion } from '../versions/commit.ts';
import { ifShared, otherRunsChanges } from './other-runs.ts';

/** Changes whenever a run has done more. */
export const progressDigest = (run: RunState): string =>
  sha256(canonical(changesIn(run).map(({ intent, state, at }) => [intent.slot, state, at]))).slice(0, 16);

export function refusePartlyRolledBack({ undo, header }: RunState): void {
  if (!undo) return;
  const hint = `finish that with "clanker rollback ${header.id}", or start a new run with --fresh`;
  throw rejected('runs/undoing', `run ${header.id} of this plan is partly rolled back`, hint);
}

/** Applies a plan. If it is a rollback, the run that it undoes is held meanwhile, and is told how it went. */
export async function trackingRollback(
  { undoes, createdAt = '' }: Plan,
  prepared: PreparedApply,
  apply: (begin: (id: string, tasks: Task[]) => Promise<void>) => Promise<Result>,
): Promise<Result> {
  const { store, secrets, session, host } = prepared;
  if (!undoes || !(await store.backend.ids()).includes(undoes.run)) {
    if (undoes)
      say(host, 'warning', `run ${undoes.run} is not in ${store.backend.location}, so it will not be marked as undone`);
    return apply(async () => undefined);
  }
  return store.holding(undoes.run, secrets, async (journal): Promise<Result> => {
    const { state } = journal;
    if (canonical(state.header.target) !== canonical(session.target)) {
      const where = `${describeTarget(state.header.target)}, and this is ${describeTarget(session.target)}`;
      throw rejected('runs/target', `this plan undoes run ${undoes.run}, which was on ${where}`);
    }
    // Its names may belong to a later run by now.
    if (state.undo?.state === 'done' && state.undo.by !== undoes.follows)
      return { type: 'result', status: 'done', run: state.undo.by, outputs: {}, ran: 0 };
    const isMidUpdate = isUnfinishedUpdate(state);
    const digest = progressDigest(isMidUpdate ? await asFarAsItGot(state, prepared) : state);
    if (digest !== undoes.digest || state.updatedBy !== undefined)
      throw rejected(
        'runs/stale',
        `run ${undoes.run} has gone on since this plan was made`,
        `make it again: clanker rollback ${undoes.run}`,
      );
    if (isMidUpdate) await commitVersion(journal, prepared);
    // A run that began to use a resource after this plan was reviewed.
    const since = undoes.slots
      ? (await otherRunsChanges(state, store, ifShared(store, createdAt))).filter(({ at }) => at > createdAt)
      : [];
    const engine = session.resources(readerFor(prepared), state.header.deployId);
    const users = since.length > 0 ? [...engine.usersOf(changesIn(state).map(changeOf), since)] : [];
    let tasks: Task[] = [];
    const result = await apply((by, all) => {
      tasks = all;
      for (const [slot, run] of users)
        for (const task of all)
          if (undoes.slots?.[slot]?.includes(task.step.id ?? '') && task.step.expect)
            task.objection = `run ${run} has come to use it`;
      journal.append({ type: 'undo', state: 'begun', by });
      return journal.writer.flush();
    });
    const finished = new Set(tasks.filter((task) => task.finished).map(({ step }) => step.id));
    const slots = Object.entries(undoes.slots ?? {}).flatMap(([slot, ids]) =>
      ids.every((id) => finished.has(id)) ? Number(slot) : [],
    );
    // With --step or --only, the rest of the rollback is still to come.
    const isDone = result.status === 'done' && !result.left && !undoes.partial;
    journal.append({
      type: 'undo',
      state: isDone ? 'done' : 'begun',
      by: result.run ?? '',
      ...(undoes.slots && { slots }),
    });
    return result;
  });
}
