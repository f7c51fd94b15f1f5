import type { Step } from '../plan/schema.ts';
import type { AccountReader, KnownStep } from './known-step.ts';

export const HOURS_A_MONTH = 730;

export interface PricedResource {
  step: number;
  resource: string;
  monthly: number;
  /** The account has it already, so the plan does not add this much. */
  exists: boolean;
  /** The cloud gave no price, so it is from the dated list prices. */
  isFallback: boolean;
}

/** What a plan's resources cost, in US dollars a month at on-demand prices. */
export interface Cost {
  /** The sum of `priced`. It is a lower bound if anything is `unpriced`. */
  monthly: number;
  priced: PricedResource[];
  unpriced: { step: number; resource: string; why: string }[];
  byUse: { step: number; resource: string }[];
  /** Where the prices are from, and what the sum leaves out. */
  notes: string[];
  /** The plan updates or undoes a run, whose other resources are not in it. */
  isPartial?: boolean;
  /** For an update: the estimate of the whole plan that it leads to. */
  whole?: { monthly: number; isComplete: boolean };
}

export interface StepToPrice extends KnownStep {
  /** The diff found the resource that it writes. */
  isFound?: boolean;
}

export interface CostOptions {
  /** The plan's steps as they are written, whose placeholders say which step builds on which. */
  written: Step[];
  region?: string;
  /** Without one, only cached prices are used. */
  account?: AccountReader;
  /** With no account: the custom endpoint whose cached prices are meant. */
  endpoint?: string;
  /** Use the dated list prices where the cloud cannot be asked. */
  mayFallBack?: boolean;
}

export interface Pricing {
  /** A price that cannot be had is listed in `unpriced`, and is never an error. */
  estimateCost?(steps: StepToPrice[], options: CostOptions): Promise<Cost>;
}

export const sumOf = (items: { monthly: number }[]): number =>
  Math.round(items.reduce((sum, { monthly }) => sum + monthly, 0) * 100) / 100;

export const dollars = (amount: number): string =>
  `$${amount.toLocaleString('en-US', { minimumFractionDigits: 2, maximumFractionDigits: 2 })}`;

export const describeTotal = (monthly: number, isComplete: boolean): string =>
  isComplete || monthly > 0 ? `${isComplete ? 'about' : 'at least'} ${dollars(monthly)} a month` : 'not known';
