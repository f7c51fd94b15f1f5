import { applyPlan } from '../apply/apply.ts';
import type { ApplyOptions } from '../apply/options.ts';
import { rejected } from '../base/errors.ts';
import type { Host, Result } from '../base/events.ts';
import { once } from '../base/memo.ts';
import type { Model } from '../llm/model.ts';
import type { Plan } from '../plan/schema.ts';
import type { Store } from '../runs/store.ts';
import { flaggedCloud } from './choose-cloud.ts';
import type { Context } from './context.ts';
import { parallelOf, secretsOf, stepOf, timeoutOf } from './flags.ts';
import type { FrontEnd, Resume } from './notices/run.ts';
import { atPlaceOfUndone } from './run-place.ts';
import { openModel, reach } from './services.ts';
import { openStore } from './state.ts';
import { valuesOf } from './var-files.ts';

type Given = Pick<ApplyOptions, 'vars' | 'secretVars' | 'step' | 'timeoutMs' | 'parallel' | 'policies'>;

/** All that can be wrong with the flags, before a plan is waited for. */
export async function givenFor({ flags, secrets, config }: Context): Promise<Given> {
  const vars = await valuesOf(flags);
  const given = {
    vars,
    secretVars: secretsOf(flags),
    step: stepOf(flags),
    timeoutMs: timeoutOf(flags),
    parallel: parallelOf(flags),
  };
  for (const value of Object.values(given.secretVars)) secrets.add(value);
  return { ...given, policies: config().policies };
}

export async function runPlan(
  plan: Plan,
  given: Given & Pick<ApplyOptions, 'host' | 'stopping' | 'abort'>,
  asked: Context,
  front: Omit<FrontEnd, 'resume'> & { resume?(run: string | null, store: () => Promise<Store>): Promise<Resume> },
): Promise<{ result: Result; store(): Promise<Store> }> {
  const context = await atPlaceOfUndone(asked, plan);
  const { flags, secrets } = context;
  const { cloud, connection } = await reach(plan.provider, context);
  if (flags[flaggedCloud(context) ?? ''] === true && flaggedCloud(context) !== cloud.name)
    throw rejected('usage/cloud', `the plan is for ${cloud.name}, not --${flaggedCloud(context)}`);
  const store = once(() => openStore(context, { cloud, connection }));
  const timeoutMs = given.timeoutMs && Math.max(given.timeoutMs, 15_000);
  const notices =
    flags.dryRun || context.config().notify.length === 0
      ? undefined
      : await (await import('./notices/run.ts')).RunNotices.open(plan, given.vars, context, {
          ...front,
          resume: async (run) => front.resume?.(run, store),
        });
  const watched = (host: Host): Host => notices?.watch(host) ?? host;
  let healer: Promise<Model | undefined> | undefined;
  try {
    const result = await applyPlan(plan, {
      ...flags,
      ...given,
      ...{ cloud, secrets, step: given.step, openStore: store, host: watched(given.host) },
      async connect(fallbackRegion) {
        const session = await cloud.connect({ ...(await connection()), fallbackRegion, timeoutMs });
        if (notices) notices.target = session.target;
        return session;
      },
      model: () => (healer ??= openModel({ ...context, host: watched(context.host) })),
      diagnose: async (failure, running) => (await import('../investigate/diagnose.ts')).diagnose(failure, running),
    }).catch(async (error: unknown) => {
      await notices?.threw(error);
      throw error;
    });
    await notices?.ended(result);
    return { result, store };
  } finally {
    await (await healer?.catch(() => undefined))?.close();
  }
}
