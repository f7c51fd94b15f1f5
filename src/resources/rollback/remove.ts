import type { Expect } from '../../plan/schema.ts';
import { addressOf, hashesOf, identityOf } from '../expect.ts';
import type { DefinedNode, Node } from '../graph.ts';
import { type Inspection, inspect } from '../inspect.ts';
import type { Snapshot, Undo } from '../resource.ts';
import { omit } from '../settings.ts';
import { catchUnknown, type UnknownStateError } from '../unknown.ts';
import { backupFor, dataIn } from './data.ts';
import {
  cannotUndo,
  type Decision,
  keep,
  NO_INVERSE,
  NOTHING,
  REPLACED,
  type RollbackOptions,
  withExpectation,
} from './decision.ts';
import { addedParts, changesSince, laterRunThat, ownFollowers, remakes, usedByLaterRun } from './objections.ts';

/** Removes a resource that the run made, unless it has become someone else's concern. `members` go with it. */
export async function planRemoval(node: DefinedNode, members: Node[], options: RollbackOptions): Promise<Decision> {
  if (!node.resource.remove) return cannotUndo(NO_INVERSE);
  const inspection = await catchUnknown<Inspection | UnknownStateError>(
    () => inspect(node, ownFollowers(node)),
    (error) => error,
  );
  if (inspection instanceof Error) return removeUnread(node, inspection, options);
  const { is, supersededBy } = inspection;
  const wasRewritten =
    supersededBy?.resource !== undefined && supersededBy.resource.action !== 'delete' && supersededBy.owner;
  if (is !== 'there' && supersededBy && !wasRewritten) return NOTHING;
  if (is === 'gone') return removeUnseen(node, inspection, options);

  const remadeBy = node.resource.ids.length > 0 ? undefined : laterRunThat(node, (later) => remakes(later, node));
  if ((is === 'replaced' || remadeBy) && !options.force)
    return { ...cannotUndo(remadeBy ? `the later run ${remadeBy} has made it again` : REPLACED), hold: 'replaced' };
  const { warnings, ...since } = await changesSince(node, inspection, members, options);
  const unread: string[] = [];
  const parts = await catchUnknown(
    () => Promise.all(inspection.found.map((found) => node.resource.parts?.(found))),
    ({ message }) => void unread.push(`what others may have added to it could not be read (${message})`),
  );
  const objections = [
    ...unread,
    ...(is === 'replaced' ? [REPLACED] : []),
    ...usedByLaterRun(node),
    ...since.objections,
    ...addedParts(node, members, parts?.flatMap((names) => names ?? []) ?? []),
  ];
  if (objections.length > 0 && !options.force) {
    const [found] = usedByLaterRun(node).length > 0 || is === 'replaced' ? [] : inspection.found;
    const undo = found && (await node.resource.undoBeneathLater?.(found));
    return undo ? { steps: withExpectation(undo, undefined) } : keep(objections.join('; '));
  }
  warnings.push(...objections.map((objection) => `${objection}, and --force removes it`));

  const decision: Decision = { steps: [], isRemoval: true, warnings, loses: [] };
  for (const [at, found] of inspection.found.entries()) {
    const backup = backupFor(node, found, options);
    if (backup === 'unsupported')
      return { ...keep('no way to take a final backup of it is known'), override: '--no-backup' };
    const undo = await node.resource.remove(found, {
      backupName: backup?.name,
      followers: ownFollowers(node).map(({ change }) => change),
    });
    const steps = withExpectation(undo, expectationOf(node, found, undo, parts?.[at]));
    // Only the first step checks the members, since the steps may take them away one by one.
    const first = steps.find(({ expect }) => expect);
    if (first?.expect && since.members.length > 0) first.expect = { ...first.expect, members: since.members };
    decision.steps.push(...steps);
    decision.loses?.push(...(await dataIn(node, found, backup?.name)));
    decision.left ??= undo.left;
  }
  return decision;
}

/** The look-up failed. A removal by id can only reach the run's own resource; one by name could reach another's. */
async function removeUnread(
  node: DefinedNode,
  { message }: UnknownStateError,
  options: RollbackOptions,
): Promise<Decision> {
  const { ids, assume } = node.resource;
  const unread = `it could not be looked up (${message})`;
  const hasNoLookUp = node.resource.hasNoLookUp && node.change.how !== undefined;
  if (!assume) return keep(unread);
  const [used] = usedByLaterRun(node);
  if (used && !options.force) return keep(used);
  const decision: Decision = {
    steps: [],
    isRemoval: true,
    warnings: [`${unread}, so changes to it do not show`],
    loses: [],
  };
  for (const id of ids.length > 0 ? ids : ['']) {
    const found = assume(id);
    const backup = backupFor(node, found, options);
    if (backup === 'unsupported') return keep(unread);
    const undo = await node.resource.remove?.(found, { backupName: backup?.name });
    const isById = id !== '' && undo?.steps.some(({ args }) => args.includes(id));
    if (!undo || !(isById || hasNoLookUp || options.force)) return keep(unread);
    decision.steps.push(...withExpectation(undo, undefined));
    decision.loses?.push(...(await dataIn(node, found, backup?.name)));
  }
  return decision;
}

/** No look-up shows it. Lists lag and are cut short, so with an id it is removed all the same. */
async function removeUnseen(
  node: DefinedNode,
  { beingDeleted }: Inspection,
  options: RollbackOptions,
): Promise<Decision> {
  const { ids, assume, remove } = node.resource;
  const [leaving] = beingDeleted;
  const unseen = leaving ? [leaving] : ids.flatMap((id) => assume?.(id) ?? []);
  const [used] = usedByLaterRun(node);
  if (used && !options.force) return NOTHING;
  const steps: Decision['steps'] = [];
  for (const found of unseen) {
    const backup = leaving ? undefined : backupFor(node, found, options);
    // A backup of what is gone would fail, and so hold up all that the resource used.
    if (backup) continue;
    const undo = await catchUnknown(
      async () => remove?.(found),
      () => undefined,
    );
    const needed = undo?.steps.filter(({ isRead, produces }) => !leaving || (isRead && !produces)) ?? [];
    if (needed.some(({ isRead, until }) => isRead && !until && !leaving)) continue;
    steps.push(...withExpectation({ steps: needed }, { resource: addressOf(node), id: found.id, mayBeGone: true }));
  }
  return { steps, isRemoval: true };
}

function expectationOf(node: DefinedNode, found: Snapshot, undo: Undo, parts: string[] | undefined): Expect {
  // A change that the run made to several resources at once, such as tags, is undone before this step.
  const undoneFirst = ownFollowers(node)
    .filter((later) => !later.owner && later.resource?.action === 'update')
    .flatMap(({ change }) => Object.keys(change.request).filter((name) => name in found.settings));
  const alters = undo.alters || undoneFirst.length > 0 ? [...(undo.alters ?? []), ...undoneFirst] : undefined;
  const resource = addressOf(node);
  return {
    resource,
    ...identityOf(found),
    mayBeGone: true,
    hashes: hashesOf(omit(found.settings, alters ?? []), { resource, isSecret: Boolean(found.secrets?.length) }),
    ...(alters ? { except: alters } : found.revision !== undefined && { revision: found.revision }),
    ...(parts && { parts }),
  };
}
