import type { AccountReader, KnownStep } from './known-step.ts';

export interface Cost {
  monthly: number;
}

export interface Pricing {
  estimateCost?(steps: KnownStep[], where: { region?: string; account?: AccountReader }): Promise<Cost>;
}
