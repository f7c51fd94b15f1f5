import type { Json } from '../base/json.ts';
import { clip } from '../base/text.ts';
import { findPresent, wasThereBefore } from './locate.ts';
import { appearedLater, type Defined, isDefined, type OwnedResources, type Tracked } from './ownership.ts';
import type { Reconciliation, ResourceSource, Snapshot } from './resource.ts';
import { catchUnknown, NO_LOOK_UP, UnknownStateError } from './unknown.ts';

export type Adoption = { output: Json; isOurs: boolean } | { why: string };

// The shortest that a service is documented to remember a token.
const TOKEN_MS = 10 * 60_000;
const AMBIGUOUS = 'what is there cannot be told from what others made';
const ADOPTING = { ignoresLabels: true };

const listOf = (paths: string[]): string => clip([...new Set(paths)].join(', '), 200);

/** Whether a resource may be the work of a change, going by when it appeared. */
const isNew = (tracked: Defined, found: Snapshot, owned: OwnedResources): boolean =>
  !wasThereBefore(tracked, found) && !owned.hasId(tracked.resource, found.id) && !appearedLater(found, tracked.change);

/** Works out from the account whether a change that has no reply took effect. */
export async function reconcile(
  tracked: Tracked,
  source: ResourceSource,
  owned: OwnedResources,
): Promise<Reconciliation> {
  const { change } = tracked;
  const resendOr = (why: string): Reconciliation => {
    const hasToken = change.evidence.token !== undefined && Date.now() - Date.parse(change.at) < TOKEN_MS;
    const isHarmless =
      /returns|overwrites/.test(tracked.resource?.onExisting ?? '') && tracked.resource?.action === 'create';
    return hasToken || isHarmless || source.isRepeatable(change) ? { is: 'repeatable' } : { is: 'unknown', why };
  };
  if (!isDefined(tracked)) return resendOr('it leaves nothing that can be looked up');
  const { resource } = tracked;
  const look = async (): Promise<Reconciliation> => {
    const [found] = resource.reconcile ? await findPresent(resource) : [];
    const special = found && resource.reconcile?.(found);
    if (special) return special;
    if (resource.action !== 'create')
      return resource.scope || (resource.isSetting && resource.action === 'delete')
        ? { is: 'repeatable' }
        : resendOr(NO_LOOK_UP);
    const isFirstWrite = resource.isLookedForBeforeResend && change.evidence.before?.length === 0;
    return resource.onExisting === 'overwrites' && !isFirstWrite
      ? { is: 'repeatable' }
      : reconcileCreate(tracked, owned);
  };
  return catchUnknown(look, ({ message }) => resendOr(message));
}

async function reconcileCreate(tracked: Defined, owned: OwnedResources): Promise<Reconciliation> {
  const { change, resource } = tracked;
  const { marker, before, inside } = change.evidence;
  // A create that returns an older resource does not tag it.
  const isTagged = marker !== undefined && !(resource.onExisting === 'returns' && before?.length);
  const marked = isTagged ? await resource.findByMarker?.(marker, before ?? []) : undefined;
  if (!marked && resource.marker && resource.onExisting === 'duplicates')
    throw new UnknownStateError('it has no name to be found by');
  const fresh = marked ?? (await findPresent(resource)).filter((found) => isNew(tracked, found, owned));
  if (fresh.length === 0) return { is: 'absent', mayLag: resource.onExisting === 'duplicates' || marked !== undefined };
  if (!marked && (before === undefined || fresh.length > 1)) throw new UnknownStateError(AMBIGUOUS);
  const found: Snapshot[] = [];
  for (const one of fresh) found.push(await resource.withDetails(one));
  const paths = marked ? [] : found.flatMap((one) => resource.compare(one).differences.map(({ path }) => path));
  // Someone else has made it, or has changed the step's own.
  if (paths.length > 0) return { is: 'unknown', why: `one of that name is there, but differs in ${listOf(paths)}` };
  if (resource.onExisting === 'overwrites' && found.some(({ isPending }) => isPending)) return { is: 'repeatable' };
  const output = resource.reply(found);
  if (!resource.hasOneTimeSecret) return { is: 'done', output };
  // A key of an older user could be one that someone else has just made.
  if (!inside && resource.parents.length > 0) throw new UnknownStateError(AMBIGUOUS);
  const removals = await Promise.all(found.map((one) => resource.remove?.(one)));
  return { is: 'done', output, discard: removals.flatMap((undo) => undo?.steps.map(({ args }) => ({ args })) ?? []) };
}

/** Whether what a command asks for is already so. */
export async function adopt(tracked: Tracked, source: ResourceSource, owned: OwnedResources): Promise<Adoption> {
  if (!isDefined(tracked)) return { why: NO_LOOK_UP };
  const { change, resource } = tracked;
  const look = async (): Promise<Adoption> => {
    if (resource.marker && resource.onExisting === 'duplicates') return { why: 'it has no name to be found by' };
    const all = await resource.find();
    const present: Snapshot[] = [];
    for (const one of all.filter(({ isBeingDeleted }) => !isBeingDeleted))
      present.push(await resource.withDetails(one));
    if (resource.action === 'delete')
      return present.length > 0 ? { why: 'it is still there' } : { output: {}, isOurs: false };
    const fitting = present.filter((one) => resource.compare(one, ADOPTING).differences.length === 0);
    const [found, rival] = fitting.length > 0 ? fitting : present;
    if (!found) return { why: all.length > 0 ? 'it is being deleted' : 'a look-up does not find it' };
    const { differences, unseen } = resource.compare(found, ADOPTING);
    if (differences.length > 0)
      return { why: `what is there differs in ${listOf(differences.map(({ path }) => path))}` };
    if (rival) return { why: AMBIGUOUS };
    const output = resource.action === 'create' ? resource.reply([found]) : {};
    const maySendTwice = change.evidence.again || source.retriesByItself;
    const wasAbsent =
      resource.action === 'create' && change.evidence.before !== undefined && isNew(tracked, found, owned);
    if (maySendTwice && wasAbsent) return { output, isOurs: true };
    if (resource.action === 'update' && Object.keys(resource.wanted).length === 0)
      return { why: 'a change is not adopted' };
    return unseen.length > 0 ? { why: `its ${listOf(unseen)} cannot be compared` } : { output, isOurs: false };
  };
  return catchUnknown(look, ({ message }) => ({ why: message }));
}
