import { EXIT, notReady, rejected } from '../../base/errors.ts';
import { describeTarget, say } from '../../base/events.ts';
import { breakLock, describeHolder, holderOf } from '../../base/lock.ts';
import { isLocal } from '../../base/process.ts';
import { clip, count, oneLine, printable, shellQuote } from '../../base/text.ts';
import { detailsOf, summaryOf } from '../../runs/history.ts';
import { acceptFix, resolveDoubt } from '../../runs/resolve.ts';
import { Store } from '../../runs/store.ts';
import type { Action, Context } from '../context.ts';
import { varsOf } from '../flags.ts';
import { print, printJson } from '../render/host.ts';
import { table } from '../render/table.ts';
import { describeMade, listValues } from '../render/text-view.ts';

export function namedRun({ flags, args: [name = 'last'] }: Context): { store: Store; id: string } {
  const store = new Store(flags.state);
  return { store, id: store.find(name) };
}

const when = (at: string): string => at.replace('T', ' ').replace(/\.\d+Z$/, 'Z');

export const list: Action = async ({ flags, host }) => {
  const store = new Store(flags.state);
  const runs = store.headers().map(({ id }) => summaryOf(store, store.read(id)));
  const rows = runs.map((run) =>
    [
      run.id,
      when(run.started),
      run.status,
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
  const { store, id } = namedRun(context);
  const run = detailsOf(store, id);
  if (run.altered)
    say(context.host, 'warning', `entry ${run.altered} of the journal was altered; only what precedes it is shown`);
  const facts = [
    ['Run', `${run.id}, ${run.status}`],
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
  const { store, id } = namedRun(context);
  const { altered = null, records, head } = store.chain(id);
  if (context.flags.json) printJson({ run: id, ok: altered === null, altered, entries: records.length, head });
  else if (altered === null)
    print(`Run ${id} is intact: ${count(records.length, 'record')}, ending in the hash ${head}`);
  else print(`Run ${id} was altered at entry ${altered} (line ${altered} of ${store.path(id, 'journal.jsonl')})`);
  return altered === null ? EXIT.done : EXIT.failed;
};

export const resolve: Action = async (context) => {
  const { flags, host, secrets } = context;
  const { store, id } = namedRun(context);
  const journal = await store.hold(id, secrets);
  try {
    if (!flags.done && !flags.notDone && !flags.acceptFix)
      throw rejected('usage/resolve', 'say what you have decided', 'pass --done, --not-done or --accept-fix');
    const { number, title } = flags.acceptFix ? acceptFix(journal) : resolveDoubt(journal, flags.done, varsOf(flags));
    const decision = flags.acceptFix ? 'may be fixed as proposed' : `${flags.done ? 'took' : 'did not take'} effect`;
    if (flags.json)
      printJson({ run: id, step: number, ...(flags.acceptFix ? { accepted: true } : { done: flags.done }) });
    say(host, 'info', `Recorded that step ${number} (${title}) ${decision}. Apply the plan again to continue.`);
  } finally {
    journal.close();
  }
  return EXIT.done;
};

export const unlock: Action = async (context) => {
  const { store, id } = namedRun(context);
  const holder = holderOf(store.path(id));
  if (holder && isLocal(holder))
    throw notReady(
      'lock/held',
      `run ${id} is in use by ${describeHolder(holder)}, which is alive`,
      'end that process, and the lock goes with it',
    );
  if (holder) breakLock(store.path(id));
  if (context.flags.json) printJson({ run: id, unlocked: holder !== undefined });
  say(context.host, 'info', holder ? `Broke the lock of ${describeHolder(holder)}.` : `Run ${id} is not locked.`);
  return EXIT.done;
};
