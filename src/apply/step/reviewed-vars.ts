import { canonical, type Json, own } from '../../base/json.ts';
import { sha256 } from '../../base/text.ts';
import { namesNeededBy } from '../../plan/placeholders.ts';
import type { Plan, Reviewed, Step } from '../../plan/schema.ts';
import type { Inputs } from '../inputs.ts';

// A review shows what a step does with some values. With others, it may replace other things though nothing has changed.

const hashOf = (value: Json | undefined): string => sha256(canonical(value ?? null)).slice(0, 16);

/** The plain variables that a step uses, itself or through the steps that feed it. */
export function reviewedVars({ commands }: Plan, index: number, { chosen = {} }: Inputs): Reviewed['vars'] {
  const names = new Set<string>();
  for (const [back, step] of commands
    .slice(0, index + 1)
    .reverse()
    .entries())
    if (back === 0 || Object.keys(step.produces ?? {}).some((name) => names.has(name)))
      for (const name of namesNeededBy(step)) names.add(name);
  const plain = [...names].filter((name) => own(chosen, name) !== undefined);
  return plain.length > 0
    ? Object.fromEntries(plain.map((name) => [name, hashOf(own(chosen, name)?.value)]))
    : undefined;
}

export function hasOtherVars({ expect }: Step, { chosen = {} }: Inputs): boolean {
  const hashes = expect && 'replaces' in expect ? expect.vars : undefined;
  return Object.entries(hashes ?? {}).some(([name, hash]) => hashOf(own(chosen, name)?.value) !== hash);
}
