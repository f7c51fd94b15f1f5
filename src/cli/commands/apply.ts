import { readlinkSync, statSync } from 'node:fs';
import { relative } from 'node:path';
import { applyPlan } from '../../apply/apply.ts';
import { STATUS_NAMES } from '../../apply/result.ts';
import { EXIT, rejected } from '../../base/errors.ts';
import { type Host, type Result, say } from '../../base/events.ts';
import { writeCache } from '../../base/files.ts';
import { once } from '../../base/memo.ts';
import { shellQuote } from '../../base/text.ts';
import type { Model } from '../../llm/model.ts';
import { formatPlan, type Plan } from '../../plan/schema.ts';
import type { Store } from '../../runs/store.ts';
import type { Action, Context } from '../context.ts';
import { parallelOf, secretsOf, stepOf, timeoutOf } from '../flags.ts';
import { loadPlan } from '../input.ts';
import { openStore } from '../state.ts';
import { valuesOf } from '../var-files.ts';
import { openModel, reach } from '../wiring.ts';

export const apply: Action = async (context) => {
  const { flags, host, secrets, args } = context;
  if (args.length > 0) {
    throw rejected(
      'usage/request',
      '--apply takes a plan, not a request',
      `give it on stdin, or as --plan-file ${shellQuote(args[0] ?? '')}`,
    );
  }
  const vars = await valuesOf(flags);
  const given = {
    vars,
    secretVars: secretsOf(flags),
    step: stepOf(flags),
    timeoutMs: timeoutOf(flags),
    parallel: parallelOf(flags),
  };
  for (const value of Object.values(given.secretVars)) secrets.add(value);
  const { policies } = context.config();

  const plan = await loadPlan(flags.planFile ?? '-');
  const { cloud, connection } = await reach(plan.provider, context);
  const store = once(() => openStore(context, { cloud, connection }));
  const interrupts = watchInterrupts(host);
  const connect = async (fallbackRegion: string | undefined): ReturnType<typeof cloud.connect> =>
    cloud.connect({
      ...(await connection()),
      fallbackRegion,
      timeoutMs: given.timeoutMs && Math.max(given.timeoutMs, 15_000),
    });
  let healer: Promise<Model | undefined> | undefined;
  const model = (): Promise<Model | undefined> => (healer ??= openModel(context));
  const result = await applyPlan(plan, {
    ...flags,
    ...given,
    ...interrupts,
    cloud,
    openStore: store,
    secrets,
    policies,
    connect,
    model,
  });
  (await healer?.catch(() => undefined))?.reportUsage();
  interrupts.host.notify(
    result.status === 'done' ? result : { ...result, resume: resumeCommand(result, plan, await store(), context) },
  );
  return (
    Object.entries(EXIT).find(([status]) => Reflect.get(STATUS_NAMES, status) === result.status)?.[1] ?? EXIT.failed
  );
};

/** Until a run has begun there is nothing to save, so Ctrl-C keeps its usual meaning. */
function watchInterrupts(inner: Host): { host: Host; stopping: AbortSignal; abort: AbortSignal } {
  const [stopping, abort] = [new AbortController(), new AbortController()];
  const interrupt = (): void => {
    if (stopping.signal.aborted) abort.abort();
    else say(inner, 'warning', 'letting the running step finish; press Ctrl-C again to stop now');
    stopping.abort();
  };
  const notify: Host['notify'] = (event) => {
    if (event.type === 'run') for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, interrupt);
    inner.notify(event);
  };
  return { host: { ...inner, notify }, stopping: stopping.signal, abort: abort.signal };
}

function resumeCommand({ run }: Result, plan: Plan, store: Store, { flags, secrets }: Context): string {
  const words = process.argv.slice(2).filter((word) => word !== '--fresh');
  const command = ['clanker', ...words].map(shellQuote).join(' ');
  if (flags.planFile !== undefined && flags.planFile !== '-') return command;
  let file = fileOnStdin();
  const text = formatPlan(plan);
  // A piped plan is nowhere else, so a copy is kept, unless that would put a secret on disk.
  if (file === undefined && run !== null && secrets.redact(text) === text) {
    file = store.path(run, 'plan.json');
    writeCache(file, text);
  }
  return `${command} < ${shellQuote(file ?? 'plan.json')}`;
}

function fileOnStdin(): string | undefined {
  try {
    const path = readlinkSync('/proc/self/fd/0');
    const near = relative('.', path);
    return statSync(path).isFile() ? (near.startsWith('..') ? path : near) : undefined;
  } catch {
    return undefined;
  }
}
