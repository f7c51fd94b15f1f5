import { rejected } from '../../base/errors.ts';
import type { Action } from '../../front/context.ts';

export const ask: Action = async (context) => {
  if (context.flags.apply) return (await import('./apply.ts')).apply(context);
  if (context.flags.maker) return (await import('./maker.ts')).maker(context);
  throw rejected(
    'usage/mode',
    'ask needs --maker or --apply',
    'clanker ask --maker "request" > plan.json, then clanker ask --apply < plan.json',
  );
};
