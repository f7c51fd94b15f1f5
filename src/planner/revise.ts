import { rejected } from '../base/errors.ts';
import { asList, canonical, mapValues, own } from '../base/json.ts';
import { clip, shellQuote } from '../base/text.ts';
import type { Plan, Step } from '../plan/schema.ts';
import type { Cloud } from '../providers/cloud.ts';
import { type Body, bodyOf, isBadReply, type Job, listPlan } from './conversation.ts';
import { askAfterLooking } from './look.ts';
import { editedSteps } from './repair.ts';
import { Revision } from './replies.ts';

/** What was seen when a plan was made is looked at anew. */
export const withoutExpectations = (plan: Plan): Plan => ({
  ...plan,
  commands: plan.commands.map(({ expect: _, ...step }) => step),
});

/** Has the model edit a plan. What it leaves alone stays as it was written. */
export async function revise(plan: Plan, job: Job, fault?: string): Promise<Body> {
  try {
    const sections = {
      plan: `${listPlan(plan)}\nsummary: ${plan.summary ?? ''}\nnotes: ${JSON.stringify(plan.notes ?? [])}`,
      'fault-in-your-last-reply': fault,
    };
    const reply = await askAfterLooking(job, ['planner', 'look', 'revise'], sections, Revision);
    if (asList(reply.edits).length + asList(reply.commands).length === 0)
      throw rejected(
        'model/no-plan',
        `the model changed nothing: ${[reply.summary, ...asList(reply.notes)].join(' ')}`,
      );
    const steps = editedSteps(plan.commands, reply);
    const pairs = pairSteps(plan.commands, steps, job.cloud);
    const commands = steps.map((step, i) => {
      // A model's reply has no place for these.
      const { id, after, groups, print, save } = plan.commands[pairs[i] ?? -1] ?? {};
      return { id, after, groups, print, save, ...step };
    });
    const body = bodyOf({ ...reply, commands: JSON.parse(JSON.stringify(commands)) });
    const added = mapValues(body.vars ?? {}, (variable, name) => ({ ...own(plan.vars, name), ...variable }));
    return {
      ...body,
      summary: body.summary || plan.summary,
      notes: body.notes ?? plan.notes,
      outputs: body.outputs ?? plan.outputs,
      vars: body.vars ? { ...plan.vars, ...added } : plan.vars,
    };
  } catch (error) {
    if (!isBadReply(error) || fault !== undefined) throw error;
    return revise(plan, job, error.message);
  }
}

/** For each new step, the index of the old one that it stands for, or -1: by command, then by subject, then by operation. */
function pairSteps(before: Step[], after: Step[], cloud: Cloud): number[] {
  const [old, now] = [before, after].map((steps) => steps.map((step) => cloud.describe(step)));
  const pairs = after.map(() => -1);
  const free = new Set(before.keys());
  for (const keys of [['identity'], ['title', 'subject'], ['title']] as const)
    for (const [i, command] of (now ?? []).entries()) {
      const at =
        pairs[i] === -1 ? [...free].find((j) => keys.every((key) => old?.[j]?.[key] === command[key])) : undefined;
      if (at !== undefined && free.delete(at)) pairs[i] = at;
    }
  return pairs;
}

/** A step as its flags, each with its values, and its other fields. */
function partsOf({ args, reason: _, expect: __, ...fields }: Step): string[] {
  const starts = args.flatMap((word, i) => (i === 0 || word.startsWith('--') ? i : []));
  const flags = starts.map((start, i) =>
    args
      .slice(start, starts[i + 1])
      .map(shellQuote)
      .join(' '),
  );
  return [
    ...flags,
    ...Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${canonical(value)}`)),
  ];
}

/** How a revised plan's steps differ from the earlier ones, a line for each. */
export function revisionsOf(before: Plan, after: Plan, cloud: Cloud): string[] {
  const pairs = pairSteps(before.commands, after.commands, cloud);
  const shown = (parts: string[]): string => clip(parts.join(' '), 600);
  const changed = after.commands.flatMap((step, i) => {
    const was = before.commands[pairs[i] ?? -1];
    if (!was) return `step ${i + 1} is new: ${shown(partsOf(step))}`;
    const [old, now] = [partsOf(was), partsOf(step)];
    const [lost, gained] = [old.filter((part) => !now.includes(part)), now.filter((part) => !old.includes(part))];
    const parts = [
      gained.length > 0 && `now has ${shown(gained)}`,
      lost.length > 0 && `${gained.length > 0 ? 'in the place of' : 'no longer has'} ${shown(lost)}`,
    ];
    return lost.length + gained.length > 0
      ? `step ${i + 1} (${cloud.describe(step).title}) ${parts.filter(Boolean).join(' ')}`
      : [];
  });
  const dropped = before.commands.flatMap((step, i) =>
    pairs.includes(i) ? [] : `the earlier step ${i + 1} is dropped: ${shown(partsOf(step))}`,
  );
  const others = (['vars', 'outputs'] as const).flatMap((name) =>
    canonical(before[name] ?? {}) === canonical(after[name] ?? {}) ? [] : `its ${name} have changed`,
  );
  const all = [...changed, ...dropped, ...others];
  return all.length > 0 ? all : ['no step has changed'];
}
