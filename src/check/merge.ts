import type { Finding } from '../base/events.ts';
import type { Plan, Step } from '../plan/schema.ts';
import { type Command, error, type Issue } from '../providers/cloud.ts';

function issueOf({ merge, remove }: Step, { title, merging }: Command): Issue | undefined {
  if (remove && !merge) return error('syntax/merge', '"remove" needs "merge": true');
  if (merge && !merging)
    return error(
      'syntax/merge',
      `${title} cannot be merged, since no read is known that gives back what it writes`,
      'leave out "merge", and give the whole value or a flag that changes only a part',
    );
  return remove && merging === 'adds'
    ? error('syntax/merge', `${title} only adds, so it takes no "remove"`, 'use the operation that removes')
    : undefined;
}

/** A merge that was ignored would overwrite all that its author left out. */
export const checkMerges = (plan: Plan, commands: Command[]): Finding[] =>
  plan.commands.flatMap((step, i) => {
    const issue = commands[i] && issueOf(step, commands[i]);
    return issue ? { step: i + 1, ...issue } : [];
  });
