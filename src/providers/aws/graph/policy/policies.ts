import { asList, isObject, type Json, type JsonObject } from '../../../../base/json.ts';
import { parseTemplateJson } from '../../../../plan/bind.ts';
import type { Change, Graph, Resource } from '../graph.ts';
import { textAt, valuesAt } from '../values.ts';
import type { Policy } from './evaluate.ts';
import { managedPolicy } from './managed.ts';

// The policies that a role or a resource has once the changes before an index are made.

export function parsePolicy(given: Json | undefined): Policy {
  const document = typeof given === 'string' ? parseTemplateJson(given) : given;
  const statements = isObject(document) ? asList(document.Statement) : [];
  return statements.length > 0 && statements.every(isObject) ? statements : undefined;
}

// A role that many resources share is asked about many times.
const parsed = new WeakMap<Change, Policy>();

/** Each command has one policy at most. */
export function policyAt(change: Change, ...path: string[]): Policy {
  if (!parsed.has(change)) parsed.set(change, parsePolicy(valuesAt(change.params, ...path)[0]));
  return parsed.get(change);
}

const until = (changes: Change[], index: number): Change[] =>
  changes.filter((change) => change.index <= index).sort((a, b) => a.index - b.index);

/** Of the changes that each write a whole policy, the last one and those that merge into it. */
const inForce = (changes: Change[]): Change[] =>
  changes.slice(
    Math.max(
      0,
      changes.findLastIndex(({ isMerge }) => !isMerge),
    ),
  );

function attachedPolicy(graph: Graph, { params }: Change): Policy {
  const arn = textAt(params, 'policy-arn') ?? '';
  const builtIn = managedPolicy(arn);
  const policy = builtIn ? undefined : graph.find('policy', arn);
  return policy && !policy.isUncertain ? policyAt(policy.made, 'policy-document') : builtIn;
}

export function rolePolicies(graph: Graph, role: Resource, index = Infinity): Policy[] {
  if (role.isUncertain) return [undefined];
  const byName = new Map<string | undefined, Change[]>();
  for (const change of until(graph.about(role, 'iam put-role-policy', 'role-name'), index)) {
    const name = textAt(change.params, 'policy-name');
    byName.set(name, change.isMerge ? [...(byName.get(name) ?? []), change] : [change]);
  }
  return [
    ...[...byName.values()].flat().map((change) => policyAt(change, 'policy-document')),
    ...until(graph.about(role, 'iam attach-role-policy', 'role-name'), index).map((one) => attachedPolicy(graph, one)),
  ];
}

export function trustPolicies(graph: Graph, role: Resource): Policy[] {
  if (role.isUncertain) return [undefined];
  return inForce([role.made, ...graph.about(role, 'iam update-assume-role-policy', 'role-name')]).map((change) =>
    policyAt(change, change === role.made ? 'assume-role-policy-document' : 'policy-document'),
  );
}

/** The statement that `lambda add-permission` writes. An existing function's come as they are. */
function functionPermission({ arn }: Resource, change: Change): Policy {
  if (change.step === undefined) return policyAt(change, 'policy');
  const given = (flag: string): string | undefined => textAt(change.params, flag);
  const principal = given('principal') ?? '';
  const qualifier = given('qualifier') ?? /(?:^|:function:)[^:]+:([^:]+)$/.exec(given('function-name') ?? '')?.[1];
  const conditions: [operator: string, key: string, flag: string][] = [
    ['ArnLike', 'aws:SourceArn', 'source-arn'],
    ['StringEquals', 'aws:SourceAccount', 'source-account'],
  ];
  const Condition: JsonObject = Object.fromEntries(
    conditions.flatMap(([operator, key, flag]) => (given(flag) ? [[operator, { [key]: given(flag) ?? '' }]] : [])),
  );
  const Principal: JsonObject = principal.includes('.amazonaws.com') ? { Service: principal } : { AWS: principal };
  const Resource = qualifier === undefined ? arn : `${arn}:${qualifier}`;
  return [{ Effect: 'Allow', Principal, Action: given('action') ?? '', Resource, Condition }];
}

/** A change that writes a resource's policy, and that policy. */
export interface Grant {
  change: Change;
  policy: Policy;
}

function written(changes: Change[], index: number, policyOf: (change: Change) => Json | undefined): Grant[] {
  const writes = until(changes, index).filter((change) => policyOf(change) !== undefined);
  return inForce(writes).map((change) => ({ change, policy: parsePolicy(policyOf(change)) }));
}

/** Attributes that are not a map may hold a policy too. */
function policyAttribute({ params }: Change): Json | undefined {
  if (textAt(params, 'attribute-name') === 'Policy') return valuesAt(params, 'attribute-value')[0];
  return valuesAt(params, 'attributes', 'Policy')[0] ?? textAt(params, 'attributes');
}

export function grantsOn(graph: Graph, resource: Resource, index = Infinity): Grant[] {
  const about = (title: string, flag: string): Change[] => graph.about(resource, title, flag);
  const document =
    (flag: string) =>
    ({ params }: Change): Json =>
      valuesAt(params, flag)[0] ?? null;
  switch (resource.type) {
    case 'function':
      return until(about('lambda add-permission', 'function-name'), index).map((change) => ({
        change,
        policy: functionPermission(resource, change),
      }));
    case 'queue':
      return written([resource.made, ...about('sqs set-queue-attributes', 'queue-url')], index, policyAttribute);
    case 'topic':
      return written([resource.made, ...about('sns set-topic-attributes', 'topic-arn')], index, policyAttribute);
    case 'bucket':
      return written(about('s3api put-bucket-policy', 'bucket'), index, document('policy'));
    case 'secret':
      return written(about('secretsmanager put-resource-policy', 'secret-id'), index, document('resource-policy'));
    case 'repository':
      return written(about('ecr set-repository-policy', 'repository-name'), index, document('policy-text'));
    case 'table':
      return written(about('dynamodb put-resource-policy', 'resource-arn'), index, document('policy'));
    case 'stream':
      return written(about('kinesis put-resource-policy', 'resource-arn'), index, document('policy'));
    default:
      return [];
  }
}

export const resourcePolicies = (graph: Graph, resource: Resource, index = Infinity): Policy[] =>
  resource.isUncertain ? [undefined] : grantsOn(graph, resource, index).map(({ policy }) => policy);
