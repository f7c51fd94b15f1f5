import { asList, isObject, type Json, own } from '../../../base/json.ts';
import { hasPlaceholder } from '../../../plan/placeholders.ts';
import type { Step } from '../../../plan/schema.ts';
import type { StepToPrice } from '../../cost.ts';
import { globalValue } from '../command/parse.ts';
import type { Line, Reader } from '../reader.ts';
import { sourceOf } from '../rules/rule.ts';

/** A step among the others of its plan. */
export interface BilledStep extends StepToPrice {
  line: Line;
  title: string;
  region: string | undefined;
  /** The steps, as written, that produce the placeholders that it uses. A diff may have put values in their place. */
  writtenSources: Line[];
  /** The plan's steps with a title. */
  stepsTitled(title: string): BilledStep[];
}

export function billedSteps(
  reader: Reader,
  steps: StepToPrice[],
  written: Step[],
  region: string | undefined,
): BilledStep[] {
  const writtenLines = reader.lines(written);
  const byTitle = new Map<string, BilledStep[]>();
  const stepsTitled = (title: string): BilledStep[] => byTitle.get(title) ?? [];
  return reader.lines(steps.map(({ step }) => step)).flatMap((line) => {
    const known = steps[line.index];
    if (!known) return [];
    const { title } = line.parsed;
    const named = globalValue(line.parsed, 'region');
    const sources = writtenLines[known.number - 1]?.sources.values() ?? [];
    const billed = {
      ...{ ...known, line, title, stepsTitled },
      region: named === undefined || named === '<REGION>' ? region : named,
      writtenSources: [...sources].filter((source) => source !== undefined),
    };
    if (!byTitle.get(title)?.push(billed)) byTitle.set(title, [billed]);
    return billed;
  });
}

/** The member at a path. A placeholder that stands for a whole structure stands for its members too. */
export function member(value: Json | undefined, ...path: string[]): Json | undefined {
  return path.reduce<Json | undefined>((found, key) => {
    if (isObject(found)) return own(found, key);
    return typeof found === 'string' && hasPlaceholder(found) ? found : undefined;
  }, value);
}

export const setting = ({ line }: BilledStep, ...path: string[]): Json | undefined =>
  member(line.parsed.params, ...path);

export function textOf(value: Json | undefined): string | undefined {
  const [first] = asList(value);
  return first === undefined || typeof first === 'object' ? undefined : String(first);
}

export const textSetting = (step: BilledStep, ...path: string[]): string | undefined => textOf(setting(step, ...path));

/** NaN where the value is not known. */
export const numberOf = (value: Json | undefined, fallback = Number.NaN): number =>
  value === undefined ? fallback : Number(textOf(value));

/** NaN where a placeholder may stand for a list of any length. */
export function lengthOf(step: BilledStep, value: Json | undefined): number {
  const items = asList(value);
  const mayBeList = (item: Json): boolean => {
    if (typeof item !== 'string' || !hasPlaceholder(item)) return false;
    const source = sourceOf(item, step.line)?.line.step;
    return !source || source.forEach !== undefined || Object.values(source.produces ?? {}).some(isListPath);
  };
  return items.length === 1 && items.some(mayBeList) ? Number.NaN : items.length;
}

const isListPath = (path: string): boolean => path.includes('*') || path.includes('[?') || path.includes('[]');

/**
 * The earlier step with a title that made what a value refers to: by the name in `nameFlag`, or by the placeholder
 * that was written, which a diff may have filled in.
 */
export function makerOf(
  step: BilledStep,
  reference: string | undefined,
  title: string,
  nameFlag?: string,
): BilledStep | undefined {
  if (reference === undefined) return undefined;
  const earlier = step.stepsTitled(title).filter(({ line }) => line.index < step.line.index);
  const named = earlier.findLast((one) => nameFlag !== undefined && textSetting(one, nameFlag) === reference);
  const sources = earlier.filter(({ number }) => step.writtenSources.some(({ index }) => index + 1 === number));
  // The iterations of a loop may differ, and the placeholder does not say which is meant.
  return named ?? (sources.length === 1 ? sources[0] : undefined);
}
