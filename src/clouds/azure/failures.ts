import type { Faults } from '../kit/failures.ts';

export const FAULTS: Faults = {
  rules: [
    [
      'credentials',
      /az login|AADSTS\d+|ExpiredAuthenticationToken|InvalidAuthenticationToken|refresh token has expired/,
    ],
    [
      'transient',
      /TooManyRequests|Too Many Requests|RequestsThrottled|too many 429|Failed to establish a new connection|ProxyError|Failed to resolve/,
    ],
    [
      'transient',
      /InternalServerError|Internal Server Error|Service ?Unavailable|Gateway ?Timeout|Bad ?Gateway|ServerTimeout|too many 5\d\d|Connection (aborted|reset)|RemoteDisconnected|timed out/,
      'doubt',
    ],
    ['missing', /PrincipalNotFound|Cannot find user or service principal/],
    [
      'denied',
      /AuthorizationFailed|Authorization_RequestDenied|AuthorizationPermissionMismatch|Forbidden|RequestDisallowedBy|QuotaExceeded|LimitReached|exceeding approved/,
    ],
    ['other', /AlreadyTaken|NameNotAvailable|AlreadyInUse/],
    ['in-use', /InUse\w*|CannotDelete\w*|ResourceHasChildren/],
    [
      'busy',
      /AnotherOperationInProgress|RetryableError|BeingDeleted|OperationInProgress|ReferencedResourceNotProvisioned|ServerIsBusy|is not ready|in progress/,
    ],
    ['exists', /AlreadyExists|RoleAssignmentExists|already exists/],
    ['missing', /NotFound|Not Found|not found|could not be found|does not exist|doesn't exist/],
  ],
  definite:
    /^Code: (?!DeploymentFailed|ResourceDeploymentFailure)|Bad ?Request|unrecognized arguments|arguments are required|usage error|is not a valid value|invalid \w+ value|incorrect usage/im,
  code: /^\((\w+)\)|^Code: (\w+)/m,
  signIn: 'sign in with: az login',
};
