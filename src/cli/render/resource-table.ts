import type { Made } from '../../base/events.ts';
import { groupsOf } from '../../base/group-by.ts';
import { clip, oneLine } from '../../base/text.ts';
import { asText } from '../../plan/bind.ts';
import { table } from './table.ts';

const MOST_ROWS = 15;
const GAP = 2;
const NARROW = 60;
const VERBS = /\b(create|allocate|register|request|run|put|import)\b-?/;

/** `sqs queue` for `sqs create-queue`, and `pubsub topics` for `pubsub topics create`. */
const typeOf = ({ title }: Made): string =>
  oneLine(
    title.startsWith('POST /')
      ? title.replace(/.*\//, '')
      : title
          .replace(/ subscribe$/, ' subscription')
          .replace(VERBS, '')
          .replace(/(?<= .*)-/g, ' '),
  );

/** What tells an ARN, a URL or a path of resources from the others of its kind: its end. */
export function shortId(text: string): string {
  // These end in random ids, after the name.
  const balancer = /^arn:.*:(?:loadbalancer|listener)\/\w+\/([^/]+)/.exec(text)?.[1];
  if (balancer) return balancer;
  if (text.startsWith('arn:'))
    return text
      .split(':')
      .slice(5)
      .join(':')
      .replace(/^[\w-]+[:/](?=.)/, '');
  const isPath = /^(https?:\/\/[^/]+|projects|\/subscriptions)\/./.test(text);
  return isPath ? (text.split('/').findLast(Boolean) ?? text) : text;
}

function cellsOf(made: Made): [type: string, name: string, id: string] {
  const name = oneLine(shortId(made.subject));
  const ids = Object.values(made.values).map((value) => oneLine(shortId(asText(value))));
  const id = ids.find((one) => one !== name && !one.endsWith(`/${name}`)) ?? '';
  // An id that only adds to the name says little.
  const shown = name !== '' && id.includes(name) ? '' : id;
  return [typeOf(made), name || shown, made.adopted ? '(was already there)' : name && shown];
}

/** A line for each resource, or for each type if they are many. No line is wider than `width`. */
export function resourceTable(made: Made[], width: number): string[] {
  const rows: string[][] =
    made.length <= MOST_ROWS
      ? made.map(cellsOf)
      : groupsOf(made, (one) => `${typeOf(one)} ${one.adopted}`).map((alike) => {
          const cells = alike.map(cellsOf);
          const kept = alike[0].adopted ? ' (already there)' : '';
          const names = cells.map(([, name, id]) => (alike.length === 1 && !kept ? `${name}  ${id}` : name));
          return [
            `${alike.length > 1 ? `${alike.length} × ` : ''}${typeOf(alike[0])}${kept}`,
            [...new Set(names)].join(', '),
          ];
        });
  // In a narrow window, two columns that can be read are worth more than three that cannot.
  const isNarrow = width < NARROW && made.every(({ adopted }) => !adopted);
  const shown = rows
    .map((row) => row.slice(0, isNarrow ? 2 : 3))
    .slice(0, rows.length > 2 * MOST_ROWS ? 2 * MOST_ROWS - 1 : undefined);
  const widths = (shown[0] ?? []).map((_, column) => Math.max(...shown.map((row) => row[column]?.length ?? 0)));
  // The widest column gives way first.
  const excess = (): number => widths.reduce((sum, one) => sum + (one > 0 ? one + GAP : 0), -GAP) - width;
  while (excess() > 0 && Math.max(...widths) > 1) {
    const widest = Math.max(...widths);
    widths[widths.lastIndexOf(widest)] = widest - 1;
  }
  const lines = table(shown.map((row) => row.map((cell, column) => clip(cell, widths[column] ?? 0)))).split('\n');
  return shown.length < rows.length ? [...lines, `and ${rows.length - shown.length} more types`] : lines;
}
