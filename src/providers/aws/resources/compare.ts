import { asList, isObject, type Json, type JsonObject, tryJson } from '../../../base/json.ts';
import { HIDDEN } from '../../../base/secrets.ts';
import type { Comparison } from '../../../resources/resource.ts';
import { isOrdered } from '../../../resources/settings.ts';
import { counterpart, fact } from './facts.ts';

/** Says how a call is made, or labels a resource, and is no part of what the resource does. */
export const isCallOption = (name: string): boolean =>
  /^(tags?|TagSpecifications|TagList|\w*Token|CallerReference|DryRun|ExpectedBucketOwner|ApplyImmediately|RevisionId)$/i.test(
    name,
  );

const CASELESS = /Engine|Protocol|Identifier|GroupName|ClusterId|GroupId$/i;

/** How a resource differs from the parameters that made it. It may have more than they ask for. */
export function compareRequest(wanted: JsonObject, described: JsonObject): Comparison {
  // Many look-ups leave tags out, or give an empty list in their place.
  const seen = Object.entries(described).filter(([name, value]) => !/^tags$/i.test(name) || asList(value).length > 0);
  const resource = Object.fromEntries(seen);
  const comparison: Comparison = { differences: [], unseen: [] };
  for (const [name, value] of Object.entries(wanted)) {
    walk(value, counterpart(resource, name, isObject(value) ? Object.keys(value) : []), name, comparison);
  }
  return comparison;
}

export function agrees(wanted: Json, actual: Json | undefined, path = ''): boolean {
  const comparison: Comparison = { differences: [], unseen: [] };
  walk(wanted, actual, path, comparison);
  return comparison.differences.length === 0 && (actual !== undefined || comparison.unseen.length === 0);
}

function walk(wanted: Json, actual: Json | undefined, path: string, into: Comparison): void {
  const differ = (): void => void into.differences.push({ path, wanted, actual: actual ?? null });
  if ([wanted, actual].some((value) => typeof value === 'string' && value.includes(HIDDEN))) into.unseen.push(path);
  else if (actual === undefined) into.unseen.push(...(isBlank(wanted) ? [] : [path]));
  else if (typeof wanted === 'string' && isObject(tryJson(wanted))) {
    if (documentText(wanted) !== documentText(actual)) differ();
  } else if (Array.isArray(wanted)) {
    const items = asList(actual);
    // The cloud adds tags and attributes of its own.
    const isWhole = items.length === wanted.length || /(tags|Attributes)$/i.test(path);
    const isThere = (item: Json, at: number): boolean =>
      (isOrdered(path.split('.')) ? items.slice(at, at + 1) : items).some((other) => agrees(item, other, path));
    if (!isWhole || !wanted.every(isThere)) differ();
  } else if (isObject(wanted) && isObject(actual)) {
    for (const [key, value] of Object.entries(wanted)) walk(value, fact(actual, key), `${path}.${key}`, into);
  } else if (!isSameScalar(fact(wanted, 'Value') ?? wanted, actual, path)) differ();
}

const isBlank = (value: Json): boolean => !value || (typeof value === 'object' && Object.keys(value).length === 0);

function isSameScalar(wanted: Json, actual: Json, path: string): boolean {
  if (typeof wanted === 'object' || typeof actual === 'object') return wanted === actual;
  const spell = (value: Json): string => {
    const text = String(value).replace(/\.$/, '');
    return CASELESS.test(path) || /^(true|false)$/i.test(text) ? text.toLowerCase() : text;
  };
  const [a, b] = [spell(wanted), spell(actual)];
  const names = (arn: string, name: string): boolean =>
    arn.startsWith('arn:') && (arn.endsWith(`:${name}`) || arn.endsWith(`/${name}`));
  return a === b || names(a, b) || names(b, a) || (/Version$/.test(path) && b.startsWith(`${a}.`));
}

/** One text for all the spellings of a policy, so that a statement added to it shows too. */
function documentText(value: Json, isInPolicy = false): string {
  const parsed = typeof value === 'string' && /^\s*\{/.test(value) ? (tryJson(value) ?? value) : value;
  if (Array.isArray(parsed)) {
    const items = parsed.map((item) => documentText(item, isInPolicy));
    // In other documents, such as a state machine's, order has a meaning.
    return (isInPolicy ? items.sort() : items).join();
  }
  if (!isObject(parsed)) return String(parsed).replace(/^arn:[\w-]+:iam::(\d{12}):root$/, '$1');
  const entries = Object.entries(parsed).filter(([key, item]) => key !== 'Version' && item !== '');
  return `{${entries.map(([key, item]) => `${key}:${documentText(item, isInPolicy || key === 'Statement')}`).sort()}}`;
}
