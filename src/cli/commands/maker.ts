import { routeOf } from '../../app/choose-cloud.ts';
import type { Action } from '../../app/context.ts';
import { loadPlan } from '../../app/input.ts';
import { planRequest } from '../../app/plan.ts';
import { rejected } from '../../base/errors.ts';
import { deliver } from '../deliver.ts';

export const maker: Action = async (context) => {
  const request = context.args.join(' ').trim();
  if (request === '')
    throw rejected('usage/request', 'a plan needs a request', 'for example: clanker plan "a private bucket for logs"');
  const from = context.flags.from === undefined ? undefined : await loadPlan(context.flags.from);
  return deliver(await planRequest(request, context, from), context, 'plan.json', routeOf(context));
};
