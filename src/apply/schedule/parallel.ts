import { withValues } from '../../check/known-steps.ts';
import { namesNeededBy, namesProducedBy } from '../../plan/placeholders.ts';
import type { Step } from '../../plan/schema.ts';
import type { Cloud, Values } from '../../providers/cloud.ts';
import { orderOf } from './order.ts';
import { type Item, timesToEnd } from './scheduler.ts';

// Every pair of steps is looked at, and a longer plan has enough to do at once without that.
const MOST_REFINED = 500;

/** For each step, the earlier ones that it must follow by its own words: its placeholders and its `after`. */
function statedNeeds(steps: Step[]): Set<number>[] {
  const sources = new Map<string, number>();
  return steps.map((step, index) => {
    const keys = [...namesNeededBy(step), ...(step.after ?? []).map((id) => `id ${id}`)];
    const needs = new Set(keys.flatMap((key) => sources.get(key) ?? []));
    for (const key of [...Object.keys(step.produces ?? {}), `id ${step.id}`]) sources.set(key, index);
    return needs;
  });
}

/** Takes out of a cautious order each pair that is known to be independent, and keeps what went through such a pair. */
export function withoutPairs(
  needs: number[][],
  isIndependent: (earlier: number, later: number) => boolean,
): number[][] {
  const withAncestors = (direct: number[], known: Set<number>[]): Set<number> =>
    new Set(direct.flatMap((index) => [index, ...(known[index] ?? [])]));
  const [cautious, kept]: [Set<number>[], Set<number>[]] = [[], []];
  return needs.map((direct, later) => {
    const earlier = withAncestors(direct, cautious);
    const nearest: number[] = [];
    const implied = new Set<number>();
    for (const index of [...earlier].sort((a, b) => b - a)) {
      if (implied.has(index) || isIndependent(index, later)) continue;
      nearest.push(index);
      for (const one of withAncestors([index], kept)) implied.add(one);
    }
    cautious.push(earlier);
    kept.push(implied);
    return nearest;
  });
}

/** How the steps may overlap. `isDone` says which have been applied before. */
export async function parallelItems(
  steps: Step[],
  cloud: Cloud,
  base: Values,
  isDone: (index: number) => boolean = () => false,
): Promise<Item[]> {
  const produced = namesProducedBy(steps);
  const lookup: Values['lookup'] = (name) =>
    produced.has(name) || base.isSecret(name) ? undefined : base.lookup(name);
  const known = steps.map((step, index) => ({ number: index + 1, step: withValues(step, lookup) }));
  const isIndependent = steps.length <= MOST_REFINED ? await cloud.independence?.(known) : undefined;
  const [cautious, stated] = [orderOf(steps, cloud, base), statedNeeds(steps)];
  const needs = isIndependent ? withoutPairs(cautious, (a, b) => !stated[b]?.has(a) && isIndependent(a, b)) : cautious;
  return steps.map((step, index) => {
    const { acts, seconds = 1 } = cloud.footprint(step);
    const isWait = step.forEach === undefined && (acts === 'wait' || step.until !== undefined);
    return { needs: needs[index] ?? [], seconds: isDone(index) ? 0 : seconds, isWait };
  });
}

/** When a step started and ended, in seconds. */
export interface Timing {
  start: number;
  end: number;
}

/** How long a run that went in order would have taken with no limit on steps at once. */
export function parallelSeconds(items: Item[], timings: (Timing | undefined)[]): number {
  const measured = items.map((item, index) => {
    const { start = 0, end = 0 } = timings[index] ?? {};
    if (!item.isWait || end === 0) return { ...item, seconds: end - start };
    // The cloud was at work since the steps that it waits for, and not only since the wait began.
    const since = Math.max(...item.needs.map((other) => timings[other]?.end ?? start), 0) || start;
    return { ...item, seconds: Math.max(end - start, Math.min(end - since, item.seconds ?? 0)) };
  });
  return timesToEnd(measured).reduce((most, time) => Math.max(most, time), 0);
}
