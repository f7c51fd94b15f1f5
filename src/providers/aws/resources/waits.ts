import { stringsIn } from '../../../base/json.ts';
import type { Failure } from '../../cloud.ts';
import type { Remedy } from '../../resource-provider.ts';
import { isAboutAccess, isAboutDependants, isAboutForm, isAboutProgress } from '../run/error-text.ts';
import { type FailedChange, mentionsIn, PROPAGATION_MS, serviceOf } from './recent.ts';
import { removes } from './repeatable.ts';

// Whether an error will pass depends on what the run has just done, as much as on the error.

export type Wait = Extract<Remedy, { act: 'wait' }>;

export const SERVICE_LINKED = /service.?linked.?role|AWSServiceRoleFor/i;

const wait = (span: Wait['span'], why: string): Wait => ({ act: 'wait', span, why });
const propagating = (name: string, span: Wait['span'] = 'brief'): Wait =>
  wait(span, `the change to ${name} may not have propagated yet`);
const isBare = ({ code, message }: Failure): boolean => message.trim() === `${code}:`;

/** For an error that a role, a policy or a resource of this run may cause while it propagates. */
export function waitForPropagation(context: FailedChange, failure: Failure): Wait | undefined {
  const { recent, change } = context;
  const { kind, message } = failure;
  const { request } = change;
  if (kind === 'denied') return waitAfterDenial(context, failure);
  // Many services make their role on first use, and refuse the very call that set that off.
  if (SERVICE_LINKED.test(message) && !change.title.startsWith('iam '))
    return wait('brief', 'the service may still be making its service-linked role');
  if (kind !== 'not-propagated' && isAboutForm(message)) return undefined;
  const access = changedAccess(context);
  if (access && (kind === 'not-propagated' || isAboutAccess(message) || isBare(failure))) return propagating(access);
  const resource = recent.made.in(request, PROPAGATION_MS) ?? recent.resources.in(request, PROPAGATION_MS);
  const mayBeResource = !/role|principal|profile/i.test(message) || isBare(failure);
  if (kind === 'not-propagated') return resource && mayBeResource ? propagating(resource) : undefined;
  // No list of phrases is complete, so an error that we do not know gets a few seconds too.
  const cause = namedIdentity(context) ?? (isAboutAccess(message) && mayBeResource ? resource : undefined);
  return cause ? propagating(cause, 'short') : undefined;
}

/** IAM itself sees its own changes at once, unless they are named as principals. */
const namedIdentity = ({ recent, change }: FailedChange): string | undefined =>
  change.title.startsWith('iam ') ? undefined : recent.identities.in(change.request);

/** The recently changed role or policy that the request may depend on. */
function changedAccess({ recent, change }: FailedChange): string | undefined {
  const named = recent.identities.in(change.request) ?? recent.resourcePolicies.in(change.request);
  // A request that names no role may still use one: an event source mapping uses that of its function.
  const namesRole = stringsIn(change.request).some((text) => text.includes(':role/'));
  return named ?? recent.managedPolicies.any ?? (namesRole ? undefined : recent.identities.any);
}

/** A denial lasts, unless it is the new role that was denied and not the caller. */
function waitAfterDenial(context: FailedChange, failure: Failure): Wait | undefined {
  const { code, message, isQuota } = failure;
  if (isQuota || code === 'UnauthorizedOperation') return undefined;
  const [, principal, action] = /(arn:\S+) is not authorized to perform:? (\S+)/.exec(message) ?? [];
  const isAboutCaller = principal !== undefined && action !== 'sts:AssumeRole';
  const identity = isAboutCaller ? context.recent.identities.in(principal) : namedIdentity(context);
  if (!identity || /explicit deny/.test(message)) return undefined;
  return propagating(identity, isBare(failure) || /role|assum|principal/i.test(message) ? 'brief' : 'short');
}

export function waitWhileBusy({ change, recent }: FailedChange, failure: Failure): Wait {
  const { code, message } = failure;
  if (/DeletedRecently|PurgeQueueInProgress/.test(code))
    return wait('brief', 'the service asks for a minute between the two');
  if (/(scheduled|marked) for deletion|it was deleted/.test(message)) {
    const hint =
      'a secret keeps its name for its recovery window: bring it back with restore-secret, or use another name';
    return { ...wait('brief', 'its name is not free yet'), otherwise: { act: 'stop', hint } };
  }
  if (/Deleting|being deleted|pending delet/.test(message))
    return wait('long', 'one of this name is still being deleted');
  const { removals, resources } = recent;
  const why = 'it is not ready yet';
  // What holds a resource goes away only if someone is removing it.
  if (isAboutDependants(message))
    return wait(recent.hasJustDestroyed ? 'long' : 'short', 'what uses it may be going away');
  if (removals.in([change.request, serviceOf(change)])) return wait('long', why);
  // A message that states a rule, under a code that could also mean a passing state.
  if (!isBare(failure) && !isAboutProgress(message)) return wait('short', 'it may not be ready yet');
  const isOurs = recent.made.in(change.request) ?? resources.in(change.request);
  const isBeingFreed = removes(change) && (isBare(failure) || !/\bis in the '?\w+'? state/.test(message));
  return wait(isOurs || isBeingFreed ? 'long' : 'brief', why);
}

/** The resource of ours that a "not found" may be about. Where the message names another one, it is about that. */
export function justMade({ change, recent }: FailedChange, { message }: Failure): string | undefined {
  const { request } = change;
  const own = recent.made.in(request);
  const said = new Set(mentionsIn(message).map((word) => word.replace(/\.$/, '')));
  const named = recent.made.in([...said]);
  const namesAnother = stringsIn(request).some((text) => text.length > 3 && /[^a-z]/i.test(text) && said.has(text));
  return own && (named ?? (namesAnother ? undefined : own));
}
