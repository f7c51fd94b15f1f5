import { rejected } from '../../base/errors.ts';
import { asList, canonical, isObject, type Json, mapStrings, own } from '../../base/json.ts';
import { count, sha256 } from '../../base/text.ts';
import { asText, bindPlain, valueAt } from '../../plan/bind.ts';
import { loopsOf, namesBoundBy, namesIn, referencesOf, solePlaceholder, sourceNames } from '../../plan/placeholders.ts';
import { LIMITS, type Loop, type Step } from '../../plan/schema.ts';
import type { Values } from '../../providers/cloud.ts';
import { shownLookup, type Task } from './tasks.ts';

interface Turn {
  scope: Values;
  indexes: number[];
}

const tooMany = (): Error => rejected('wiring/loop', `a loop may have at most ${count(LIMITS.steps, 'iteration')}`);

/** A loop's items with their indexes, which for a map are its keys. */
function itemsOf(loop: Loop, { lookup, isSecret }: Values): [index: Json, item: Json][] {
  const secret = sourceNames(loop).find(isSecret);
  if (secret) throw rejected('wiring/loop', `a loop cannot run over the secret <${secret}>`);
  if (loop.in === undefined) {
    const text = bindPlain(String(loop.count), lookup);
    if (!/^\d+$/.test(text)) throw rejected('wiring/loop', `a loop's count must be a whole number, not "${text}"`);
    if (Number(text) > LIMITS.steps) throw tooMany();
    return Array.from({ length: Number(text) }, (_, index) => [index, index]);
  }
  const list =
    typeof loop.in === 'string'
      ? valueAt(solePlaceholder(loop.in) ?? '', lookup)
      : mapStrings(loop.in, (text) => bindPlain(text, lookup));
  return isObject(list) ? Object.entries(list) : [...asList(list).entries()];
}

function nest(outer: Turn[], loop: Loop): Turn[] {
  const iterations: Turn[] = [];
  for (const { scope, indexes } of outer) {
    for (const [position, [index, item]] of itemsOf(loop, scope).entries()) {
      const bound = { [loop.as]: item, [`${loop.as}_INDEX`]: index };
      const lookup: Values['lookup'] = (name) => own(bound, name) ?? scope.lookup(name);
      iterations.push({ scope: { ...scope, lookup }, indexes: [...indexes, position] });
    }
    if (iterations.length > LIMITS.steps) throw tooMany();
  }
  return iterations;
}

/** The references in a step that differ from iteration to iteration. */
export function varyingIn(step: Step): string[] {
  const names = new Set(loopsOf(step).flatMap(namesBoundBy));
  return referencesOf(step).filter((reference) => namesIn(reference).some((name) => names.has(name)));
}

/** Whether the values that a loop runs over, or picks from, are final. */
export const canExpand = ({ step, sources, iterations }: Task): boolean => {
  if (!step.forEach) return false;
  const names = [...loopsOf(step).flatMap(sourceNames), ...varyingIn(step).flatMap(namesIn)];
  const feeds = ({ step: { produces = {} } }: Task): boolean => names.some((name) => name in produces);
  return iterations !== undefined || sources.filter(feeds).every(({ finished }) => finished);
};

/** Names the iterations of one loop by their values. Those with equal values are counted. */
export class TurnKeys {
  readonly #seen = new Map<string, number>();

  next(values: (Json | undefined)[]): string {
    const hash = sha256(canonical(values.map((value) => asText(value ?? null)))).slice(0, 16);
    this.#seen.set(hash, (this.#seen.get(hash) ?? 0) + 1);
    return `${hash}-${this.#seen.get(hash)}`;
  }
}

/** A task for each iteration. An iteration is known by the values that it takes from the loop, not by its position. */
export function iterationsOf(task: Task): Task[] {
  if (task.iterations) return task.iterations;
  const loops = loopsOf(task.step);
  const varying = varyingIn(task.step);
  const { forEach: _, ...step } = task.step;
  const keys = new TurnKeys();
  const iterations = loops.reduce(nest, [{ scope: task.scope, indexes: [] }]);
  task.iterations = iterations.map(({ scope, indexes }, i) => {
    const key = keys.next(varying.map((reference) => valueAt(reference, shownLookup(scope))));
    const ref = { ...task.ref, turn: i + 1, turns: iterations.length };
    return { ...task, step, scope, ref, turn: { key, indexes, varying }, values: {}, secret: [] };
  });
  return task.iterations;
}

/** Once all its iterations have ended, a loop produces a list for each name, nested as its loops are. */
export function collectIterations(task: Task): void {
  const iterations = task.iterations ?? [];
  if (!iterations.every(({ finished }) => finished)) return;
  const collect = (name: string, some: Task[], depth: number): Json => {
    if (depth === loopsOf(task.step).length) return some[0]?.values[name] ?? null;
    const byIndex: Task[][] = [];
    for (const iteration of some) {
      const index = iteration.turn?.indexes[depth] ?? 0;
      while (byIndex.length <= index) byIndex.push([]);
      byIndex[index]?.push(iteration);
    }
    return byIndex.map((inner) => collect(name, inner, depth + 1));
  };
  for (const name of Object.keys(task.step.produces ?? {})) task.values[name] = collect(name, iterations, 0);
  task.secret = [...new Set(iterations.flatMap(({ secret }) => secret))];
  task.finished = true;
}
