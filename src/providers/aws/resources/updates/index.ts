import type { Updatable } from './definition.ts';
import { MESSAGING } from './messaging.ts';

export const UPDATABLE: Updatable[] = [MESSAGING].flat();

export const UPDATES_BY_TITLE = new Map(UPDATABLE.map((one) => [one.title, one]));
