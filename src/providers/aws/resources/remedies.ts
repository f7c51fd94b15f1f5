import type { Step } from '../../../plan/schema.ts';
import { catchUnknown } from '../../../resources/unknown.ts';
import type { Failure } from '../../cloud.ts';
import type { Remedy } from '../../resource-provider.ts';
import { dependantsOf } from './dependants.ts';
import { proposalFor } from './proposals.ts';
import type { FailedChange } from './recent.ts';
import { isRepeatable, removes } from './repeatable.ts';
import { justMade, type Wait, waitForPropagation, waitWhileBusy } from './waits.ts';

const STOP: Remedy = { act: 'stop' };

/** What to do about a failure, where that is known without asking anyone. */
export async function remedy(context: FailedChange, failure: Failure, step: Step): Promise<Remedy> {
  const { resource, change } = context;
  const { title, request, evidence } = change;
  const isRemoval = removes(change);
  const giveUp: Remedy = evidence.again && resource ? { act: 'adopt' } : STOP;
  const fixOrGiveUp = async (): Promise<Remedy> => {
    const fix = await proposalFor(context, failure, step);
    return fix ? { act: 'fix', fix } : giveUp;
  };
  const after = (wait: Wait | undefined, otherwise: Remedy): Remedy => (wait ? { ...wait, otherwise } : otherwise);
  if (evidence.marker !== undefined && mayBeCausedByMarker(failure)) return { act: 'drop-marker' };
  if (failure.isConflict)
    return { act: 'wait', span: 'throttle', why: 'someone else has just written it, so it is read again' };
  switch (failure.kind) {
    case 'transient':
      return { act: 'wait', span: 'throttle', why: 'the service is busy or out of reach' };
    case 'busy':
      return waitWhileBusy(context, failure);
    case 'exists':
      if (await isStillBeingDeleted(context))
        return { act: 'wait', span: 'long', why: 'one of this name is still being deleted' };
      return !resource && evidence.again && isRepeatable(title, []) ? { act: 'accept' } : { act: 'adopt' };
    case 'in-use':
      return dependantsOf(context);
    case 'denied':
      return after(waitForPropagation(context, failure), giveUp);
    case 'missing': {
      const own = justMade(context, failure);
      // One missing item may have kept the others in a list from being removed.
      const isSingle = Object.values(request).every((value) => !Array.isArray(value) || value.length <= 1);
      if (isRemoval && (evidence.again || (isSingle && own === undefined))) return { act: 'accept' };
      if (own === undefined) return fixOrGiveUp();
      const wait: Wait = { act: 'wait', span: isRemoval ? 'throttle' : 'brief', why: `${own} may not be visible yet` };
      return after(wait, isRemoval && isSingle ? { act: 'accept' } : await fixOrGiveUp());
    }
    case 'not-propagated':
    case 'other': {
      const next = await fixOrGiveUp();
      const wait = failure.certain && failure.isRefusal ? waitForPropagation(context, failure) : undefined;
      return next.act === 'fix' && wait?.span === 'short' ? next : after(wait, next);
    }
    default:
      return STOP;
  }
}

/** A policy may forbid unknown tag keys without naming them, and EC2 encodes its reason. So any denial may be the tag's. */
const mayBeCausedByMarker = ({ kind, code, message, isQuota }: Failure): boolean =>
  (kind === 'denied' && !isQuota) || /^(TagPolicy|TagLimitExceeded)/.test(code) || message.includes('clanker:step');

const isStillBeingDeleted = ({ resource }: FailedChange): Promise<boolean> =>
  catchUnknown(
    async () => {
      const found = resource?.action === 'create' ? await resource.find() : [];
      return found.length > 0 && found.every(({ isBeingDeleted }) => isBeingDeleted);
    },
    () => false,
  );
