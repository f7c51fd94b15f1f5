import { asFarAsItGot } from '../apply/versions/commit.ts';
import { refuseWhileUpdating } from '../apply/versions/tracking.ts';
import { type RunAccess, requireSameTarget } from '../changes/load.ts';
import { planRollback } from '../changes/rollback.ts';
import { driftFixGoal, rollbackGoal } from '../changes/update/goals.ts';
import { type Checked, check } from '../check/check.ts';
import type { RunState } from '../runs/state.ts';
import { inUse } from '../runs/store.ts';
import { versionsAfter } from '../runs/versions.ts';
import type { Context } from './context.ts';
import { atPlaceOfRun } from './run-place.ts';
import { reach } from './services.ts';
import { namedRun } from './state.ts';
import { reviewedUpdate } from './update.ts';

interface RunConnection extends RunAccess {
  /** With the flags that lead to the run's endpoint or sandbox. */
  there: Context;
  /** The run that was named. `run` is the newest version of its plan. */
  named: RunState;
  pending?: RunState;
}

/** Goes to where a run happened. Only the credentials are the user's to choose. */
export async function connectToRun(context: Context): Promise<RunConnection> {
  const { store, id } = await namedRun(context);
  const named = await store.read(id, true);
  const { newest: run, pending } = await versionsAfter(named, store, true);
  const holder = await store.backend.holder(run.header.id);
  if (holder) throw inUse(run.header.id, holder);
  const { cloud: provider, region } = run.header.target;
  const there = await atPlaceOfRun(context, run.header);
  const flags = { ...there.flags, region: context.flags.region ?? region };
  const { cloud, connection } = await reach(provider, { ...context, flags });
  const session = await cloud.connect(await connection());
  const runPolicy = { policies: context.config().policies, region, destroyer: false };
  context.host.notify({ type: 'activity', text: `Looking at what run ${id} made` });
  return { run, named, pending, store, cloud, there, sending: { host: context.host, session, runPolicy } };
}

export async function rollbackOf(context: Context): Promise<{ checked: Checked; there: Context }> {
  const connection = await connectToRun(context);
  const { cloud, sending, there, run, named, pending } = connection;
  if (named.header.updates && !context.flags.all) {
    const goal = await rollbackGoal(named, { newest: run, pending }, connection, context.flags);
    const { checked } = await reviewedUpdate({ ...connection, run: pending ?? run }, goal, context, true);
    return { there, checked };
  }
  if (pending) requireSameTarget(connection);
  const whole = pending ? await asFarAsItGot(pending, { ...sending, store: connection.store }) : run;
  const plan = await planRollback({ ...connection, run: whole }, context.flags);
  return { there, checked: check(plan, { ...sending.runPolicy, cloud, given: [], destroyer: true }) };
}

/** The plan that puts back what has drifted from a run. `left` is the drift that it cannot. */
export async function driftFixOf(context: Context): Promise<{ checked: Checked; left: string[]; there: Context }> {
  const connection = await connectToRun(context);
  const { run, pending, there } = connection;
  const goal = driftFixGoal(connection, context.flags);
  if (pending?.updatePlan?.updates?.source !== goal.about.source) refuseWhileUpdating(run);
  return { there, ...(await reviewedUpdate({ ...connection, run: pending ?? run }, goal, context, true)) };
}
