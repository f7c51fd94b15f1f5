import { matchesGlob, words } from '../../base/text.ts';
import { error, type Issue, type Mark, warning } from '../cloud.ts';
import type { Line } from './line.ts';

/** Whether a title fits one of some patterns, which have commas between them. */
export const fits = (patterns: string, title: string): boolean =>
  patterns.split(',').some((glob) => matchesGlob(glob.trim(), title));

export const RECONFIGURES = 'reconfigures the CLI or this machine';
export const STARTS = 'starts another program, or waits for a person';
export const REDIRECTS = 'would change the endpoint or the credentials';

/** Both tables go from the reason to what is refused for it. */
export function refusalsOf(line: Line, commands: Record<string, string>, flags: Record<string, string>): Issue[] {
  const [why] = Object.entries(commands).find(([, patterns]) => fits(patterns, line.title)) ?? [];
  const flagged = line.options.flatMap(({ name }) => {
    const [reason] = Object.entries(flags).find(([, names]) => words(names).includes(name)) ?? [];
    return reason ? error(reason === REDIRECTS ? 'policy/redirect' : 'policy/escape', `--${name} ${reason}`) : [];
  });
  return [...(why ? [error('policy/escape', `a plan may not run "${line.title}": it ${why}`)] : []), ...flagged];
}

/** A kind of mark, the commands that may earn it, and its text if they do. */
export type MarkRule = [kind: Mark['kind'], patterns: string, text: string | ((line: Line) => string | false)];

export const marksOf = (line: Line, rules: MarkRule[]): Mark[] =>
  rules.flatMap(([kind, patterns, describe]) => {
    const text = fits(patterns, line.title) && (typeof describe === 'string' ? describe : describe(line));
    return text ? { kind, text } : [];
  });

const ADMIN_PORTS = [22, 3389, 3306, 5432, 1433, 6379, 27017];

/** `ports` are numbers, ranges, or `*`, which are open to the whole internet. */
export function adminPortAdvice(ports: string[]): Issue[] {
  const covers = (range: string, port: number): boolean => {
    const [from = 0, to = from] = range.split('-').map(Number);
    return range === '*' || (from <= port && port <= to);
  };
  const open = ADMIN_PORTS.find((port) => ports.some((range) => covers(range, port)));
  return open === undefined
    ? []
    : [warning('advice/open-admin-port', `this opens port ${open} to the whole internet`, 'allow one address range')];
}
