import { dig, isObject, type Json } from '../../../base/json.ts';
import { clip, count, formatDuration } from '../../../base/text.ts';
import type { Failure } from '../../cloud.ts';
import type { Exit } from '../../spawn.ts';

type Rule = [kind: Failure['kind'], code: RegExp, message?: RegExp];

const ANY = /^/;

// The first rule that fits decides, so the narrow ones come first.
const SERVICE_ERRORS: Rule[] = [
  [
    'transient',
    /Throttl|^(RequestLimitExceeded|TooManyRequests\w*|SlowDown|ProvisionedThroughputExceeded\w*|PriorRequestNotComplete|429)$/,
  ],
  [
    'transient',
    /^(Service)?Unavailable|^Internal\w*(Error|Failure|Exception)|^(Server|Service)(Exception|Failure|Error)|^RequestTimeout|^5\d\d$/,
  ],
  ['transient', /LimitExceeded/, /rate exceeded/i],
  [
    'credentials',
    /^(ExpiredToken\w*|RequestExpired|InvalidClientTokenId|UnrecognizedClient\w*|AuthFailure|InvalidAccessKeyId|SignatureDoesNotMatch|InvalidSignature\w*|InvalidToken)$/,
  ],
  [
    'missing',
    ANY,
    /cannot be assumed|(unable to|could not|not authorized to|cannot) assume|Invalid IAM Instance Profile|Invalid principal|invalid principals|execution role does not have permissions|not authorized to perform: sts:AssumeRole on service role|Unable to validate the following destination/i,
  ],
  // The agent of a new instance has not signed in yet.
  ['missing', /^InvalidInstanceId$/],
  ['missing', /^KMSInvalidState/, /pending deletion/i],
  ['exists', /^LimitExceeded/, /InstanceSessionsPerInstanceProfile/],
  [
    'denied',
    /^(AccessDenied\w*|UnauthorizedOperation|AuthorizationError\w*|Forbidden\w*|403|OptInRequired|SubscriptionRequired\w*|PendingVerification)$/,
  ],
  ['denied', /LimitExceeded|Quota\w*Exceeded|^TooMany/],
  ['other', /^BucketAlreadyExists$/],
  [
    'busy',
    ANY,
    /(update|operation|modification|request) is (already )?in progress|currently in the following state|is being (created|updated|modified|deleted|enabled)|_IN_PROGRESS state|not in (the |an? )?(available|active|valid) state|try again later/i,
  ],
  [
    'exists',
    /Already(Exists?|Owned|Associated|Registered|Attached)|Duplicate|(Name|Resource|Username|Group|Parameter)Exists|^InvalidSubnet\.Conflict$/,
  ],
  [
    'exists',
    ANY,
    /already (exists?|enabled|attached|associated|in use|been taken|has an internet gateway)|No updates are to be performed|was not idempotent/i,
  ],
  [
    'in-use',
    /^(DependencyViolation|DeleteConflict\w*|\w*NotEmpty\w*|\w+\.InUse|(Resource|Volume|FileSystem)InUse|ClusterContains\w+|WAFAssociatedItem\w*)$/,
  ],
  [
    'busy',
    /^(Incorrect\w*State|Invalid\w*State\w*|ResourceConflict\w*|ResourceInUse\w*|ResourceNotReady\w*|ConcurrentModification\w*|OperationAborted\w*|ScalingActivityInProgress\w*|ContinuousBackupsUnavailable\w*|TableInUse\w*|WAFUnavailableEntity\w*)$/,
  ],
  ['missing', /NotFound|^NoSuch|NonExistent|Nonexistent|DoesNotExist|^404$|^Gateway\.NotAttached$/],
  ['missing', /^(Validation\w*|Invalid\w*|Client\w*|BadRequest\w*)$/, /does not exist|not found|could not be found/i],
];

const HINTS: Partial<Record<Failure['kind'], string>> = {
  credentials: 'renew your credentials (for SSO: aws sso login)',
  denied: 'this needs a permission or a higher quota from the owner of the account',
};

// From these the CLI had sent nothing yet, or was told no. After any other, the cloud may have acted.
const BEFORE_SENDING =
  /^usage: |Parameter validation failed|Error parsing parameter|Unknown options|Invalid (argument type|base64|endpoint|choice)|Could not connect to the endpoint|Connect timeout on|Failed to connect to proxy|SSL validation failed|Unable to load paramfile|user-provided path|Invalid template path|must specify a region|doesn't match a supported format|Waiter \w+ failed|Failed to create\/update the stack|Failed to create the changeset|invalid literal for int|must be a zip file|Must specify|not a valid/im;
const NO_CREDENTIALS =
  /Unable to locate credentials|config profile .* could not be found|SSO (session|token)|Token has expired|Error when retrieving (credentials|token)|Partial credentials/i;
const NETWORK =
  /Could not connect to the endpoint|(Connect|Read) timeout on|Connection was closed|Connection (reset|aborted|broken)|Unable to parse response|An HTTP Client raised/i;

export function failureOf(exit: Exit, timeoutMs: number | undefined): Failure {
  if (exit.ended === 'timeout') {
    return {
      kind: 'timeout',
      code: 'Timeout',
      message: `no result after ${formatDuration(timeoutMs ?? 0)}`,
      hint: 'a longer --timeout gives each step more time',
      certain: false,
    };
  }
  const text = (exit.stderr.trim() || exit.stdout.trim()).replace(/^aws: \[ERROR\]: /gm, '');
  const [, code, message = ''] =
    /An error occurred \(([^)]*)\)(?: when calling the \w+ operation)?(?: \(reached max retries: \d+\))?: ?(.*)/s.exec(
      text,
    ) ?? [];
  if (code !== undefined && !/^(ParamValidation|NoCredentials|NoRegion|Configuration)$/.test(code)) {
    const kind =
      SERVICE_ERRORS.find(([, byCode, byMessage = ANY]) => byCode.test(code) && byMessage.test(message))?.[0] ??
      'other';
    const certain = !/^Internal|^Server|^Service(Exception|Failure|Error)|^50[024]$|^Unknown$/.test(code);
    return {
      kind,
      code,
      message: clip(`${code}: ${message.replace(/^<!doctype.*/is, 'the server sent a web page')}`, 2000),
      hint: HINTS[kind],
      certain,
    };
  }
  const said = clip(text.replace(/^usage: .*?\n(?=aws: error|Unknown options|Error parsing)/s, '').trim(), 2000);
  if (NO_CREDENTIALS.test(text))
    return {
      kind: 'credentials',
      code: 'NoCredentials',
      message: said,
      hint: 'sign in, name a --profile, or try --sandbox',
      certain: true,
    };
  const certain = exit.ended === 'not-started' || (exit.code !== undefined && BEFORE_SENDING.test(text));
  const isLost = NETWORK.test(text) || (exit.code === undefined && exit.ended === undefined);
  return {
    kind: isLost ? 'transient' : 'other',
    code: isLost ? 'Network' : 'CliError',
    message: said || 'the AWS CLI was ended before it answered',
    certain,
  };
}

// Batch operations answer 200, and list the items that they refused.
const REFUSED_ITEMS = ['Unsuccessful', 'Errors', 'FailedEntries', 'Failed', 'failures'];

/** The failure in the reply to a change that succeeded only in part, or not at all. */
export function refusalIn(output: Json): Failure | undefined {
  const refused = REFUSED_ITEMS.flatMap((name) => dig(output, name)).filter(isObject);
  const left = refused.filter((item) => !/NotFound"/.test(JSON.stringify(item)));
  if (left.length === 0) return undefined;
  const message = `${count(left.length, 'item')} failed: ${clip(JSON.stringify(left), 1000)}`;
  return { kind: 'other', code: 'PartlyFailed', message, certain: false };
}
