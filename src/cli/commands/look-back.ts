import { driftOf, planRollback } from '../../apply/look-back.ts';
import type { Sending } from '../../apply/options.ts';
import { EXIT } from '../../base/errors.ts';
import { say } from '../../base/events.ts';
import { clip, printable } from '../../base/text.ts';
import { check } from '../../check/check.ts';
import type { Cloud } from '../../clouds/cloud.ts';
import type { Drift } from '../../clouds/steward.ts';
import { routeOf } from '../../front/choose-cloud.ts';
import type { Action, Context } from '../../front/context.ts';
import { reach } from '../../front/wiring.ts';
import type { RunState } from '../../runs/state.ts';
import { inUse } from '../../runs/store.ts';
import { deliver } from '../deliver.ts';
import { print, printJson } from '../render/host.ts';
import { table } from '../render/table.ts';
import { namedRun } from './runs.ts';

/** Goes to where a run happened. Its region and sandbox are taken from it; an account or endpoint is the user's to choose. */
async function revisit(context: Context): Promise<{ run: RunState; cloud: Cloud; sending: Sending }> {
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

export const rollback: Action = async (context) => {
  const { run, cloud, sending } = await revisit(context);
  const plan = await planRollback(run, cloud, sending);
  const checked = check(plan, { ...sending.bounds, cloud, given: [], destroyer: true });
  return deliver(checked, context, 'undo.json', run.header.target.sandbox ? ['--sandbox'] : routeOf(context));
};

const shown = (value: unknown): string => clip(JSON.stringify(value), 200);

const detailOf = ({ differences, why }: Drift): string[] => [
  ...differences.map(({ path, wanted, actual }) => `${path} is ${shown(actual)}, not ${shown(wanted)}`),
  ...(why ? [why] : []),
];

export const drift: Action = async (context) => {
  const { host, flags, secrets } = context;
  const { run, cloud, sending } = await revisit(context);
  const resources = await driftOf(run, cloud, sending);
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
  const partly = resources.filter(({ status, why }) => status === 'same' && why).length;
  if (partly > 0) parts.push(`${partly} of them with settings that cannot be read back (--json names them)`);
  say(
    host,
    'info',
    `${drifted ? 'Drift' : 'No drift'} in run ${run.header.id}: ${parts.join(', ') || 'it made nothing'}.`,
  );
  return drifted ? EXIT.undecided : EXIT.done;
};
