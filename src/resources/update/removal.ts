import { type Node, otherRunOf } from '../graph.ts';
import { overwrites } from '../observe.ts';
import { isDefined } from '../ownership.ts';
import type { RollbackOptions } from '../rollback/decision.ts';
import { planRollback, type Rollback } from '../rollback/plan.ts';
import { keysIn, pick } from '../settings.ts';
import { priorSettingsOf } from './values.ts';

/** The run's changes that cannot outlast a resource: its settings, its parts, and the links to it. */
export function partsOf(node: Node): Node[] {
  const found = new Set([node]);
  for (const one of found)
    for (const later of one.followers)
      if (
        !otherRunOf(later) &&
        (later.owner === one || later.parent === one || (later.resource?.isLink && later.uses.includes(one)))
      )
        found.add(later);
  return [...found];
}

/** By a resource's key, the settings that the edited plan still writes; `true` for all. */
export type StillWritten = ReadonlyMap<string, ReadonlySet<string> | true>;

/** Undoes some of a run's changes, with the care of a rollback, while the others stay. */
export function planRemovals(nodes: Node[], stillWritten: StillWritten, options: RollbackOptions): Promise<Rollback> {
  const chosen = new Set(nodes);
  const separate = nodes.filter((node) => {
    if (node.owner && chosen.has(node.owner)) return true;
    const written =
      isDefined(node) && overwrites(node.resource) ? stillWritten.get(node.resource.keys[0] ?? '') : undefined;
    if (written === true) return false;
    if (isDefined(node) && overwrites(node.resource) && (node.change.evidence.inside || written)) {
      // A setting that another step now writes is no longer this one's to undo.
      const settings = { ...priorSettingsOf(node), ...pick(node.change.after?.settings ?? {}, [...(written ?? [])]) };
      const { state, inside } = node.change.evidence;
      const hasPrior = keysIn(settings).length > 0 || node.resource.action === 'update';
      node.change = {
        ...node.change,
        evidence: { inside, ...(hasPrior ? { before: [''], state: { id: '', ...state, settings } } : { before: [] }) },
      };
    }
    node.owner = undefined;
    node.predecessors = node.predecessors.filter((earlier) => chosen.has(earlier));
    return true;
  });
  return planRollback(
    separate.toSorted((a, b) => a.index - b.index),
    options,
  );
}
