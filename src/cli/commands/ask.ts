import type { Action } from '../../app/context.ts';
import { rejected } from '../../base/errors.ts';

export const ask: Action = async (context) => {
  if (context.flags.from !== undefined && (context.flags.apply || !context.flags.maker))
    throw rejected('usage/from', '--from revises a plan, so it goes with --maker', 'to apply a file, use --plan-file');
  // Clanker's users write --maker --apply, which only applies.
  if (context.flags.apply) return (await import('./apply.ts')).apply(context);
  if (context.flags.maker) return (await import('./maker.ts')).maker(context);
  if (context.args.join('').trim()) return (await import('./investigate.ts')).investigate(context);
  throw rejected(
    'usage/mode',
    'ask needs a question, --maker or --apply',
    'to build something: clanker plan "request" > plan.json, then clanker apply plan.json',
  );
};
