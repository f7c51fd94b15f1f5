import { routeOf } from '../../app/choose-cloud.ts';
import type { Action } from '../../app/context.ts';
import { connectToRun, driftFixOf, rollbackOf } from '../../app/rollback.ts';
import { EXIT } from '../../base/errors.ts';
import { say } from '../../base/events.ts';
import { clip, printable } from '../../base/text.ts';
import { driftOf } from '../../changes/drift.ts';
import type { Drift } from '../../resources/drift.ts';
import { deliver } from '../deliver.ts';
import { print, printJson } from '../render/host.ts';
import { table } from '../render/table.ts';

export const rollback: Action = async (context) => {
  const { checked, there } = await rollbackOf(context);
  return deliver(checked, context, 'undo.json', routeOf(there));
};

const WIDTH = 200;

/** Long values are shown from a little before the point where they differ. */
function describeDifference({ path, wanted, actual }: Drift['differences'][number]): string {
  const [was, now] = [JSON.stringify(wanted), JSON.stringify(actual)];
  let same = 0;
  while (same < was.length && was[same] === now[same]) same++;
  const start = same < WIDTH / 2 || Math.max(was.length, now.length) <= WIDTH ? 0 : same - WIDTH / 4;
  const shown = (text: string): string => clip(`${start > 0 ? '…' : ''}${text.slice(start)}`, WIDTH);
  return `${path} is ${shown(now)}, not ${shown(was)}`;
}

const detailOf = ({ differences, why }: Drift): string[] => [
  ...differences.map(describeDifference),
  ...(why ? [why] : []),
];

const fixDrift: Action = async (context) => {
  const { checked, left, there } = await driftFixOf(context);
  const code = deliver(checked, context, 'fix.json', routeOf(there));
  return left.length > 0 ? EXIT.undecided : code;
};

export const drift: Action = async (context) => {
  if (context.flags.fix) return fixDrift(context);
  const { host, flags, secrets } = context;
  const postDrift =
    context.config().notify.length > 0
      ? await (await import('../../app/notices/drift.ts')).openDriftNotices(context)
      : undefined;
  const connection = await connectToRun(context);
  const { run, pending } = connection;
  if (pending)
    say(host, 'warning', `the update ${pending.header.id} has not ended, so what it changed counts as drift`);
  const resources = await driftOf(connection);
  const tally = (status: Drift['status']): number => resources.filter((resource) => resource.status === status).length;
  const drifted = tally('gone') + tally('changed') > 0;
  const rows = resources
    .filter(({ status }) => status !== 'same')
    .flatMap((item) => [
      [item.status, `step ${item.step}`, item.resource],
      ...detailOf(item).map((text) => ['', '', `  ${text}`]),
    ]);
  host.notify({ type: 'activity', text: '' });
  if (flags.json) printJson(secrets.redactJson(JSON.parse(JSON.stringify({ run: run.header.id, drifted, resources }))));
  else if (rows.length > 0) print(printable(secrets.redact(table(rows))));
  const parts = (['same', 'changed', 'gone', 'unchecked'] as const).flatMap((status) =>
    tally(status) > 0 ? `${tally(status)} ${status}` : [],
  );
  const partly = resources.filter(({ status, why }) => status === 'same' && why?.startsWith('not compared')).length;
  if (partly > 0) parts.push(`${partly} of them with settings that cannot be read back (--json names them)`);
  say(
    host,
    'info',
    `${drifted ? 'Drift' : 'No drift'} in run ${run.header.id}: ${parts.join(', ') || 'it made nothing'}.`,
  );
  if (drifted) await postDrift?.(run.header, resources);
  return drifted ? EXIT.undecided : EXIT.done;
};
