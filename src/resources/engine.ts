import type { Expect } from '../plan/schema.ts';
import type { Evidence, ResourceState } from '../runs/entries.ts';
import { type ChangeRecord, nameOf, type OtherRunChange } from './change.ts';
import type { Preview, PreviewOptions } from './diff/outcome.ts';
import { preview, targetsOf } from './diff/preview.ts';
import { type Drift, driftOf } from './drift.ts';
import { checkExpectation } from './expect.ts';
import { isCreation, linkChanges, type Node } from './graph.ts';
import { mayShowInAfterState } from './inspect.ts';
import { locate } from './locate.ts';
import { isPriorStateOutdated, overwrites, readAfterState, readPriorState } from './observe.ts';
import { type Defined, isDefined, type Origin, OwnedResources, originOf, type Tracked } from './ownership.ts';
import { type Adoption, adopt, reconcile } from './reconcile.ts';
import type { Reconciliation, Resource, ResourceSource, Snapshot } from './resource.ts';
import type { RollbackOptions } from './rollback/decision.ts';
import { laterUserOf } from './rollback/objections.ts';
import { planRollback, type Rollback } from './rollback/plan.ts';

/** Knows, for one run, what its commands leave behind. It can only read. */
export interface ResourceEngine {
  owned: OwnedResources;
  /** Told of each finished change, in order. */
  learn(change: ChangeRecord): void;
  originOf(change: ChangeRecord): Origin;
  resourceOf(change: ChangeRecord): Resource | undefined;
  isRepeatable(change: ChangeRecord): boolean;
  /** A run's changes, each linked to those that it uses and those that follow it. */
  link(changes: ChangeRecord[], others: OtherRunChange[]): Node[];
  /** The very resource that a change made or set, as it is now. */
  locate(change: Defined): Promise<Snapshot[]>;
  /** What a command would do to each resource that it acts on. */
  preview(change: ChangeRecord, options: PreviewOptions): Promise<Preview[]>;
  /** The labels that its previews would have. */
  labelsOf(change: ChangeRecord): string[];
  /** Whether it may put a new value in the place of an older one. */
  mayOverwrite(change: ChangeRecord): boolean;
  /** The resources that it names and that do not exist, apart from those that the run makes. */
  missingIn(change: ChangeRecord): Promise<string[]>;
  /** Gathers, before a change is sent, what will later tell whether it took effect and what it replaced. */
  readPriorState(change: ChangeRecord, marker: string, seen?: Snapshot[]): Promise<Evidence>;
  isPriorStateOutdated(change: ChangeRecord): Promise<boolean>;
  /** Whether a rollback of the change depends on the prior state. */
  needsPriorState(change: ChangeRecord): boolean;
  /** Whether a create must not be sent, given its evidence: this cloud would overwrite where others would refuse. */
  wouldOverwrite(change: ChangeRecord): boolean;
  hasAfterState(change: ChangeRecord): boolean;
  /** Whether the run may go on while its after-state is read. */
  canReadAfterStateLater(change: ChangeRecord): boolean;
  /** Whether the later change has to wait until the after-state of the earlier one is read. */
  mayShowInAfterState(earlier: ChangeRecord, later: ChangeRecord): boolean;
  readAfterState(change: ChangeRecord, isLate: boolean): Promise<ResourceState | undefined>;
  reconcile(change: ChangeRecord): Promise<Reconciliation>;
  adopt(change: ChangeRecord): Promise<Adoption>;
  checkExpectation(expect: Expect): Promise<string | undefined>;
  /** By slot, the other run that uses what a change made. */
  usersOf(changes: ChangeRecord[], others: OtherRunChange[]): Map<number, string>;
  drift(changes: ChangeRecord[], others?: OtherRunChange[]): Promise<Drift[]>;
  rollback(changes: ChangeRecord[], others: OtherRunChange[], options: RollbackOptions): Promise<Rollback>;
}

export function createEngine(source: ResourceSource, deployId: string): ResourceEngine {
  const owned = new OwnedResources();
  const track = (change: ChangeRecord): Tracked => ({ change, resource: source.resourceOf(change) });
  return {
    owned,
    learn: (change) => owned.learn(track(change)),
    originOf: (change) => originOf(track(change)),
    resourceOf: (change) => source.resourceOf(change),
    isRepeatable: (change) => source.isRepeatable(change),
    link: (changes, others) => linkChanges(changes, source, others),
    locate: async (change) => (await locate(change)).found,
    preview: (change, options) => preview(change, { ...options, source, owned }),
    labelsOf(change) {
      const labels = targetsOf(change, source).map(({ resource }) => resource.label);
      return labels.length > 0 ? labels : [nameOf(change)];
    },
    mayOverwrite: (change) =>
      targetsOf(change, source).some(({ resource }) => overwrites(resource) || resource.findLatest !== undefined),
    missingIn: async (change) =>
      (await source.missingIn?.(change, (service, name) => owned.hasName(service, name))) ?? [],
    async readPriorState(planned, marker, seen) {
      const token = source.tokenFor?.(planned);
      const tracked = track({ ...planned, evidence: { token } });
      if (!isDefined(tracked)) return { token };
      const prior = await readPriorState(tracked, { owned, deployId }, seen);
      return { token, ...(tracked.resource.marker && { marker }), ...prior };
    },
    async isPriorStateOutdated(change) {
      const tracked = track(change);
      return isDefined(tracked) && isPriorStateOutdated(tracked);
    },
    needsPriorState(change) {
      const resource = source.resourceOf(change);
      return resource !== undefined && (overwrites(resource) || resource.onExisting === 'returns');
    },
    wouldOverwrite: (change) => Boolean(source.resourceOf(change)?.mustNotExist && change.evidence.before?.length),
    hasAfterState: (change) => (source.resourceOf(change)?.action ?? 'delete') !== 'delete',
    canReadAfterStateLater: (change) => source.resourceOf(change)?.stateNames !== undefined,
    mayShowInAfterState(earlier, later) {
      const [first, second] = linkChanges([earlier, later], source);
      return !first || !second || mayShowInAfterState(first, second);
    },
    async readAfterState(change, isLate) {
      const tracked = track(change);
      return isDefined(tracked) ? readAfterState(tracked, isLate) : undefined;
    },
    reconcile: (change) => reconcile(track(change), source, owned),
    adopt: (change) => adopt(track(change), source, owned),
    checkExpectation: (expect) => checkExpectation(expect, source),
    usersOf: (changes, others) =>
      new Map(
        linkChanges(changes, source, others)
          .filter(isCreation)
          .flatMap((node) => (laterUserOf(node) ? [[node.change.slot, laterUserOf(node) ?? '']] : [])),
      ),
    drift: (changes, others) => driftOf(linkChanges(changes, source, others)),
    rollback: (changes, others, options) => planRollback(linkChanges(changes, source, others), options),
  };
}
