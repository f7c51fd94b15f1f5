import { say } from '../../base/events.ts';
import { safeCommand } from '../../notify/commands.ts';
import type { Drift } from '../../resources/drift.ts';
import type { RunState } from '../../runs/state.ts';
import type { Context } from '../context.ts';
import { openNotifier, routeToRuns } from './notifier.ts';

/** Gives the function that posts what has drifted from a run. */
export async function openDriftNotices(context: Context): Promise<(run: RunState, found: Drift[]) => Promise<void>> {
  const { hide, send } = await openNotifier(context, ['drift']);
  return async ({ header, applies }, found) => {
    const { id, target, question, updates } = header;
    const route = routeToRuns(context, { toAccount: true });
    const warnings = await send({
      ...{
        event: 'drift',
        kind: 'drift',
        run: id,
        target,
        plan: { question, summary: updates && question ? undefined : applies.at(-1)?.summary },
      },
      // No values: someone may have put a secret in a setting, and we could not know.
      drift: found.flatMap(({ step, resource, status, differences }) =>
        status === 'changed' || status === 'gone'
          ? { step, resource, status, paths: differences.map(({ path }) => path) }
          : [],
      ),
      commands: [
        { purpose: 'show', command: safeCommand(['drift', id, ...route], { hide }) },
        { purpose: 'fix', command: safeCommand(['drift', id, '--fix', ...route], { hide }) },
      ],
    });
    for (const text of warnings) say(context.host, 'warning', text);
  };
}
