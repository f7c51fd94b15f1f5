import { type Node, otherRunOf, sharesKey } from '../graph.ts';

/** For each change, the changes that must be undone before it. Its keys are in the order of the rollback. */
export type Order = Map<Node, Set<Node>>;

const rootOf = (node: Node): Node => node.owner ?? node;

const isLast = (node: Node): boolean => node.resource?.isRemovedLast ?? false;

/** Newest first, except that whatever uses a resource is undone before that resource is. */
export function orderOf(nodes: Node[]): Order {
  const roots = nodes.filter(({ owner }) => !owner).toReversed();
  const needs: Order = new Map(roots.map((node) => [node, new Set()]));
  const reaches = (from: Node, to: Node): boolean => {
    const seen = new Set([from]);
    for (const node of seen) for (const next of needs.get(node) ?? []) seen.add(next);
    return seen.has(to);
  };
  // A role's policy may name a queue, yet the queue need not outlast the role.
  const isBinding = (user: Node, used: Node): boolean => user !== used && (!isLast(user) || isLast(used));
  const addUnlessCircular = (user: Node, used: Node): void => {
    if (isBinding(user, used) && !needs.get(used)?.has(user) && !reaches(user, used)) needs.get(used)?.add(user);
  };

  for (const node of roots) {
    for (const used of node.uses.map(rootOf)) if (isBinding(node, used)) needs.get(used)?.add(node);
    for (const later of node.followers.filter((one) => !one.owner && !otherRunOf(one)))
      if (node.resource && sharesKey(node.resource, later.resource)) needs.get(node)?.add(later);
  }
  for (const { resource, uses } of roots) {
    const { first = [], last } = resource?.cleanupOrder ?? {};
    for (const outlasting of uses.filter((used) => used.resource?.noun === last))
      for (const used of uses.filter((one) => first.includes(one.resource?.noun ?? '')))
        addUnlessCircular(used, outlasting);
  }
  // A setting can point an earlier resource at a later one, as when one bucket logs to another.
  for (const node of nodes.filter(({ owner }) => owner))
    for (const used of node.uses) addUnlessCircular(rootOf(node), rootOf(used));

  const order: Order = new Map();
  const visit = (node: Node): void => {
    if (order.has(node)) return;
    const earlier = needs.get(node) ?? new Set<Node>();
    for (const user of [...earlier].sort((a, b) => b.index - a.index)) visit(user);
    order.set(node, earlier);
  };
  for (const node of [...roots.filter((one) => !isLast(one)), ...roots.filter(isLast)]) visit(node);
  return order;
}
