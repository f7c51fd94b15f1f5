import { statSync } from 'node:fs';
import { relative } from 'node:path';
import { givenFor, runPlan } from '../../app/apply.ts';
import type { Action, Context } from '../../app/context.ts';
import { loadPlan } from '../../app/input.ts';
import type { Resume } from '../../app/notices/run.ts';
import { STATUS_NAMES } from '../../apply/result.ts';
import { EXIT, rejected } from '../../base/errors.ts';
import { type Host, say } from '../../base/events.ts';
import { writeCache } from '../../base/files.ts';
import { system } from '../../base/system/index.ts';
import { formatPlan, type Plan } from '../../plan/schema.ts';
import type { Store } from '../../runs/store.ts';

/** Stands for a piped plan of which there is no copy. A likely name, such as plan.json, could be another plan. */
const UNSAVED_PLAN = 'FILE_WITH_THIS_PLAN';

export const apply: Action = async (context) => {
  const { flags, args } = context;
  if (args.length > 0) {
    throw rejected(
      'usage/request',
      '--apply takes a plan, not a request',
      flags.maker
        ? 'first save the plan with --maker alone, and review it'
        : `give it on stdin, or as --plan-file ${system.quote(args[0] ?? '')}`,
    );
  }
  const given = await givenFor(context);
  return applyAndReport(await loadPlan(flags.planFile ?? '-'), given, context, process.argv.slice(2));
};

/** `apply FILE`, the short form of `ask --apply --plan-file FILE`. */
export const applyFile: Action = async ({ args: [file], flags, ...context }) => {
  if (file !== undefined && flags.planFile !== undefined)
    throw rejected('usage/request', 'apply takes one plan', 'name its file once, without --plan-file');
  return apply({ ...context, args: [], flags: { ...flags, planFile: file ?? flags.planFile } });
};

/** `words` are the arguments that would apply it again. */
export async function applyAndReport(
  plan: Plan,
  given: Awaited<ReturnType<typeof givenFor>>,
  context: Context,
  words: string[],
): Promise<number> {
  const { onEnded, ...interrupts } = watchInterrupts(context.host);
  const resume = (run: string | null, store: () => Promise<Store>): Promise<Resume> =>
    resumeOf(run, plan, store, context, words);
  const { result, store } = await runPlan(plan, { ...given, ...interrupts }, context, { via: 'cli', resume, onEnded });
  interrupts.host.notify(
    result.status === 'done' ? result : { ...result, resume: asCommand(await resume(result.run, store)) },
  );
  return (
    Object.entries(EXIT).find(([status]) => Reflect.get(STATUS_NAMES, status) === result.status)?.[1] ?? EXIT.failed
  );
}

/** Until a run has begun there is nothing to save, so Ctrl-C keeps its usual meaning. */
function watchInterrupts(inner: Host): {
  host: Host;
  stopping: AbortSignal;
  abort: AbortSignal;
  onEnded(): AbortSignal;
} {
  const [stopping, abort] = [new AbortController(), new AbortController()];
  // Once the run is over, only the wait for its notices is left to stop.
  let afterRun: AbortController | undefined;
  const onEnded = (): AbortSignal => {
    afterRun = new AbortController();
    return afterRun.signal;
  };
  const interrupt = (): void => {
    if (afterRun) afterRun.abort();
    else if (stopping.signal.aborted) abort.abort();
    else say(inner, 'warning', 'letting the running step finish; press Ctrl-C again to stop now');
    stopping.abort();
  };
  const notify: Host['notify'] = (event) => {
    if (event.type === 'run') for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, interrupt);
    inner.notify(event);
  };
  return { host: { ...inner, notify }, stopping: stopping.signal, abort: abort.signal, onEnded };
}

function asCommand({ words, stdinFile }: Resume): string {
  const command = ['clanker', ...words].map(system.quote).join(' ');
  return stdinFile === undefined ? command : system.withPlanFile(command, stdinFile);
}

async function resumeOf(
  run: string | null,
  plan: Plan,
  store: () => Promise<Store>,
  { flags, secrets }: Context,
  words: string[],
): Promise<Resume> {
  // `<(…)` and /dev/stdin name a pipe, which cannot be read again.
  const source = flags.planFile ?? '-';
  const isPiped = source === '-' || source.startsWith('/dev/') || statSync(source, { throwIfNoEntry: false })?.isFIFO();
  const namesStdin = (word: string, i: number): boolean =>
    Boolean(isPiped) &&
    (word === source || word === `--plan-file=${source}` || (word === '--plan-file' && words[i + 1] === source));
  // Until the new run has begun, --fresh is still needed.
  const kept = words.filter((word, i) => (word !== '--fresh' || run === null) && !namesStdin(word, i));
  if (!isPiped) return { words: kept };
  let file = source === '-' ? fileOnStdin() : undefined;
  const text = formatPlan(plan);
  // A piped plan is nowhere else, so a copy is kept, unless that would put a secret on disk.
  if (file === undefined && run !== null && secrets.redact(text) === text) {
    file = (await store()).path(run, 'plan.json');
    writeCache(file, text);
  }
  return { words: kept, stdinFile: file ?? UNSAVED_PLAN };
}

function fileOnStdin(): string | undefined {
  const path = system.stdinPath();
  if (path === undefined) return undefined;
  try {
    const near = relative('.', path);
    return statSync(path).isFile() ? (near.startsWith('..') ? path : near) : undefined;
  } catch {
    return undefined;
  }
}
