import { JSONPath } from 'jsonpath-plus';
import type { Json } from '../base/json.ts';
import { bindPlain, type Lookup } from './bind.ts';

export type Segment =
  | { kind: 'field'; name: string }
  | { kind: 'index'; index: number }
  | { kind: 'wildcard' }
  | { kind: 'filter'; fields: string[]; equals: string };

const QUOTED = `'[^']*'|"[^"]*"`;
const unquote = (text = ''): string => (/^['"]/.test(text) ? text.slice(1, -1) : text);

const GRAMMAR: [RegExp, (match: RegExpExecArray) => Segment][] = [
  [/^(?:\.\*|\.?\[\*?\])/, () => ({ kind: 'wildcard' })],
  [/^\.?\[(-?\d{1,9})\]/, ([, index]) => ({ kind: 'index', index: Number(index) })],
  [/^\.([\w:-]+)/, ([, name = '']) => ({ kind: 'field', name })],
  [new RegExp(`^\\.?\\[(${QUOTED})\\]`), ([, name]) => ({ kind: 'field', name: unquote(name) })],
  [
    new RegExp(`^\\[\\?(\\()?\\s*(?:@\\.)?(\\w+(?:\\.\\w+)*)\\s*===?\\s*(${QUOTED}|-?[\\d.]+|true|false)\\s*\\)?\\]`),
    ([, , fields = '', equals]) => ({ kind: 'filter', fields: fields.split('.'), equals: unquote(equals) }),
  ],
];

export const PATH_HELP =
  "a path has fields, indexes, [*] and equality filters, like $.Subnets[?(@.State=='available')].SubnetId";

/** Undefined when the text is outside the grammar. */
export function parsePath(text: string): Segment[] | undefined {
  const path = text.trim();
  let rest = path.startsWith('$') ? path.slice(1) : path.replace(/^(?![.[])/, '.');
  const segments: Segment[] = [];
  while (rest !== '') {
    const rule = GRAMMAR.find(([pattern]) => pattern.test(rest));
    const match = rule?.[0].exec(rest);
    if (!rule || !match) return undefined;
    segments.push(rule[1](match));
    rest = rest.slice(match[0].length);
  }
  return segments;
}

/** What a path selects: one value, a list where a wildcard or filter matched several, or undefined for nothing. */
export function select(data: Json, segments: Segment[], lookup: Lookup = () => undefined): Json | undefined {
  const values = matches(data, segments, lookup);
  return values.length > 1 ? values : values[0];
}

/** What a path selects, as a list. */
export function selectList(data: Json, segments: Segment[], lookup: Lookup): Json[] {
  const values = matches(data, segments, lookup);
  return segments.some(({ kind }) => kind === 'wildcard' || kind === 'filter') ? values : values.flat();
}

function matches(data: Json, segments: Segment[], lookup: Lookup): Json[] {
  let found = [data];
  for (const [i, segment] of segments.entries()) {
    // After a filter, an index picks among the matches, as people write it: [?(@.Main==true)][0].
    const picksMatch = segment.kind === 'index' && segments[i - 1]?.kind === 'filter';
    found = (picksMatch ? [found] : found).flatMap((value) => descend(value, segment, lookup));
  }
  return found.filter((value) => value !== null && !(Array.isArray(value) && value.length === 0));
}

// jsonpath-plus gets one fixed-form step at a time and never any text from a plan, so its evaluator stays off.
function descend(value: Json, segment: Segment, lookup: Lookup): Json[] {
  if (typeof value !== 'object' || value === null) return [];
  const query = (path: string): Json[] => JSONPath<Json[]>({ path, json: value, eval: false, wrap: true });
  switch (segment.kind) {
    case 'wildcard':
      return query('$[*]');
    case 'index':
      if (!Array.isArray(value) || segment.index < -value.length) return [];
      return query(`$[${segment.index < 0 ? value.length + segment.index : segment.index}]`);
    case 'field':
      return Object.entries(value).flatMap(([key, item]) => (key === segment.name ? [item] : []));
    case 'filter': {
      const fields = segment.fields.map((name): Segment => ({ kind: 'field', name }));
      const wanted = bindPlain(segment.equals, lookup);
      return query('$[*]').filter((item) => {
        const actual = select(item, fields);
        return actual !== undefined && typeof actual !== 'object' && String(actual) === wanted;
      });
    }
  }
}

export const lastField = (segments: Segment[]): string | undefined =>
  segments.findLast((segment) => segment.kind === 'field')?.name;
