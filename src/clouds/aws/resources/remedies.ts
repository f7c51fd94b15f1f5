import { stringsIn } from '../../../base/json.ts';
import type { Step } from '../../../plan/schema.ts';
import type { Failure } from '../../cloud.ts';
import type { Remedy } from '../../steward.ts';
import { dependantsOf } from './dependants.ts';
import type { Case } from './evidence.ts';
import { mentionsIn } from './ledger.ts';
import { proposalFor } from './proposals.ts';
import { isRepeatable, removes } from './repeatable.ts';

const STOP: Remedy = { act: 'stop' };

/** What to do about a failure, where that is known without asking anyone. */
export async function remedy(matter: Case, failure: Failure, step: Step): Promise<Remedy> {
  const { kind, site, ledger } = matter;
  const { title, request, evidence } = site.deed;
  const isRemoval = removes(site.deed);
  const otherwise = async (): Promise<Remedy> => {
    const fix = await proposalFor(site, failure, step);
    if (fix) return { act: 'fix', fix };
    return evidence.again && kind ? { act: 'adopt' } : STOP;
  };
  switch (failure.kind) {
    case 'transient':
      return { act: 'wait', span: 'throttle', why: 'the service is busy or out of reach' };
    case 'busy': {
      const isOurs = ledger.recentIn(request) !== undefined || isRemoval || ledger.hasJustDestroyed;
      return { act: 'wait', span: isOurs ? 'long' : 'brief', why: 'it is not ready yet' };
    }
    case 'exists':
      return !kind && evidence.again && isRepeatable(title, []) ? { act: 'accept' } : { act: 'adopt' };
    case 'in-use':
      return dependantsOf(matter);
    case 'denied':
      if (evidence.marker !== undefined && /CreateTags|TagResource/.test(failure.message))
        return { act: 'drop-marker' };
      return evidence.again && kind ? { act: 'adopt' } : STOP;
    case 'missing': {
      const own = justMade(matter, failure);
      // One missing item may have kept the others in a list from being removed.
      const isSingle = Object.values(request).every((value) => !Array.isArray(value) || value.length <= 1);
      if (isRemoval && (evidence.again || (isSingle && own === undefined))) return { act: 'accept' };
      if (own === undefined) return otherwise();
      const next: Remedy = isRemoval && isSingle ? { act: 'accept' } : await otherwise();
      return {
        act: 'wait',
        span: isRemoval ? 'throttle' : 'brief',
        why: `${own} may not be visible yet`,
        otherwise: next,
      };
    }
    default:
      return failure.kind === 'other' ? otherwise() : STOP;
  }
}

/** The thing of ours that a failure may be about. Where the message names some other thing, it is about that. */
function justMade({ site, ledger }: Case, { message }: Failure): string | undefined {
  const { request } = site.deed;
  const own = ledger.recentIn(request);
  const said = new Set(mentionsIn(message).map((word) => word.replace(/\.$/, '')));
  const named = ledger.recentIn([...said]);
  const namesAnother = stringsIn(request).some((text) => text.length > 3 && /[^a-z]/i.test(text) && said.has(text));
  return own && (named ?? (namesAnother || /service.linked/i.test(message) ? undefined : own));
}
