import { type Issue, warning } from '../../cloud.ts';
import type { Change, Graph, Resource } from './graph.ts';
import { idSymbolsIn, textAt, valuesAt } from './values.ts';

export interface GraphFinding {
  /** Nothing is reported about what exists already, unless a step builds on it. */
  at: Change;
  issue: Issue;
}

export type GraphRule = (graph: Graph) => GraphFinding[];

/** What is missing, and the step that would supply it. */
export interface Gap {
  why: string;
  fix: string;
}

export const addStep = (command: string): string => `add a step: ${command}`;

/** The later of some changes: the one that completes a connection. */
export const latest = (first: Change, ...others: Change[]): Change =>
  others.reduce((last, change) => (change.index > last.index ? change : last), first);

export function nameTagOf({ params }: Resource): string | undefined {
  const tags = [...valuesAt(params, 'tag-specifications', 'Tags'), ...valuesAt(params, 'tags')];
  return textAt(
    tags.find((tag) => textAt(tag, 'Key') === 'Name'),
    'Value',
  );
}

/** As in "the subnet <PUBLIC_A>". */
export function the(resource: Resource): string {
  const { type, handle, name, made, params } = resource;
  if (textAt(params, 'IsDefault')) return `the VPC's ${type === 'route table' ? 'main' : 'default'} ${type}`;
  const label = idSymbolsIn(handle).length === 0 ? handle : (name ?? nameTagOf(resource) ?? `of step ${made.step}`);
  return `the ${type} ${label}`;
}

/** A text with the plan's own placeholders in the place of the graph's symbols. */
export const readable = (text: string, graph: Graph): string =>
  text.replace(/<⟦\d+⟧[^<>]*>/g, '…').replace(/⟦\d+⟧/g, (symbol) => {
    const handle = graph.known(symbol)[0]?.handle ?? symbol;
    return handle === symbol ? '…' : handle;
  });

export const incomplete = (at: Change, what: string, fix: string): GraphFinding => ({
  at,
  issue: warning('graph/incomplete', what, fix),
});
