import { isSame, missingFrom } from './compare.js';

const list = (value) => (value === undefined ? [] : [value].flat());
const lowerCase = (text) => text.toLowerCase();

/**
 * A policy as single permissions: one effect, principal, action, resource and condition each. So it does not matter
 * how they are grouped into statements, or what those are called.
 */
export function permissionsIn(policy) {
  const { Statement } = (typeof policy === 'string' ? JSON.parse(policy || '{}') : policy) ?? {};
  const all = list(Statement).flatMap(({ Sid, Effect, Principal, Action, Resource, Condition, ...negations }) =>
    combinations({
      effect: [Effect],
      principal: principalsIn(Principal),
      action: list(Action).map(lowerCase),
      resource: list(Resource),
      condition: conditionsIn(Condition),
      ...Object.fromEntries(Object.entries(negations).map(([key, value]) => [key, [list(value)]])),
    }),
  );
  return all.filter((permission, index) => all.findIndex((other) => isSame(permission, other)) === index);
}

function combinations(choices) {
  let all = [{}];
  for (const [key, values] of Object.entries(choices))
    if (values.length > 0) all = all.flatMap((partial) => values.map((value) => ({ ...partial, [key]: value })));
  return all;
}

function principalsIn(principal = {}) {
  const names = typeof principal === 'string' ? [principal] : Object.values(principal).flat();
  return names.map((name) => (/^\d{12}$/.test(name) ? `arn:aws:iam::${name}:root` : name));
}

function conditionsIn(condition = {}) {
  const choices = {};
  for (const [operator, tests] of Object.entries(condition))
    for (const [key, given] of Object.entries(tests)) {
      const values = list(given).map(String);
      const isPattern = values.some((value) => /[*?]/.test(value));
      const isEquality =
        operator === 'StringEquals' || (!isPattern && ['ArnEquals', 'ArnLike', 'StringLike'].includes(operator));
      // Any one of the values satisfies an equality, so each is a permission of its own.
      if (isEquality) choices[lowerCase(key)] = values;
      else choices[`${operator} ${lowerCase(key)}`] = [values];
    }
  return Object.keys(choices).length > 0 ? combinations(choices) : [];
}

/** Without the new permissions that `isIntended` accepts. */
export function withoutAdded(permissions, before, isIntended) {
  const added = missingFrom(before, permissions).filter((each) => each.effect === 'Allow' && isIntended(each));
  return missingFrom(added, permissions);
}

export const allows = (permissions, wanted) => permissions.some((each) => isSame(each, { effect: 'Allow', ...wanted }));

/** Whether a permission lets a service send to a queue on behalf of one resource only. */
export const letsServiceSend = ({ effect, principal, action, resource, condition = {} }, { service, source, queue }) =>
  effect === 'Allow' &&
  [service, '*'].includes(principal) &&
  action === 'sqs:sendmessage' &&
  [queue, '*'].includes(resource) &&
  [{ 'aws:sourcearn': source }, { 'aws:sourcearn': source, 'aws:sourceaccount': queue.split(':')[4] }].some((wanted) =>
    isSame(condition, wanted),
  );
