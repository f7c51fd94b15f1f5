import { routeOf } from '../../app/choose-cloud.ts';
import type { Action } from '../../app/context.ts';
import { connectToRun, driftFixOf, rollbackOf } from '../../app/rollback.ts';
import { EXIT } from '../../base/errors.ts';
import { say } from '../../base/events.ts';
import { printable } from '../../base/text.ts';
import { driftOf } from '../../changes/drift.ts';
import { describeDrift, detailsOfDrift, hasDrifted } from '../../changes/drift-text.ts';
import { deliver } from '../deliver.ts';
import { print, printJson } from '../render/host.ts';
import { table } from '../render/table.ts';

export const rollback: Action = async (context) => {
  const { checked, there } = await rollbackOf(context);
  return deliver(checked, context, 'undo.json', routeOf(there));
};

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
  const drifted = hasDrifted(resources);
  const rows = resources
    .filter(({ status }) => status !== 'same')
    .flatMap((item) => [
      [item.status, `step ${item.step}`, item.resource],
      ...detailsOfDrift(item).map((text) => ['', '', `  ${text}`]),
    ]);
  host.notify({ type: 'activity', text: '' });
  if (flags.json) printJson(secrets.redactJson(JSON.parse(JSON.stringify({ run: run.header.id, drifted, resources }))));
  else if (rows.length > 0) print(printable(secrets.redact(table(rows))));
  say(host, 'info', `${describeDrift(run.header.id, resources)}.`);
  if (drifted) await postDrift?.(run, resources);
  return drifted ? EXIT.undecided : EXIT.done;
};
