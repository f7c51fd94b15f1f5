import { routeOf } from '../app/choose-cloud.ts';
import type { Context } from '../app/context.ts';
import { connectToRun } from '../app/rollback.ts';
import { mayNameSecret } from '../base/credentials.ts';
import type { Host } from '../base/events.ts';
import { HOLDS_SETTINGS } from '../base/scrub.ts';
import { system } from '../base/system/index.ts';
import { driftOf } from '../changes/drift.ts';
import { describeDrift, detailsOfDrift, hasDrifted } from '../changes/drift-text.ts';
import type { Drift } from '../resources/drift.ts';
import type { DriftView } from './api.ts';
import type { OpenRun } from './open-runs.ts';

/** Nobody is watching the terminal, so a question there gets no answer. */
const QUIET: Host = { notify: () => undefined, confirm: async () => false };

/** A colleague's new value was never marked as a secret, so the place where it stands has to tell. */
const mayBeSecret = ({ path }: Drift['differences'][number]): boolean =>
  path.split('.').some((key) => HOLDS_SETTINGS.test(key)) || mayNameSecret(path.replace(/.*\./, ''));

export async function driftView({ run, text, json }: OpenRun, context: Context): Promise<DriftView> {
  const connection = await connectToRun({ ...context, host: QUIET, args: [run.header.id] });
  const { id } = connection.run.header;
  const resources = await driftOf(connection);
  const safe = (given: string): string => text(context.secrets.redact(given));
  const rows = resources
    .filter(({ status }) => status !== 'same')
    .map((item) => {
      const shown = item.differences
        .filter((one) => !mayBeSecret(one))
        .map((one) => ({
          ...one,
          wanted: json(context.secrets.redactJson(one.wanted)),
          actual: json(context.secrets.redactJson(one.actual)),
        }));
      const hidden = item.differences.filter(mayBeSecret).map(({ path }) => `${path} has changed`);
      const details = [...hidden, ...detailsOfDrift({ ...item, differences: shown })].map(safe);
      return { step: item.step, resource: safe(item.resource), status: item.status, details };
    });
  const pending = connection.pending
    ? ` The update ${connection.pending.header.id} has not ended, so what it changed counts as drift.`
    : '';
  return {
    rows,
    drifted: hasDrifted(resources),
    summary: `${describeDrift(id, resources)}.${pending}`,
    fix: safe(['clanker', 'drift', id, '--fix', ...routeOf(connection.there)].map(system.quote).join(' ')),
  };
}
