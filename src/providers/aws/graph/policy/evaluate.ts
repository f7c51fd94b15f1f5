import { asList, isObject, type Json, type JsonObject, own, stringsIn } from '../../../../base/json.ts';
import { hasUnknownPart, parseArn } from '../values.ts';
import { equals, every, isArnLike, isLike, type Maybe, not, some } from './match.ts';

// IAM's evaluation of a request within one account, on policies that may still hold unknown values.

/** Its statements; undefined for a policy that could not be read. */
export type Policy = JsonObject[] | undefined;

export interface Request {
  /** A service principal such as `events.amazonaws.com`, the ARN of a role, or `*` for someone unauthenticated. */
  principal: string;
  action: string;
  resource: string;
  /** The condition keys whose values are known, in lower case. Null for one that the request is known to lack. */
  context?: Record<string, string | null>;
}

export interface Policies {
  /** Those of the role that asks. */
  identity: Policy[];
  /** Those on the resource. */
  resource: Policy[];
}

type Test = (wanted: string, actual: string) => Maybe;

const ignoringCase: Test = (wanted, actual) =>
  hasUnknownPart(wanted + actual) ? undefined : wanted.toLowerCase() === actual.toLowerCase();

const TESTS: Record<string, Test> = {
  StringEquals: equals,
  StringEqualsIgnoreCase: ignoringCase,
  StringLike: isLike,
  ArnEquals: isArnLike,
  ArnLike: isArnLike,
  Bool: ignoringCase,
};

function holds(operator: string, key: string, wanted: string[], { context }: Request): Maybe {
  const actual = own(context, key.toLowerCase());
  if (actual === undefined) return undefined;
  if (operator === 'Null') return wanted.includes(String(actual === null));
  const [quantifier, name = ''] = operator.includes(':') ? operator.split(':') : [undefined, operator];
  const isNegated = name.includes('Not');
  if (actual === null) return name.endsWith('IfExists') || (quantifier ? quantifier === 'ForAllValues' : isNegated);
  const test = own(TESTS, name.replace('Not', '').replace('IfExists', ''));
  const matches = test && some(wanted.map((value) => test(value, actual)));
  return isNegated ? not(matches) : matches;
}

function conditionsHold({ Condition }: JsonObject, request: Request): Maybe {
  const entriesOf = (value: Json | undefined): [string, Json][] => (isObject(value) ? Object.entries(value) : []);
  return every(
    entriesOf(Condition).flatMap(([operator, keys]) =>
      entriesOf(keys).map(([key, wanted]) => holds(operator, key, asList(wanted).map(String), request)),
    ),
  );
}

/** An element, or its opposite such as `NotAction`. A statement that has neither puts no limit there. */
function element(statement: JsonObject, name: string, matches: (value: Json) => Maybe): Maybe {
  const [given, excepted] = [statement[name], statement[`Not${name}`]];
  if (given !== undefined) return matches(given);
  return excepted === undefined || not(matches(excepted));
}

function isPrincipal(given: Json, { principal }: Request, effect: string): Maybe {
  if (!isObject(given)) return given === '*' || undefined;
  const role = parseArn(principal);
  const isRole = (text: string): Maybe => {
    if (text === '*') return true;
    if (!role) return false;
    // To name the account leaves an Allow to the role's own policies.
    const account = /^(?:arn:[^:]+:iam::([^:]+):root|(\d{12}|<ACCOUNT_ID>))$/.exec(text);
    return account
      ? effect === 'Deny' && equals(account[1] ?? account[2] ?? '', role.account)
      : isArnLike(text, principal);
  };
  // A service may be named with a region, or with China's suffix.
  const serviceIn = (text: string): string =>
    text.replace(/(\.([a-z]{2}-[\w-]+|<REGION>))?\.amazonaws\.com(\.cn)?$/, '');
  return some([
    ...stringsIn(given.AWS).map(isRole),
    ...stringsIn(given.Service).map((text) => !role && equals(serviceIn(text), serviceIn(principal))),
  ]);
}

function applies(statement: JsonObject, request: Request, effect: string): Maybe {
  if (statement.Effect !== effect) return false;
  const isAction = (text: string): Maybe =>
    hasUnknownPart(text) ? undefined : isLike(text.toLowerCase(), request.action.toLowerCase());
  const action = element(statement, 'Action', (given) => some(stringsIn(given).map(isAction)));
  if (action === false) return false;
  return every([
    action,
    element(statement, 'Resource', (given) => some(stringsIn(given).map((text) => isArnLike(text, request.resource)))),
    element(statement, 'Principal', (given) => isPrincipal(given, request, effect)),
    conditionsHold(statement, request),
  ]);
}

/** `unknown` where the answer rests on a value, a condition key or a policy that is not known. */
export type Decision = 'allowed' | 'denied' | 'not allowed' | 'unknown';

// IAM refuses a role with far fewer, and judging each of them against each need would take minutes.
const MOST_POLICIES = 100;

export function evaluate(request: Request, { identity, resource }: Policies): Decision {
  if (identity.length + resource.length > MOST_POLICIES) return 'unknown';
  const having = (effect: string): Maybe =>
    some(
      [...identity, ...resource].map((policy) => policy && some(policy.map((one) => applies(one, request, effect)))),
    );
  const [denies, allows] = [having('Deny'), having('Allow')];
  if (denies) return 'denied';
  if (allows === false) return 'not allowed';
  return allows && denies === false ? 'allowed' : 'unknown';
}
