import type { Fix } from '../../runs/entries.ts';
import type { Failure } from '../cloud.ts';
import type { Faults } from '../kit/failures.ts';

const API_OFF = /SERVICE_DISABLED|API \[[\w.-]+\] not enabled|has not been used in project/;

export const FAULTS: Faults = {
  rules: [
    [
      'credentials',
      /UNAUTHENTICATED|Reauthentication|problem refreshing your current auth|do not currently have an active account|invalid_grant|HTTPError 401|invalid authentication credentials/,
    ],
    [
      'transient',
      /rate ?limit|RATE_LIMIT_EXCEEDED|HTTPError 429|Too Many Requests|Quota exceeded for quota metric|concurrent policy changes/i,
    ],
    ['transient', /Connection refused|Failed to establish a new connection|ProxyError|Name or service not known/],
    [
      'transient',
      /\b(UNAVAILABLE|INTERNAL|DEADLINE_EXCEEDED)\b|HTTPError 5\d\d|'status': '?5\d\d|Internal error|backend error|Connection(Error| aborted| reset)|RemoteDisconnected|timed out/,
      'doubt',
    ],
    ['other', API_OFF],
    ['other', /bucket name is not available/],
    ['missing', /Service account \S+ does not exist/],
    [
      'denied',
      /PERMISSION_DENIED|RESOURCE_EXHAUSTED|HTTPError 403|not authorized|does not have [\w. ]*(permission|access)|Required '[\w.]+' permission|Quota '\w+' exceeded|billing/i,
    ],
    ['exists', /ALREADY_EXISTS|already exists|you already own it|is the subject of a conflict/i],
    ['in-use', /already being used by|resourceInUseByAnotherResource|is not empty|still in use/i],
    [
      'busy',
      /is not ready|resourceNotReady|(another|incompatible) operation|operation.* in progress|not in an appropriate state|ABORTED/i,
    ],
    [
      'missing',
      /NOT_FOUND|HTTPError 404|not found|does not exist|Cannot find (service|job)|could not be found|matched no objects/i,
    ],
  ],
  definite:
    /INVALID_ARGUMENT|FAILED_PRECONDITION|OUT_OF_RANGE|UNIMPLEMENTED|HTTPError 4\d\d|Invalid value|^argument |unrecognized arguments|must be specified|Could not fetch resource|Underspecified resource|Error parsing|Unable to read file|Failed to (create|update|delete) (topic|subscription)/m,
  code: /\b([A-Z]{3,}(?:_[A-Z]+)+|UNAVAILABLE|INTERNAL|ABORTED|UNAUTHENTICATED)\b|(HTTPError \d+)/,
  signIn: 'sign in with: gcloud auth login',
};

export function proposal({ message }: Failure): Fix | undefined {
  const api = API_OFF.test(message)
    ? /\b(?!type\.|www\.)[a-z][a-z0-9]*\.googleapis\.com/.exec(message)?.[0]
    : undefined;
  if (!api) return undefined;
  return { pre: [{ args: ['services', 'enable', api] }], notes: [`${api} is not enabled in this project`] };
}
