import type { Action } from '../../app/context.ts';
import { loadPlan } from '../../app/input.ts';
import { policyGiven } from '../../app/permissions.ts';
import { EXIT } from '../../base/errors.ts';
import { printable } from '../../base/text.ts';
import { print, printJson } from '../render/host.ts';

export const permissions: Action = async (context) => {
  const { policy, findings } = await policyGiven(() => loadPlan(context.args[0] ?? '-'), context);
  if (context.flags.json) printJson({ policy, findings });
  else {
    for (const finding of findings) context.host.notify({ type: 'finding', ...finding });
    print(printable(JSON.stringify(policy, null, 2)));
  }
  return EXIT.done;
};
