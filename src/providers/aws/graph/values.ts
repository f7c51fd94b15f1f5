import { asList, isObject, type Json } from '../../../base/json.ts';
import { memo } from '../../../base/memo.ts';

// Reading parameters, and the texts that stand for what AWS will answer.

/** `vpc-id` is `VpcId`: flags, requests and replies spell one key in several ways. */
const fold = memo((key) => key.replaceAll('-', '').toLowerCase());

/** Every value under the given keys, however they are spelt, looking through lists on the way. */
export function valuesAt(from: Json | undefined, ...keys: string[]): Json[] {
  const under = (item: Json, key: string): Json[] =>
    isObject(item) ? Object.keys(item).flatMap((name) => (fold(name) === fold(key) ? asList(item[name]) : [])) : [];
  return keys.reduce((found, key) => found.flatMap((item) => under(item, key)), asList(from));
}

export const textsAt = (from: Json | undefined, ...keys: string[]): string[] =>
  valuesAt(from, ...keys).flatMap((value) => (typeof value === 'object' ? [] : String(value)));

export const textAt = (from: Json | undefined, ...keys: string[]): string | undefined => textsAt(from, ...keys)[0];

/** Stands for the id that AWS will give the plan's nth resource. */
export const idSymbol = (n: number): string => `⟦${n}⟧`;

export const idSymbolsIn = (text: string): string[] => text.match(/⟦\d+⟧/g) ?? [];

/** A placeholder with no value. `<DEPLOY_ID>` is not one: it is the same throughout, and equals no other text. */
export const UNKNOWN_PART = /<(?!DEPLOY_ID>)[A-Z⟦][^<>\s]*>/g;

export const hasUnknownPart = (text: string): boolean => text.search(UNKNOWN_PART) >= 0;

export interface Arn {
  service: string;
  region: string;
  account: string;
  path: string;
}

export function parseArn(text: string): Arn | undefined {
  const [prefix, , service = '', region = '', account = '', ...rest] = text.split(':');
  return prefix === 'arn' && rest.length > 0 ? { service, region, account, path: rest.join(':') } : undefined;
}
