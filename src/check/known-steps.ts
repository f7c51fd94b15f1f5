import { asList, type Json, own } from '../base/json.ts';
import { bindText, type Lookup, listFor, valueAt } from '../plan/bind.ts';
import { loopsOf, namesProducedBy, namesUsedBy, solePlaceholder } from '../plan/placeholders.ts';
import type { Loop, Plan, Step } from '../plan/schema.ts';
import { isSecretVar } from '../plan/vars.ts';
import type { KnownStep } from '../providers/known-step.ts';

const MOST_ITERATIONS = 200;

/** The step with the values that `lookup` knows. A list that stands alone becomes a word for each item. */
export function withValues(step: Step, lookup: Lookup): Step {
  if (!namesUsedBy(step).some((name) => lookup(name) !== undefined)) return step;
  const wordsOf = (text: string): string[] =>
    listFor(text, lookup)?.map((item) => (typeof item === 'string' ? item : JSON.stringify(item))) ?? [
      bindText(text, lookup),
    ];
  return { ...step, args: step.args.flatMap(wordsOf), stdin: step.stdin && bindText(step.stdin, lookup) };
}

function itemsOf({ in: list, count }: Loop, scope: Lookup): Json[] | undefined {
  const given = list ?? count;
  const value = typeof given === 'string' ? valueAt(solePlaceholder(given) ?? '', scope) : given;
  if (value === undefined) return undefined;
  if (list !== undefined) return asList(value).map((item) => (typeof item === 'string' ? bindText(item, scope) : item));
  return Number(value) <= MOST_ITERATIONS ? Array.from({ length: Number(value) }, (_, i) => i) : undefined;
}

/** The values of each iteration; undefined if a list is not known, or is very long. */
function scopesOf(step: Step, lookup: Lookup): Lookup[] | undefined {
  let scopes = [lookup];
  for (const loop of loopsOf(step)) {
    const inner: Lookup[] = [];
    for (const scope of scopes) {
      const items = itemsOf(loop, scope);
      if (!items) return undefined;
      for (const [index, item] of items.entries())
        inner.push((name) => (name === loop.as ? item : name === `${loop.as}_INDEX` ? index : scope(name)));
    }
    if (inner.length > MOST_ITERATIONS) return undefined;
    scopes = inner;
  }
  return scopes;
}

/** A plan's steps as far as they are known with no look at an account. */
export function knownStepsOf(plan: Plan, values: Record<string, Json | undefined>): KnownStep[] {
  const produced = namesProducedBy(plan.commands);
  const lookup: Lookup = (name) => (produced.has(name) || isSecretVar(plan, name) ? undefined : own(values, name));
  return plan.commands.flatMap((step, index) => {
    const scopes = step.forEach ? scopesOf(step, lookup) : undefined;
    const steps = scopes?.map((scope) => withValues({ ...step, forEach: undefined }, scope));
    return (steps ?? [withValues(step, lookup)]).map((one) => ({ number: index + 1, step: one }));
  });
}

/** As `knownStepsOf`, but each iteration produces under a name of its own, so that a loop over its results unrolls too. */
export function unrolledStepsOf(plan: Plan, values: Record<string, Json | undefined>): KnownStep[] {
  const produced = namesProducedBy(plan.commands);
  const lists = new Map<string, string[]>();
  const lookup: Lookup = (name) =>
    lists.get(name) ?? (produced.has(name) || isSecretVar(plan, name) ? undefined : own(values, name));
  return plan.commands.flatMap((step, index) => {
    const scopes = step.forEach ? scopesOf(step, lookup) : undefined;
    const steps = scopes?.map((scope, turn) => ({
      ...withValues({ ...step, forEach: undefined }, scope),
      produces: Object.fromEntries(
        Object.entries(step.produces ?? {}).map(([name, path]) => [`${name}__${turn}`, path]),
      ),
    })) ?? [withValues(step, lookup)];
    for (const name of Object.keys(step.produces ?? {}))
      if (scopes)
        lists.set(
          name,
          scopes.map((_, turn) => `<${name}__${turn}>`),
        );
      else lists.delete(name);
    return steps.map((one) => ({ number: index + 1, step: one }));
  });
}
