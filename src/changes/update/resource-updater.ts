import { changeOf } from '../../apply/step/change-records.ts';
import { clip } from '../../base/text.ts';
import { type DefinedNode, isCreation, sharesKey } from '../../resources/graph.ts';
import { overwrites } from '../../resources/observe.ts';
import type { Resource, Snapshot } from '../../resources/resource.ts';
import { catchUnknown } from '../../resources/unknown.ts';
import type { Action, EditedStep } from '../../resources/update/follow.ts';
import { partsOf } from '../../resources/update/removal.ts';
import { formerChange, hasChangedFile, isOutdated, wantedChange } from './compare.ts';
import type { Earlier } from './pairing.ts';
import type { StepPlanning } from './planning.ts';
import type { StepWriter } from './step-writer.ts';
import type { Produced, Wanted } from './wanted.ts';

const REASONS = { edit: 'Edited', rollback: 'As it was', drift: 'Put back' };

const labelOf = ({ number, command }: Wanted, { record }: Earlier): string =>
  `step ${number} (${`${command.title} ${record.intent.subject}`.trim()})`;

/** Looks at a step's resource, and changes it in place, replaces it, or says why it cannot. */
export class ResourceUpdater {
  constructor(
    readonly planning: StepPlanning,
    readonly writer: StepWriter,
  ) {}

  async found(node: DefinedNode): Promise<Snapshot> {
    const [found] = await this.planning.resources.locate(node);
    return found ?? { id: '', settings: {}, description: {} };
  }

  async follow(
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
      ...{
        node,
        hide: symbols.hide,
        isStepOutdated: isOutdated(wanted),
        hasNewFile: hasChangedFile(wanted, record),
        step: draft.stepOf(wanted),
      },
      before: sideOf(formerChange(wanted, record, this.planning)),
      after: sideOf(wantedChange(wanted, this.planning)),
      attempted: attempted && sideOf({ ...changeOf(record), request: attempted }),
    };
    const action = await catchUnknown<Action | { is: 'unread'; message: string }>(
      () => follow(edit),
      ({ message, isReadFailure }) => {
        if (isReadFailure) return { is: 'unread', message };
        const unhandled = [`its resource, which could not be read (${message})`];
        return mode === 'drift' ? { is: 'none' } : { is: 'change', steps: [], changed: [], keeps: [], unhandled };
      },
    );
    if (action.is === 'unread') return this.#unread(wanted, earlier, action.message);
    const next = edit.after.resource;
    if (action.is === 'none') return this.writer.carry(wanted, earlier);
    if (action.is === 'replacement') return this.#replace(wanted, earlier, node, next, action);
    if (action.is === 'gone') {
      if (overwrites(node.resource) && !isCreation(node)) return this.writer.resend(wanted, earlier, 'It is gone');
      removals.forget(node);
      return this.writer.add(wanted, 'It is gone', next);
    }
    if (action.unhandled.length > 0) {
      // A link or a permission holds nothing, so it is simply made again.
      const { isLink, goesWithParent, isSetting, data } = node.resource;
      if (isCreation(node) && !isSetting && !data && (isLink || goesWithParent) && action.changed.length > 0)
        return this.#replace(wanted, earlier, node, next, {
          because: action.unhandled,
          found: await this.found(node),
        });
      const { mayReplace, undoesSince } = this.planning;
      const wasReplaced = undoesSince !== undefined && record.intent.at >= undoesSince;
      if (isCreation(node) && (mode === 'edit' ? mayReplace(wanted) : wasReplaced))
        return this.#replace(wanted, earlier, node, next, {
          because: action.unhandled,
          found: await this.found(node),
        });
      if (mode === 'edit') return this.underivable(wanted, earlier, action.unhandled, action);
      this.#report(wanted, earlier, action.unhandled);
    }
    const why = REASONS[mode];
    this.writer.touched.add(node.resource, action.changed);
    const derived = (): string[] => draft.derive(wanted, why, action.steps);
    if (action.resend) return this.writer.resend(wanted, earlier, why, action.resend.remove, derived);
    const fields = { changedBy: derived(), keeps: action.keeps };
    const isLeft = action.unhandled.length > 0 && action.steps.length === 0;
    return isLeft ? this.writer.leave(wanted, earlier) : this.writer.carry(wanted, earlier, fields);
  }

  /** Nothing is decided without a look: not a replacement, and not a model's proposal. A fix goes on with the rest. */
  #unread(wanted: Wanted, earlier: Earlier, why: string): Produced {
    const { draft, mode } = this.planning;
    const message = `${labelOf(wanted, earlier)}: its resource could not be read: ${why}`;
    if (mode === 'drift') draft.left.push(message);
    else
      draft.obstacles.push({ code: 'update/unread', message, hint: 'try again once that read is allowed, or works' });
    return this.writer.leave(wanted, earlier);
  }

  async #replace(
    wanted: Wanted,
    earlier: Earlier,
    node: DefinedNode,
    next: Resource,
    { because, found, isOldFirst }: { because: string[]; found: Snapshot; isOldFirst?: boolean },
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
    if (isNameTaken || isOldFirst || resource.isLink) await removals.now(parts);
    else removals.later(node);
    return this.writer.add(wanted, `Replaced (${clip(because.join(', '), 80)})`, next);
  }

  async underivable(
    wanted: Wanted,
    earlier: Earlier,
    unhandled: string[],
    action?: Extract<Action, { is: 'change' }>,
  ): Promise<Produced> {
    const { draft, propose, mode } = this.planning;
    const proposal = mode === 'edit' ? await propose?.(wanted, earlier, unhandled) : undefined;
    if (!proposal) {
      this.#report(wanted, earlier, unhandled);
      return this.writer.leave(wanted, earlier);
    }
    const derived = draft.derive(wanted, 'Edited', action?.steps ?? []);
    const proposed = draft.derive(wanted, `Proposed by ${proposal.by}`, proposal.steps);
    draft.notes.push(
      `The steps for ${clip(unhandled.join(', '), 200)} in step ${wanted.number} were proposed by a model (${proposal.by}), and not derived. Read them with care.`,
    );
    return this.writer.carry(wanted, earlier, { changedBy: [...derived, ...proposed], keeps: action?.keeps ?? [] });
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
