import { nameOf } from './change.ts';
import { type DefinedNode, type Node, otherRunOf, sharesKey } from './graph.ts';
import { inspect } from './inspect.ts';
import { isDefined } from './ownership.ts';
import type { Difference } from './resource.ts';
import { catchUnknown, NO_LOOK_UP } from './unknown.ts';

export interface Drift {
  step: number;
  resource: string;
  status: 'same' | 'gone' | 'changed' | 'unchecked';
  differences: Difference[];
  why?: string;
}

type Finding = Pick<Drift, 'status' | 'differences' | 'why'>;

const finding = (status: Drift['status'], why?: string): Finding => ({ status, differences: [], why });

/** Compares what each change made or set with the account. */
export async function driftOf(nodes: Node[]): Promise<Drift[]> {
  const report: Drift[] = [];
  const reported = new Set<Node>();
  for (const node of nodes) {
    const { change, resource } = node;
    const isLasting =
      change.effect === 'create' || (change.effect === 'change' && resource && resource.action !== 'delete');
    if (!isLasting || reported.has(node)) continue;
    const found = isDefined(node)
      ? await catchUnknown(
          () => findingFor(node, reported),
          ({ message }) => finding('unchecked', message),
        )
      : finding('unchecked', NO_LOOK_UP);
    if (found) report.push({ step: change.step, resource: nameOf(change), ...found });
  }
  return report;
}

/** A resource that the run wrote again is reported once, under its first step. One that the run removed is not. */
async function findingFor(node: DefinedNode, reported: Set<Node>): Promise<Finding | undefined> {
  const { is, found, differences, unseen, supersededBy: later } = await inspect(node, node.followers);
  if (later && otherRunOf(later)) return finding('same', `the later run ${otherRunOf(later)} has taken it over`);
  if (later) {
    if (!isDefined(later) || !sharesKey(node.resource, later.resource) || later.resource.action === 'delete')
      return undefined;
    reported.add(later);
    return findingFor(later, reported);
  }
  if (is === 'replaced') return finding('changed', 'it was removed, and made again');
  if (is === 'gone' || found.length < node.resource.ids.length) return finding('gone');
  const why = unseen.length > 0 ? `not compared: ${unseen.join(', ')}` : undefined;
  return { status: differences.length > 0 ? 'changed' : 'same', differences, why };
}
