import type { Finding } from '../../base/events.ts';
import { overwriteDenial } from '../../check/gate.ts';
import { error } from '../../providers/cloud.ts';
import { earlierRun, tasksAfter } from '../identity/progress.ts';
import type { PreparedApply } from '../options.ts';
import { reviewedFor } from '../step/losses.ts';
import { PlanWalker } from './diff-tasks.ts';

/** Under `policy.overwrite: deny`, refuses before step 1 what it can. Each step is judged again as it is sent. */
export async function deniedLosses(context: PreparedApply): Promise<Finding[]> {
  const { plan } = context.checked;
  const denial = overwriteDenial(context.policies);
  if (!denial || plan.undoes) return [];
  const state = await earlierRun(context);
  // A step in doubt may have overwritten its own work.
  if (state && [...state.slots.values()].some((slot) => slot.state === 'doubt' || slot.state === 'accepted')) return [];
  const { unnamedLosses } = await new PlanWalker(context).walk(tasksAfter(state, context));
  return plan.commands.flatMap((step, i) => {
    const losses = reviewedFor({ step }, context) ? undefined : unnamedLosses.get(i + 1);
    const hint = 'give the step "merge": true, name what is to go in "remove", or have clanker plan write it';
    return losses ? { step: i + 1, ...error('policy/overwrite', `${losses.join('; ')}, and ${denial}`, hint) } : [];
  });
}
