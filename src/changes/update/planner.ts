import { changeOf } from '../../apply/step/change-records.ts';
import { once } from '../../base/memo.ts';
import { clip } from '../../base/text.ts';
import type { Step, VersionRecord } from '../../plan/schema.ts';
import type { ResourceEngine } from '../../resources/engine.ts';
import { type DefinedNode, isCreation, type Node, sharesKey } from '../../resources/graph.ts';
import { overwrites } from '../../resources/observe.ts';
import { isDefined } from '../../resources/ownership.ts';
import type { Resource, Snapshot } from '../../resources/resource.ts';
import { catchUnknown } from '../../resources/unknown.ts';
import { type Action, type EditedStep, followDrift, followEdit } from '../../resources/update/follow.ts';
import { partsOf } from '../../resources/update/removal.ts';
import { changedIn } from '../../resources/update/values.ts';
import {
  type Comparing,
  carriedValues,
  formerChange,
  hasChangedFile,
  isOutdated,
  isUnchanged,
  wantedChange,
} from './compare.ts';
import { type Draft, nothingProduced } from './draft.ts';
import type { Earlier, Pairing } from './pairing.ts';
import type { Removals } from './removals.ts';
import { Touched } from './touched.ts';
import type { Produced, Wanted } from './wanted.ts';

/** Steps for a change that no definition covers, from a model; undefined if it has none. */
export type Propose = (
  before: Step,
  after: Step,
  unhandled: string[],
) => Promise<{ by: string; steps: Step[] } | undefined>;

export interface StepPlanning extends Comparing {
  mode: 'edit' | 'rollback' | 'drift';
  resources: ResourceEngine;
  draft: Draft;
  pairing: Pairing;
  removals: Removals;
  /** Whether the user allows a step's resource to be replaced, data and all. */
  mayReplace(wanted: Wanted): boolean;
  producesSecret(step: Step): boolean;
  propose?(wanted: Wanted, earlier: Earlier, unhandled: string[]): ReturnType<Propose>;
}

const namesOf = ({ step }: Wanted): string[] => Object.keys(step.produces ?? {});
const labelOf = ({ number, command }: Wanted, { record }: Earlier): string =>
  `step ${number} (${`${command.title} ${record.intent.subject}`.trim()})`;

/** Decides, for each step of the version that is wanted, what the update does about it. */
export class StepPlanner {
  readonly touched = new Touched();
  /** The records that are carried on, for the resources that must be read again. */
  readonly carried = new Map<Node, VersionRecord>();

  constructor(readonly planning: StepPlanning) {}

  async handle(wanted: Wanted): Promise<Produced> {
    const { resources, pairing, removals, mode } = this.planning;
    const next = once(() =>
      wanted.command.effect === 'read' ? undefined : resources.resourceOf(wantedChange(wanted, this.planning)),
    );
    const earlier = pairing.take(wanted, next);
    if (wanted.command.effect === 'read') return this.#read(wanted, earlier);
    const node = earlier?.node;
    const isSame = earlier !== undefined && isUnchanged(wanted, earlier, this.planning);
    removals.noteWritten(isSame ? node?.resource : next());
    if (!earlier || !node) return this.#add(wanted, 'New', next());
    if (removals.hasRemoved(node)) return this.#add(wanted, 'Again, for what was made anew', next());
    if (!isSame) return this.#edited(wanted, earlier, node, next());
    if (node.resource && this.touched.overtakes(node.resource))
      return node.resource.version
        ? this.#newVersion(wanted, earlier)
        : this.#resend(wanted, earlier, 'Again, after an earlier change');
    if (mode !== 'drift' || !isDefined(node) || node.resource.action === 'delete' || node.change.effect === 'destroy')
      return this.#carry(wanted, earlier);
    return this.#follow(wanted, earlier, node, followDrift);
  }

  /** A read keeps its earlier values, such as an image's id or a generated password, until it is edited. */
  async #read(wanted: Wanted, earlier: Earlier | undefined): Promise<Produced> {
    const { draft, mode } = this.planning;
    const names = namesOf(wanted);
    const isAboutChange = this.touched.hasName(wanted.command.subject);
    const isCheck =
      names.length === 0 && (isAboutChange || (wanted.command.title === 'probe' && draft.steps.length > 0));
    if (
      earlier &&
      isUnchanged(wanted, earlier, this.planning) &&
      !isCheck &&
      !(wanted.step.always && mode === 'edit' && names.length > 0)
    ) {
      const carried = carriedValues(wanted, earlier.record, this.planning);
      if (
        names.every((name) => name in carried.values) &&
        !this.planning.removals.hasRemovedName(wanted.command.subject)
      )
        return this.#carry(wanted, earlier);
    }
    const values = names.length > 0 && !isAboutChange ? await wanted.read() : undefined;
    if (!values) return this.#add(wanted, earlier ? 'Again' : 'New', undefined);
    draft.record(wanted, earlier?.record, { values });
    return { values, secret: [] };
  }

  #carry(wanted: Wanted, { record, node }: Earlier, fields: Partial<VersionRecord> = {}): Produced {
    const next = this.planning.draft.record(wanted, record, fields);
    if (node) this.carried.set(node, next);
    return carriedValues(wanted, record, this.planning);
  }

  #add(wanted: Wanted, why: string, resource: Resource | undefined, retires?: number): Produced {
    const { draft, producesSecret } = this.planning;
    if (isOutdated(wanted)) {
      draft.notes.push(
        `Not done: step ${wanted.number} (${wanted.command.title}) reads a file that has changed since that version`,
      );
      return nothingProduced();
    }
    const { id, values } = draft.send(wanted, why, namesOf(wanted));
    draft.record(wanted, undefined, { sentBy: id, retires });
    if (resource) this.touched.add(resource, resource.scope ?? []);
    return { values, secret: producesSecret(wanted.step) ? namesOf(wanted) : [] };
  }

  #newVersion(wanted: Wanted, { record, node }: Earlier): Produced {
    return this.#add(wanted, 'A new version', node?.resource, record.intent.slot);
  }

  /** What identifies the resource stays the same, so only a write of content gives new values. */
  #resend(
    wanted: Wanted,
    earlier: Earlier,
    why: string,
    remove: string[] = [],
    after: (() => string[]) | undefined = undefined,
  ): Produced {
    const { draft } = this.planning;
    const resource = earlier.node?.resource;
    const carried = carriedValues(wanted, earlier.record, this.planning);
    const isContent = !resource || Object.keys(resource.wanted).length === 0;
    const { id, values } = draft.send(
      wanted,
      why,
      namesOf(wanted).filter((name) => isContent || !(name in carried.values)),
      remove,
    );
    draft.record(wanted, earlier.record, { sentBy: id, changedBy: after?.() });
    if (resource) this.touched.add(resource, resource.scope ?? []);
    return { ...carried, values: { ...carried.values, ...values } };
  }

  async #edited(wanted: Wanted, earlier: Earlier, node: Node, next: Resource | undefined): Promise<Produced> {
    const { removals, resources } = this.planning;
    const { record } = earlier;
    const [before, after] = [formerChange(wanted, record, this.planning), wantedChange(wanted, this.planning)];
    const changed = changedIn(before.request, after.request);
    const isSameCall = before.title === after.title && before.region === after.region;
    const isSameMerge =
      String([record.intent.step.merge, record.intent.step.remove]) === String([wanted.step.merge, wanted.step.remove]);
    const hasSameContent =
      !hasChangedFile(wanted, record) &&
      record.intent.step.stdin === wanted.step.stdin &&
      (!wanted.step.stdin ||
        changed.length > 0 ||
        JSON.stringify(record.intent.inputs) === JSON.stringify(wanted.inputs)) &&
      before.subject === after.subject;
    if (isSameCall && isSameMerge && hasSameContent && changed.length === 0 && !record.intent.attempted)
      return this.#carry(wanted, earlier);
    // What was destroyed stays so, and its record stays for a rollback.
    if (after.effect === 'destroy' && !next?.isEntries) return this.#newVersion(wanted, earlier);
    if (!isDefined(node) || !next) {
      const isSameTarget = isSameCall && before.subject === after.subject;
      const dropped = changed.filter((name) => !(name in after.request));
      if (isSameTarget && resources.isRepeatable(after) && dropped.length === 0)
        return this.#resend(wanted, earlier, 'Edited');
      if (isSameTarget || (isSameCall && before.effect === 'create'))
        return this.#underivable(wanted, earlier, changed);
      removals.later(node);
      return this.#add(wanted, 'Edited', next);
    }
    const former = resources.resourceOf(before) ?? node.resource;
    const isSameKey = former.keys.length === 0 || next.keys.length === 0 || sharesKey(former, next);
    const isWrite = overwrites(former) && !former.mustNotExist;
    if (
      former.version &&
      isSameCall &&
      former.names.every((name) => former.ids.includes(name) || next.names.includes(name))
    )
      return this.#newVersion(wanted, earlier);
    if (isWrite && (!isSameKey || !isSameCall)) {
      removals.later(node);
      return this.#add(wanted, 'Edited', next);
    }
    const follow = async (edit: EditedStep): Promise<Action> => {
      const action = await followEdit(edit);
      return isSameCall || action.is === 'gone'
        ? action
        : { is: 'replacement', because: ['its command'], found: await this.#found(node) };
    };
    return this.#follow(wanted, earlier, node, follow);
  }

  async #found(node: DefinedNode): Promise<Snapshot> {
    const [found] = await this.planning.resources.locate(node);
    return found ?? { id: '', settings: {}, description: {} };
  }

  async #follow(
    wanted: Wanted,
    earlier: Earlier,
    node: DefinedNode,
    follow: (edit: EditedStep) => Promise<Action>,
  ): Promise<Produced> {
    const { resources, draft, symbols, removals, mode } = this.planning;
    const { record } = earlier;
    const sideOf = (change: typeof node.change): EditedStep['after'] => ({
      request: change.request,
      resource: resources.resourceOf(change) ?? node.resource,
    });
    const { attempted } = record.intent;
    const edit: EditedStep = {
      ...{ node, hide: symbols.hide, isStepOutdated: isOutdated(wanted), step: draft.stepOf(wanted) },
      before: sideOf(formerChange(wanted, record, this.planning)),
      after: sideOf(wantedChange(wanted, this.planning)),
      attempted: attempted && sideOf({ ...changeOf(record), request: attempted }),
    };
    const action = await catchUnknown(
      () => follow(edit),
      ({ message, isReadFailure }): Action =>
        mode === 'drift' && !isReadFailure
          ? { is: 'none' }
          : {
              is: 'change',
              steps: [],
              changed: [],
              keeps: [],
              unhandled: [`its resource, which could not be read (${message})`],
            },
    );
    const next = edit.after.resource;
    if (action.is === 'none') return this.#carry(wanted, earlier);
    if (action.is === 'replacement') return this.#replace(wanted, earlier, node, next, action);
    if (action.is === 'gone') {
      if (overwrites(node.resource) && !isCreation(node)) return this.#resend(wanted, earlier, 'It is gone');
      removals.forget(node);
      return this.#add(wanted, 'It is gone', next);
    }
    if (action.unhandled.length > 0) {
      // A link or a permission holds nothing, so it is simply made again.
      const { isLink, goesWithParent, isSetting, data } = node.resource;
      if (isCreation(node) && !isSetting && !data && (isLink || goesWithParent) && action.changed.length > 0)
        return this.#replace(wanted, earlier, node, next, {
          because: action.unhandled,
          found: await this.#found(node),
        });
      if (mode === 'edit' && isCreation(node) && this.planning.mayReplace(wanted))
        return this.#replace(wanted, earlier, node, next, {
          because: action.unhandled,
          found: await this.#found(node),
        });
      if (mode === 'edit') return this.#underivable(wanted, earlier, action.unhandled, action);
      this.#report(wanted, earlier, action.unhandled);
    }
    const why = mode === 'drift' ? 'Put back' : 'Edited';
    this.touched.add(node.resource, action.changed);
    const derived = (): string[] => draft.derive(wanted, why, action.steps);
    if (action.resend) return this.#resend(wanted, earlier, why, action.resend.remove, derived);
    return this.#carry(wanted, earlier, { changedBy: derived(), keeps: action.keeps });
  }

  async #replace(
    wanted: Wanted,
    earlier: Earlier,
    node: DefinedNode,
    next: Resource,
    { because, found }: { because: string[]; found: Snapshot },
  ): Promise<Produced> {
    const { draft, removals, mayReplace } = this.planning;
    const { resource } = node;
    const cause = `a change of ${clip(because.join(', '), 200)} replaces it`;
    const data = await catchUnknown(
      async () => (await resource.data?.(found)) ?? (resource.backup?.(found) && 'data'),
      () => 'contents that could not be read',
    );
    if (data && isCreation(node) && !mayReplace(wanted) && !(node.owner && removals.isLeaving(node.owner)))
      draft.obstacles.push({
        code: 'update/holds-data',
        message: `${labelOf(wanted, earlier)}: ${cause}, and it holds ${data}`,
        hint: `the new one starts empty; if that is meant, pass --replace ${wanted.step.id ?? wanted.number}`,
      });
    const isNameTaken = sharesKey(resource, next) && resource.onExisting !== 'duplicates';
    const parts = partsOf(node);
    const user = resource.isRemovedLast && node.followers.find((later) => isCreation(later) && !parts.includes(later));
    if (isNameTaken && (user || !isCreation(node)))
      draft.obstacles.push({
        code: 'update/underivable',
        message: `${labelOf(wanted, earlier)}: ${cause}, but ${user ? `the earlier step ${user.change.step} uses it, so it cannot go first` : 'it was there before the run'}`,
        hint: 'give it another name as well, so that the new one can be made beside it',
      });
    if (isNameTaken || resource.isLink) await removals.now(parts);
    else removals.later(node);
    return this.#add(wanted, `Replaced (${clip(because.join(', '), 80)})`, next);
  }

  async #underivable(
    wanted: Wanted,
    earlier: Earlier,
    unhandled: string[],
    action?: Extract<Action, { is: 'change' }>,
  ): Promise<Produced> {
    const { draft, propose, mode } = this.planning;
    const proposal = mode === 'edit' ? await propose?.(wanted, earlier, unhandled) : undefined;
    if (!proposal) {
      this.#report(wanted, earlier, unhandled);
      return this.#carry(wanted, earlier);
    }
    const derived = draft.derive(wanted, 'Edited', action?.steps ?? []);
    const proposed = draft.derive(wanted, `Proposed by ${proposal.by}`, proposal.steps);
    draft.notes.push(
      `The steps for ${clip(unhandled.join(', '), 200)} in step ${wanted.number} were proposed by a model (${proposal.by}), and not derived. Read them with care.`,
    );
    return this.#carry(wanted, earlier, { changedBy: [...derived, ...proposed], keeps: action?.keeps ?? [] });
  }

  /** An edit that cannot be made stops the update. A rollback or a fix does what it can, and says what it leaves. */
  #report(wanted: Wanted, earlier: Earlier, unhandled: string[]): void {
    const { draft, mode } = this.planning;
    const message = `${labelOf(wanted, earlier)}: no way is known to change ${clip(unhandled.join(', '), 300) || 'what it sent'}`;
    const hint = `make that change in a step of its own, or replace the resource with --replace ${wanted.step.id ?? wanted.number}`;
    if (mode === 'edit') draft.obstacles.push({ code: 'update/underivable', message, hint });
    else draft.left.push(message);
  }
}
