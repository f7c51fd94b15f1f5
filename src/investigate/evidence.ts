import { shellQuote } from '../base/text.ts';

export const READ_MS = 20_000;
export const LIMIT_MS = 90_000;

export const commandOf = (args: string[]): string => args.map(shellQuote).join(' ');
