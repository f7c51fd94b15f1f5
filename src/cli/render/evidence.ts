import { describeTarget } from '../../base/events.ts';
import { clip, count, indent, oneLine } from '../../base/text.ts';
import type { Claim } from '../../investigate/answer.ts';
import { type Entry, LEADING } from '../../investigate/evidence.ts';
import type { Evidence } from '../../investigate/gather.ts';
import { asText } from '../../plan/bind.ts';

const BRIEF_ENTRIES = 8;

const scopeOf = ({ target, from }: Evidence): string =>
  `Evidence from ${describeTarget(target)}, since ${from.slice(0, 16).replace('T', ' ')} UTC`;

const gapsAsText = ({ gaps }: Evidence): string =>
  gaps.length === 0
    ? ''
    : ['Not read:', ...gaps.map(({ collector, why }) => `  ${collector}: ${clip(why, 160)}`)].join('\n');

function entryAsText({ id, command, troubles, items, more }: Entry, isWhole: boolean): string {
  const lines =
    isWhole || troubles.length === 0
      ? [...items.map((item) => oneLine(asText(item))), ...(more > 0 ? [`and ${more} more`] : [])]
      : [];
  return `[${id}] ${command}\n${indent([...troubles.map((text) => `! ${text}`), ...lines].join('\n'), '  ')}`;
}

/** Unless it is to be whole, it has only the troubles, or else the first few entries. */
export function evidenceAsText(evidence: Evidence, isWhole: boolean): string {
  const { entries, omitted } = evidence;
  const isNamed = ({ items }: Entry, i: number): boolean =>
    i < LEADING && evidence.names.some((name) => JSON.stringify(items).toLowerCase().includes(name));
  const filled = entries.filter(({ items }) => items.length > 0);
  const telling = filled.filter((entry, i) => entry.troubles.length > 0 || isNamed(entry, i));
  const shown = isWhole ? filled : telling.length > 0 ? telling : filled.slice(0, BRIEF_ENTRIES);
  const empty = entries.filter(({ items }) => items.length === 0).map(({ collector }) => collector);
  const left = omitted + filled.length - shown.length;
  return [
    scopeOf(evidence),
    ...shown.map((entry) => entryAsText(entry, isWhole)),
    empty.length > 0 && `Nothing in: ${empty.join(', ')}.`,
    left > 0 && `Left out: ${count(left, 'less relevant read')}${isWhole ? '' : '; --evidence shows more'}.`,
    gapsAsText(evidence),
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function answerAsText(claims: Claim[], evidence: Evidence): string {
  const cited = new Map(claims.flatMap(({ sources }) => sources).map(({ id, command }) => [id, command]));
  return [
    ...claims.map(({ text, sources }) => `${text} [${sources.map(({ id }) => id).join(', ') || 'no evidence cited'}]`),
    [`${scopeOf(evidence)}:`, ...[...cited].map(([id, command]) => `[${id}] ${command}`)].join('\n'),
    gapsAsText(evidence),
  ]
    .filter(Boolean)
    .join('\n\n');
}
