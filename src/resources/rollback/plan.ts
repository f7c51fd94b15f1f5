import { canonical, stringsIn } from '../../base/json.ts';
import { hasPlaceholder, literal } from '../../plan/placeholders.ts';
import type { Expectation } from '../../plan/schema.ts';
import { labelOf } from '../change.ts';
import { isCreation, type Node } from '../graph.ts';
import { overwrites } from '../observe.ts';
import { isDefined, originOf } from '../ownership.ts';
import { holdsSecret } from '../settings.ts';
import { catchUnknown } from '../unknown.ts';
import {
  cannotUndo,
  type Decision,
  keep,
  NO_INVERSE,
  NOTHING,
  type PlannedStep,
  type RollbackOptions,
  UNREAD,
  WAS_THERE,
} from './decision.ts';
import { NO_AFTER_STATE } from './objections.ts';
import { orderOf } from './order.ts';
import { planRemoval } from './remove.ts';
import { planRestore, type Restored } from './restore.ts';

export interface Rollback {
  steps: PlannedStep[];
  /** By slot, the ids of the steps that wholly undo a change. */
  stepsBySlot: Record<string, string[]>;
  /** What is not undone, and why. */
  left: string[];
  /** Something stays that a later rollback could undo. */
  isPartial: boolean;
  warnings: string[];
  loses: string[];
}

type Decisions = Map<Node, Decision>;
type Members = Map<Node, Node[]>;

/** Compares before, after and now for each change, and gives the steps that undo what is still the run's. */
export async function planRollback(nodes: Node[], options: RollbackOptions): Promise<Rollback> {
  const members: Members = new Map(nodes.map((node) => [node, []]));
  for (const node of nodes) if (node.owner) members.get(node.owner)?.push(node);
  const restored: Restored = new Map();
  const decisions: Decisions = new Map();
  for (const node of nodes.filter(({ owner }) => !owner).toReversed()) {
    const decision = await catchUnknown(
      () => decide(node, members.get(node) ?? [], restored, options),
      ({ message, isReadFailure }) => (isReadFailure ? { ...keep(message), override: '' } : cannotUndo(message)),
    );
    // One step that is not valid would get the whole plan refused.
    const problem = decision.steps.map((step) => options.problemIn?.(step)).find(Boolean);
    decisions.set(node, problem ? cannotUndo(`the step that would undo it is not valid: ${problem}`) : decision);
  }
  keepWhatIsNeeded(nodes, decisions, members);
  return { ...stepsOf(nodes, decisions), ...reportOf(nodes, decisions) };
}

async function decide(node: Node, members: Node[], restored: Restored, options: RollbackOptions): Promise<Decision> {
  const { change } = node;
  if (change.how === 'adopted' || change.how === 'gone' || options.undone.has(change.slot)) return NOTHING;
  if (isCreation(node)) return planRemoval(node, members, options);
  const isDestruction = change.effect === 'destroy' && !node.resource?.restore;
  if (isDestruction) return cannotUndo('what was destroyed cannot be brought back');
  if (!isDefined(node)) return cannotUndo(NO_INVERSE);
  if (overwrites(node.resource) && node.resource.restore) return planRestore(node, restored, options);
  if (originOf(node) === 'unknown') return cannotUndo(UNREAD);
  if (node.resource.action !== 'create') return cannotUndo(NO_INVERSE);
  return cannotUndo(WAS_THERE);
}

/** A resource that stays must go on working, so what it uses, holds or is linked by stays too. */
function keepWhatIsNeeded(nodes: Node[], decisions: Decisions, members: Members): void {
  const attached = new Map<Node, Node[]>(nodes.map((node) => [node, []]));
  for (const node of decisions.keys())
    for (const holder of node.resource?.isLink || node.resource?.isSetting
      ? node.uses
      : node.parent
        ? [node.parent]
        : [])
      attached.get(holder.owner ?? holder)?.push(node);
  const staying = [...decisions].flatMap(([node, { hold }]) => (hold ? [node] : []));
  for (const node of staying) {
    const { hold, override } = decisions.get(node) ?? NOTHING;
    const all = [node, ...(members.get(node) ?? [])];
    const used =
      hold === 'kept' ? all.flatMap(({ uses, reliesOn }) => [...uses, ...reliesOn].map((one) => one.owner ?? one)) : [];
    const reasons: [Node[], string][] = [
      [used, `${labelOf(node.change)} stays, and uses it`],
      [
        attached.get(node) ?? [],
        `it belongs to ${labelOf(node.change)}, which ${hold === 'kept' ? 'stays' : 'was replaced'}`,
      ],
    ];
    for (const [others, left] of reasons)
      for (const other of others) {
        const decision = decisions.get(other);
        if (!decision || decision.hold || decision.steps.length === 0) continue;
        decisions.set(other, { steps: [], left, hold, override });
        staying.push(other);
      }
  }
}

/** A plan is not secret, so it goes without a check that would spell out a secret which the step itself does not. */
function withSafeExpectation(step: PlannedStep, secrets: string[]): PlannedStep {
  if (!step.expect) return step;
  const unspoken = secrets.filter((secret) => !step.args.some((arg) => arg.includes(secret)));
  const isSafe = ({ resource, parts = [] }: Expectation): boolean =>
    !stringsIn([resource.request, parts]).some((text) => holdsSecret(text, unspoken));
  const expect = { ...step.expect, members: step.expect.members?.filter(isSafe) };
  return { ...step, expect: isSafe(expect) ? expect : undefined };
}

/** Each step lists in `after` those that it depends on, so that a failure holds up only them. */
function stepsOf(nodes: Node[], decisions: Decisions): Pick<Rollback, 'steps' | 'stepsBySlot'> {
  const steps: PlannedStep[] = [];
  const stepsBySlot: Rollback['stepsBySlot'] = {};
  const secrets = [...new Set(nodes.flatMap(({ change }) => change.evidence.secrets ?? []))];
  const lastIds = new Map<Node, string[]>();
  const removals = new Map<string, string>();
  for (const [node, needs] of orderOf(nodes)) {
    const { steps: own, isRemoval, hold } = decisions.get(node) ?? NOTHING;
    let after = [...new Set([...needs].flatMap((user) => lastIds.get(user) ?? []))];
    const ids: string[] = [];
    for (const step of own) {
      // Two resources may each need the same link taken away.
      const isShareable = isRemoval && !step.produces && !step.args.some(hasPlaceholder);
      const twin = isShareable ? removals.get(canonical(step.args)) : undefined;
      const id = twin ?? `undo-${node.change.slot}-${ids.length + 1}`;
      ids.push(id);
      if (isShareable) removals.set(canonical(step.args), id);
      const reason = literal(`Undo ${labelOf(node.change)}`);
      if (!twin) steps.push({ id, reason, ...withSafeExpectation(step, secrets), ...(after.length > 0 && { after }) });
      after = twin ? [...new Set([...after, twin])] : [id];
    }
    lastIds.set(node, after);
    if (!hold && ids.length > 0) stepsBySlot[node.change.slot] = ids;
  }
  for (const [node, { undoneWith = [], hold }] of decisions) {
    if (hold || undoneWith.length === 0) continue;
    const ids = [node, ...undoneWith].flatMap(({ change }) => stepsBySlot[change.slot] ?? []);
    if (undoneWith.some((earlier) => decisions.get(earlier)?.hold)) delete stepsBySlot[node.change.slot];
    else if (ids.length > 0) stepsBySlot[node.change.slot] = [...new Set(ids)];
  }
  return { steps, stepsBySlot };
}

function reportOf(nodes: Node[], decisions: Decisions): Omit<Rollback, 'steps' | 'stepsBySlot'> {
  const report = { left: [] as string[], isPartial: false, warnings: [] as string[], loses: [] as string[] };
  const unrecorded: number[] = [];
  for (const node of nodes) {
    const label = labelOf(node.change);
    const { left, hold, override = '--force', warnings = [], loses = [] } = decisions.get(node) ?? NOTHING;
    const advice = hold !== 'kept' ? '' : override ? `; ${override} overrides this` : '; ask for the rollback again';
    if (left) report.left.push(`${label}: ${left}${advice}`);
    if (node.owner && isCreation(node) && decisions.get(node.owner)?.hold === 'kept')
      report.left.push(`${label}: it belongs to ${labelOf(node.owner.change)}, which stays`);
    report.isPartial ||= hold === 'kept';
    if (warnings.includes(NO_AFTER_STATE)) unrecorded.push(node.change.step);
    report.warnings.push(...warnings.filter((text) => text !== NO_AFTER_STATE).map((text) => `${label}: ${text}`));
    report.loses.push(...loses);
  }
  const steps = [...new Set(unrecorded)];
  if (steps.length > 0) report.warnings.push(`step ${steps.join(', ')}: ${NO_AFTER_STATE}`);
  return report;
}
