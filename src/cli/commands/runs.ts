import type { Action } from '../../app/context.ts';
import { varsOf } from '../../app/flags.ts';
import { recordAnswer } from '../../app/resolve.ts';
import { namedRun, openStore } from '../../app/state.ts';
import { EXIT, notReady, rejected } from '../../base/errors.ts';
import { describeTarget, say } from '../../base/events.ts';
import { describeHolder } from '../../base/lock.ts';
import { isLocal, stateOf } from '../../base/process.ts';
import { clip, count, oneLine, printable, shellQuote } from '../../base/text.ts';
import { detailsOf, type Summary, summaryOf } from '../../runs/history.ts';
import { print, printJson } from '../render/host.ts';
import { table } from '../render/table.ts';
import { describeMade, listValues } from '../render/text-view.ts';

const when = (at: string): string => at.replace('T', ' ').replace(/\.\d+Z$/, 'Z');

const statusOf = ({ status, version }: Summary): string => (version?.updatedBy ? `${status}, then updated` : status);

/** Newest first, with the versions of one plan together. */
function byPlan(runs: Summary[]): Summary[] {
  const groups = new Map<string, Summary[]>();
  for (const run of runs)
    groups.set(run.version?.of ?? run.id, [...(groups.get(run.version?.of ?? run.id) ?? []), run]);
  return [...groups.values()].flat();
}

export const list: Action = async (context) => {
  const { flags, host } = context;
  const store = await openStore(context);
  const runs = await Promise.all((await store.all()).map((run) => summaryOf(store, run)));
  const rows = byPlan(runs).map((run) =>
    [
      run.version ? `${run.id} v${run.version.number}` : run.id,
      when(run.started),
      statusOf(run),
      `${run.finished}/${run.steps}`,
      describeTarget(run.target),
      clip(`${listValues(run.vars)} ${run.question ?? ''}`, 60),
    ].map(oneLine),
  );
  if (flags.json) printJson(runs);
  else if (runs.length === 0) say(host, 'info', 'There are no runs yet.');
  else print(table([['RUN', 'STARTED', 'STATUS', 'STEPS', 'TARGET', 'REQUEST'], ...rows]));
  return EXIT.done;
};

export const show: Action = async (context) => {
  const { store, id } = await namedRun(context);
  const run = await detailsOf(store, id);
  if (run.altered)
    say(context.host, 'warning', `entry ${run.altered} of the journal was altered; only what precedes it is shown`);
  const facts = [
    ['Run', `${run.id}, ${run.status}`],
    [
      'Version',
      run.version
        ? `${run.version.number} of run ${run.version.of}${run.version.updatedBy ? `, updated by run ${run.version.updatedBy}` : ''}`
        : '',
    ],
    ['Request', run.question ?? ''],
    ['Target', describeTarget(run.target)],
    ['Values', listValues(run.vars)],
    ['Deploy id', run.deployId],
    ...run.applies.map(({ at, user }) => ['Applied', `${when(at)} by ${user}`]),
    ['Rollback', run.undoneBy ? `run ${run.undoneBy}` : ''],
  ];
  const steps = run.commands.map(({ step, status, at, args, values, error, added, healing }) =>
    [
      `${step}. ${status}${added ? ', added by a fix' : ''}, ${when(at)}`,
      args.map(shellQuote).join(' '),
      listValues(values),
      ...healing.map((text) => `↻ ${text}`),
      error,
    ]
      .filter(Boolean)
      .join('\n')
      .replaceAll('\n', '\n   '),
  );
  const resources = run.resources.length > 0 ? [['Resources', ...run.resources.map(describeMade)].join('\n  ')] : [];
  if (context.flags.json) printJson(run);
  else print(printable([table(facts.filter(([, text]) => text)), ...steps, ...resources].join('\n\n')));
  return EXIT.done;
};

export const verify: Action = async (context) => {
  const { store, id } = await namedRun(context);
  const { altered = null, records, head } = await store.chain(id);
  if (context.flags.json) printJson({ run: id, ok: altered === null, altered, entries: records.length, head });
  else if (altered === null)
    print(`Run ${id} is intact: ${count(records.length, 'record')}, ending in the hash ${head}`);
  else print(`Run ${id} was altered at entry ${altered} (line ${altered} of its journal in ${store.backend.location})`);
  return altered === null ? EXIT.done : EXIT.failed;
};

export const resolve: Action = async (context) => {
  const { flags, host, secrets } = context;
  const { store, id } = await namedRun(context);
  const answer = flags.acceptFix ? 'accept-fix' : flags.done ? 'done' : flags.notDone ? 'not-done' : undefined;
  const { step, message } = await store.holding(id, secrets, (journal) => {
    if (!answer)
      throw rejected('usage/resolve', 'say what you have decided', 'pass --done, --not-done or --accept-fix');
    return recordAnswer(journal, answer, varsOf(flags));
  });
  if (flags.json) printJson({ run: id, step, ...(flags.acceptFix ? { accepted: true } : { done: flags.done }) });
  say(host, 'info', message);
  return EXIT.done;
};

export const unlock: Action = async (context) => {
  const { store, id } = await namedRun(context);
  const holder = await store.backend.holder(id);
  if (holder && isLocal(holder) && stateOf(holder) === 'running')
    throw notReady(
      'lock/held',
      `run ${id} is in use by ${describeHolder(holder)}, which is alive`,
      'end that process, and the lock goes with it',
    );
  if (holder) await store.backend.unlock(id);
  if (context.flags.json) printJson({ run: id, unlocked: holder !== undefined });
  say(context.host, 'info', holder ? `Broke the lock of ${describeHolder(holder)}.` : `Run ${id} is not locked.`);
  return EXIT.done;
};
