import { canonical, type JsonObject } from '../../../base/json.ts';
import { matchesGlob } from '../../../base/text.ts';
import { ANY, type Need } from './api-call.ts';

type Grant = Pick<Need, 'action' | 'resource' | 'condition'>;

export function groupBy<T>(items: T[], keyOf: (item: T) => string): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return [...groups.values()];
}

const sorted = (texts: string[]): string[] => [...new Set(texts)].sort();

// ARNs are compared with their case, which matchesGlob ignores.
const covers = (pattern: string, arn: string): boolean =>
  matchesGlob(pattern, arn) && pattern.split(ANY).every((part) => arn.includes(part));

/** In a policy, `${` would begin a variable. */
const spelt = (resource: string): string => resource.replace(/\*+/g, ANY).replaceAll('${', () => '${$}{');

/** The grants of one action, without those that another includes. */
function withoutCovered(grants: Grant[]): Grant[] {
  const distinct = groupBy(grants, ({ resource, condition }) => canonical([resource, condition])).map(
    ([first]) => first,
  );
  const wide = distinct.filter(({ resource, condition }) => resource.includes(ANY) || !condition);
  const includes = (other: Grant, grant: Grant): boolean =>
    other !== grant &&
    (other.resource === grant.resource || (other.resource.includes(ANY) && covers(other.resource, grant.resource))) &&
    (!other.condition || (grant.condition?.values.every((value) => other.condition?.values.includes(value)) ?? false));
  return distinct.filter((grant) => !wide.some((other) => includes(other, grant)));
}

/** These name the same thing as the resource does, so joining their statements allows nothing more. */
const JOINED = ['ec2:CreateAction', 'iam:AWSServiceName'];

/** Gives the grants of one action, on one resource or under one of those keys, the values of all their conditions. */
function joined(grants: Grant[]): Grant[] {
  const keyOf = ({ resource, condition }: Grant): string =>
    condition && JOINED.includes(condition.key) ? condition.key : `${condition?.key} ${resource}`;
  return groupBy(grants, keyOf).flatMap((some) => {
    const values = sorted(some.flatMap(({ condition }) => condition?.values ?? []));
    return some.map((grant) => (grant.condition ? { ...grant, condition: { ...grant.condition, values } } : grant));
  });
}

/** One statement for each set of resources, with the actions that are needed on exactly those. */
export function policyDocument(needs: Need[]): JsonObject {
  const grants = needs.map(({ action, resource, condition }) => ({ action, resource: spelt(resource), condition }));
  const byAction = groupBy(grants, ({ action }) => action)
    .flatMap((some) => groupBy(withoutCovered(joined(some)), ({ condition }) => canonical([condition])))
    .map((some) => ({ ...some[0], resources: sorted(some.map(({ resource }) => resource)) }))
    .sort((one, other) => (one.action < other.action ? -1 : 1));
  const Statement = groupBy(byAction, ({ resources, condition }) => canonical([resources, condition])).map((some) => {
    const [{ resources, condition }] = some;
    return {
      Effect: 'Allow',
      Action: some.map(({ action }) => action),
      Resource: resources,
      ...(condition && {
        Condition: {
          [condition.key === 'iam:PolicyARN' ? 'ArnLike' : 'StringEquals']: { [condition.key]: condition.values },
        },
      }),
    };
  });
  return { Version: '2012-10-17', Statement };
}
