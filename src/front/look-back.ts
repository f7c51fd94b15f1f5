import { planRollback } from '../apply/look-back.ts';
import type { Sending } from '../apply/options.ts';
import { type Checked, check } from '../check/check.ts';
import type { Cloud } from '../clouds/cloud.ts';
import type { RunState } from '../runs/state.ts';
import { inUse } from '../runs/store.ts';
import type { Context } from './context.ts';
import { namedRun } from './state.ts';
import { reach } from './wiring.ts';

/** Goes to where a run happened. Its region and sandbox are taken from it; an account or endpoint is the user's to choose. */
export async function revisit(context: Context): Promise<{ run: RunState; cloud: Cloud; sending: Sending }> {
  const { store, id } = await namedRun(context);
  const holder = await store.backend.holder(id);
  if (holder) throw inUse(id, holder);
  const run = await store.read(id, true);
  const { cloud: provider, region, sandbox } = run.header.target;
  const flags = {
    ...context.flags,
    region: context.flags.region ?? region,
    sandbox: context.flags.sandbox || sandbox !== undefined,
  };
  const { cloud, connection } = await reach(provider, { ...context, flags });
  const session = await cloud.connect(await connection());
  const bounds = { policies: context.config().policies, region, destroyer: false };
  context.host.notify({ type: 'activity', text: `Looking at what run ${id} made` });
  return { run, cloud, sending: { host: context.host, session, bounds } };
}

export async function rollbackOf(context: Context): Promise<{ run: RunState; checked: Checked }> {
  const { run, cloud, sending } = await revisit(context);
  const plan = await planRollback(run, cloud, sending);
  return { run, checked: check(plan, { ...sending.bounds, cloud, given: [], destroyer: true }) };
}
