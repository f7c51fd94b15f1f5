import { rejected } from '../../base/errors.ts';
import { describeTarget, type Result } from '../../base/events.ts';
import { canonical } from '../../base/json.ts';
import type { Plan, Updates } from '../../plan/schema.ts';
import type { Journal } from '../../runs/journal.ts';
import type { RunState } from '../../runs/state.ts';
import { isUnfinishedUpdate, rootOf, versionNumberOf } from '../../runs/versions.ts';
import { keysOf, stepsDigest } from '../identity/match-run.ts';
import { progressDigest } from '../identity/rollback-tracking.ts';
import type { PreparedApply } from '../options.ts';
import { commitVersion } from './commit.ts';

/** While an update is under way, neither the old plan nor the new one describes the account. */
export function refuseWhileUpdating({ header, updatedBy }: RunState): void {
  if (updatedBy === undefined) return;
  throw rejected(
    'runs/updating',
    `the update ${updatedBy} of run ${header.id} has not ended`,
    `finish it, with the plan that "clanker update" prints, or go back with: clanker rollback ${updatedBy}`,
  );
}

const stale = (run: string, why: string): Error =>
  rejected('runs/stale', `run ${run} ${why} since this update was planned`, 'plan it again: clanker update');

/** Applies an update plan. The version that it starts from is held meanwhile, so two updates of it cannot both run. */
export async function trackingUpdate(
  plan: Plan & { updates: Updates },
  prepared: PreparedApply,
  apply: (journal: Journal) => Promise<Result>,
): Promise<Result> {
  const { store, secrets, session, checked } = prepared;
  const { updates } = plan;
  const { target } = session;
  if (prepared.fresh) throw rejected('usage/fresh', 'an update continues a run, so it takes no --fresh');
  if (!(await store.backend.ids()).includes(updates.run))
    throw rejected(
      'runs/unknown',
      `this plan updates run ${updates.run}, which is not in ${store.backend.location}`,
      'give the --state that holds it',
    );
  return store.holding(updates.run, secrets, async (before): Promise<Result> => {
    const base = before.state;
    if (canonical(base.header.target) !== canonical(target))
      throw rejected(
        'runs/target',
        `this plan updates run ${updates.run}, which was on ${describeTarget(base.header.target)}, and this is ${describeTarget(target)}`,
      );
    const { planKey } = keysOf(plan);
    const begun = base.updatedBy === undefined ? undefined : await store.read(base.updatedBy);
    if (begun && begun.header.planKey !== planKey)
      throw stale(updates.run, `has been updated, by run ${begun.header.id},`);
    if (begun?.version?.isPartial) throw stale(begun.header.id, 'has given way to another update');
    if (begun?.version)
      return { type: 'result', status: 'done', run: begun.header.id, outputs: begun.version.outputs ?? {}, ran: 0 };
    if (!begun && base.undo) throw stale(updates.run, 'has been rolled back');
    if (!begun && progressDigest(base) !== updates.digest) throw stale(updates.run, 'has gone on');
    if (isUnfinishedUpdate(base)) await commitVersion(before, prepared);

    const { header } = base;
    const id =
      begun?.header.id ??
      (await store.create(
        {
          ...{
            planKey,
            createdKey: updates.planKey,
            digest: stepsDigest(checked.commands),
            target,
            vars: updates.vars,
          },
          question: updates.question && secrets.redact(updates.question),
          updates: {
            run: header.id,
            root: rootOf(header),
            version: versionNumberOf(header) + 1,
            since: header.updates?.since ?? header.at,
            restores: updates.restores,
          },
        },
        header.deployId,
      ));
    return store.holding(id, secrets, async (journal) => {
      if (!journal.state.updatePlan) journal.append({ type: 'update', plan: checked.original });
      await journal.writer.flush();
      if (!begun) before.append({ type: 'updated', by: id });
      await before.writer.flush();
      const result = await apply(journal);
      if (result.status === 'done' && !result.left) await commitVersion(journal, prepared, result.outputs);
      return result;
    });
  });
}
