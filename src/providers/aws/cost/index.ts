import type { Pricing } from '../../cost.ts';
import type { Reader } from '../reader.ts';

export const pricingWith = (reader: Reader): Pricing => ({
  estimateCost: async (steps, options) => (await import('./estimate.ts')).estimate(reader, steps, options),
});
