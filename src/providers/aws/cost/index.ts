import type { Pricing } from '../../cost.ts';
import type { Reader } from '../reader.ts';

export const pricingWith = (_reader: Reader): Pricing => ({});
