import type { RunAccess } from '../changes/load.ts';
import { planRollback } from '../changes/rollback.ts';
import { type Checked, check } from '../check/check.ts';
import { inUse } from '../runs/store.ts';
import type { Context } from './context.ts';
import { atPlaceOfRun } from './run-place.ts';
import { reach } from './services.ts';
import { namedRun } from './state.ts';

interface RunConnection extends RunAccess {
  /** With the flags that lead to the run's endpoint or sandbox. */
  there: Context;
}

/** Goes to where a run happened. Only the credentials are the user's to choose. */
export async function connectToRun(context: Context): Promise<RunConnection> {
  const { store, id } = await namedRun(context);
  const holder = await store.backend.holder(id);
  if (holder) throw inUse(id, holder);
  const run = await store.read(id, true);
  const { cloud: provider, region } = run.header.target;
  const there = await atPlaceOfRun(context, run.header);
  const flags = { ...there.flags, region: context.flags.region ?? region };
  const { cloud, connection } = await reach(provider, { ...context, flags });
  const session = await cloud.connect(await connection());
  const runPolicy = { policies: context.config().policies, region, destroyer: false };
  context.host.notify({ type: 'activity', text: `Looking at what run ${id} made` });
  return { run, store, cloud, there, sending: { host: context.host, session, runPolicy } };
}

export async function rollbackOf(context: Context): Promise<{ checked: Checked; there: Context }> {
  const connection = await connectToRun(context);
  const { cloud, sending, there } = connection;
  const plan = await planRollback(connection, context.flags);
  return { there, checked: check(plan, { ...sending.runPolicy, cloud, given: [], destroyer: true }) };
}
