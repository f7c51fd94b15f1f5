import { stringsIn } from '../../base/json.ts';
import { clip, count } from '../../base/text.ts';
import type { Expect } from '../../plan/schema.ts';
import { addressOf, hashOf, identityOf } from '../expect.ts';
import { type DefinedNode, isCreation, type Node, otherRunOf, sharesKey } from '../graph.ts';
import { type Inspection, inspect } from '../inspect.ts';
import { isDefined } from '../ownership.ts';
import type { Snapshot, Undo } from '../resource.ts';
import { omit } from '../settings.ts';
import { catchUnknown, type UnknownStateError } from '../unknown.ts';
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

const HOUR_MS = 60 * 60_000;

const ownFollowers = ({ followers }: Node): Node[] => followers.filter((later) => !otherRunOf(later));

const listOf = (items: string[]): string => clip([...new Set(items)].join(', '), 200);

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
  const warnings: string[] = [];
  const unread: string[] = [];
  const parts = await catchUnknown(
    () => Promise.all(inspection.found.map((found) => node.resource.parts?.(found))),
    ({ message }) => void unread.push(`what others may have added to it could not be read (${message})`),
  );
  const objections = [
    ...unread,
    ...(is === 'replaced' ? [REPLACED] : []),
    ...usedByLaterRun(node),
    ...(await changesSince(node, inspection, members, warnings)),
    ...addedParts(node, members, parts?.flatMap((names) => names ?? []) ?? []),
  ];
  if (objections.length > 0 && !options.force) return keep(objections.join('; '));
  warnings.push(...objections.map((objection) => `${objection}, and --force removes it`));
  if (node.change.after?.isLate)
    warnings.push('the run was cut off at this step, so changes until it went on do not show');

  const decision: Decision = { steps: [], isRemoval: true, warnings, loses: [] };
  for (const [at, found] of inspection.found.entries()) {
    const backup = backupFor(node, found, options);
    if (backup === 'unsupported')
      return { ...keep('no way to take a final backup of it is known'), override: '--no-backup' };
    const undo = await node.resource.remove(found, {
      backupName: backup?.name,
      followers: ownFollowers(node).map(({ change }) => change),
    });
    decision.steps.push(...withExpectation(undo, expectationOf(node, found, undo, parts?.[at])));
    decision.loses?.push(...(await dataIn(node, found, backup?.name)));
    decision.left ??= undo.left;
  }
  return decision;
}

const laterRunThat = ({ followers }: Node, test: (later: Node) => boolean): string | undefined =>
  followers.filter(test).map(otherRunOf).find(Boolean);

const remakes = (later: Node, { resource }: DefinedNode): boolean =>
  isCreation(later) && sharesKey(resource, later.resource);

function usedByLaterRun(node: DefinedNode): string[] {
  const run = laterRunThat(node, (later) => later.change.effect !== 'destroy' && !remakes(later, node));
  return run ? [`the later run ${run} uses it`] : [];
}

/** What others have changed in the resource, or in the settings and parts that the run gave it. */
async function changesSince(
  node: DefinedNode,
  own: Inspection,
  members: Node[],
  warnings: string[],
): Promise<string[]> {
  const paths = own.differences.map(({ path }) => path);
  for (const member of members) {
    if (!isDefined(member) || member.resource.isData || member.resource.action === 'delete') continue;
    const look = async (): Promise<void> => {
      const { is, differences, supersededBy } = await inspect(member, ownFollowers(member));
      if (is === 'replaced' && !supersededBy) paths.push(`its ${member.resource.noun}`);
      paths.push(...differences.map(({ path }) => path));
    };
    await catchUnknown(look, ({ message, isReadFailure }) => {
      if (isReadFailure) warnings.push(`its ${member.resource.noun} could not be checked for changes: ${message}`);
    });
  }
  if (!node.change.after && paths.length === 0) warnings.push(NO_AFTER_STATE);
  return paths.length > 0 ? [`it has changed since the run (${listOf(paths)})`] : [];
}

export const NO_AFTER_STATE = 'its state after the run was not recorded, so only what the step asked for was compared';

/** Parts that no step of the run names, such as a policy that a colleague attached. */
function addedParts(node: DefinedNode, members: Node[], parts: string[]): string[] {
  if (parts.length === 0) return [];
  const named = new Set(
    [node, ...members, ...ownFollowers(node)].flatMap(({ change, resource }) => [
      ...stringsIn([change.subject, change.request, change.output ?? null]),
      change.title,
      ...Object.keys(change.request),
      ...(resource ? [resource.noun, ...(resource.scope ?? []), ...resource.ids] : []),
    ]),
  );
  const added = parts.filter((part) => !named.has(part) && !node.resource.isImpliedPart?.(part, named));
  return added.length > 0 ? [`it holds ${listOf(added)}, which the run did not add`] : [];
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

const ageOf = ({ change }: Node, { createdAt }: Snapshot): number =>
  Date.now() - Math.min(Date.parse(change.at), Date.parse(createdAt ?? change.at));

function backupFor(
  node: DefinedNode,
  found: Snapshot,
  options: RollbackOptions,
): { name: string } | 'unsupported' | undefined {
  const support = options.backup && ageOf(node, found) > HOUR_MS ? node.resource.backup?.(found) : undefined;
  return support === 'supported' ? { name: `final-${options.runId}` } : support;
}

function describeAge(ms: number): string {
  const minutes = Math.floor(ms / 60_000);
  if (minutes < 1) return 'less than a minute';
  if (minutes < 120) return count(minutes, 'minute');
  return minutes < 48 * 60 ? count(Math.floor(minutes / 60), 'hour') : count(Math.floor(minutes / 1440), 'day');
}

async function dataIn(node: DefinedNode, found: Snapshot, backupName: string | undefined): Promise<string[]> {
  const { resource, change } = node;
  const data = await catchUnknown(
    async () => resource.data?.(found),
    () => 'contents that could not be read',
  );
  const backup = backupName
    ? '; a final backup is taken first'
    : resource.backup?.(found)
      ? '; no backup is taken'
      : '';
  const name = change.subject || found.id;
  return data === undefined
    ? []
    : [`${resource.noun} ${name}: ${data}, ${describeAge(ageOf(node, found))} old${backup}`];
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
    hashes: [hashOf(omit(found.settings, alters ?? []), resource, Boolean(found.secrets?.length))],
    ...(alters ? { except: alters } : found.revision !== undefined && { revision: found.revision }),
    ...(parts && { parts }),
  };
}
