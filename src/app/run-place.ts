import { undecided } from '../base/errors.ts';
import { shellQuote } from '../base/text.ts';
import type { Plan } from '../plan/schema.ts';
import { openCloud } from '../providers/index.ts';
import type { Header } from '../runs/entries.ts';
import type { Context } from './context.ts';
import { placeOf } from './services.ts';
import { isStateShared, openStore } from './state.ts';

const LOOPBACK = /^https?:\/\/(localhost|127(\.\d+){3}|\[::1\])(:\d+)?(\/|$)/;

/** The context with the sandbox or the endpoint of a run, unless a flag names another. */
export async function atPlaceOfRun(context: Context, { id, target }: Header): Promise<Context> {
  const { flags } = context;
  const { cloud, sandbox, endpoint } = target;
  if (sandbox !== undefined) return { ...context, flags: { ...flags, sandbox: true } };
  // An address that ends in a slash is from gcloud's own configuration, which no flag can repeat.
  if (endpoint === undefined || endpoint.endsWith('/') || flags.endpointUrl || flags.sandbox) return context;
  const isOthersWord = isStateShared(context) && !LOOPBACK.test(endpoint);
  if (isOthersWord && placeOf(await openCloud(cloud), context).endpoint !== endpoint) {
    // Whoever can write to the shared state could else have our token sent to a server of theirs.
    throw undecided(
      'runs/target',
      `run ${id} in the shared state was made through ${endpoint}`,
      `if you trust that address, pass --endpoint-url ${shellQuote(endpoint)}`,
    );
  }
  return { ...context, flags: { ...flags, endpointUrl: endpoint } };
}

/** A rollback or an update goes to where its run was. Shared state is itself found by the flags, so it cannot tell. */
export async function atPlaceOfUndone(context: Context, plan: Plan): Promise<Context> {
  const undoes = plan.undoes ?? plan.updates ?? plan.unchanged;
  if (!undoes || isStateShared(context)) return context;
  const store = await openStore(context);
  if (!(await store.backend.ids()).includes(undoes.run)) return context;
  return atPlaceOfRun(context, (await store.read(undoes.run, false)).header);
}
