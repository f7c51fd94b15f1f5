import { clip } from '../base/text.ts';

/** Half of a surrogate pair is not valid text, and a service may refuse the whole message for it. */
export const clipText = (text: string, width: number): string => clip(text, width).replace(/\p{Cs}/gu, '');

/**
 * For where there is no code block to put text in. Slack's apps make links even of plain text, so addresses are
 * spelt the way that security reports spell them.
 */
export const defang = (text: string): string =>
  text
    .replaceAll('<', '‹')
    .replaceAll('>', '›')
    .replaceAll('](', '] (')
    .replace(/:(?=\/\/)|(?<=\b(?:mailto|tel|sms)):(?=\S)/gi, '[:]')
    .replace(/(?<=\S)[.。](?=\p{L})/gu, '[.]')
    .replace(/@(?=[\p{L}\p{N}_])/gu, '[at]');
