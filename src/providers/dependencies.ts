import { namesNeededBy } from '../plan/placeholders.ts';
import type { Step } from '../plan/schema.ts';
import type { Command } from './cloud.ts';

/** For each step, the indexes of the earlier steps whose values, ids or chosen names it refers to. */
export function dependencies(steps: Step[], commands: Command[]): number[][] {
  const makers = new Map<string, number>();
  return steps.map((step, index) => {
    const mentions = step.args.slice(2).flatMap((arg) => [arg, ...arg.split(/[^\w<>.-]+/)]);
    const keys = [
      ...namesNeededBy(step).map((name) => `<${name}>`),
      ...(step.after ?? []).map((id) => `#${id}`),
      ...mentions,
    ];
    const needs = new Set(keys.flatMap((key) => makers.get(key) ?? []));
    const { effect, subject } = commands[index] ?? {};
    if (effect === 'create' && subject && !makers.has(subject)) makers.set(subject, index);
    if (step.id !== undefined) makers.set(`#${step.id}`, index);
    for (const name of Object.keys(step.produces ?? {})) makers.set(`<${name}>`, index);
    return [...needs];
  });
}
