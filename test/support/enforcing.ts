import { runUnsafeSimulation } from '@cloud-copilot/iam-simulate';
import { expect } from 'vitest';
import { awsError } from './proxy.ts';
import { requestsOn } from './wire-requests.ts';

/** Whether a policy alone allows a request. One with no resource is allowed if its action is, on anything. */
export function allows(policy, { action, resource, context = {} }, account = '111122223333') {
  if (resource === undefined) return policy.Statement.some(({ Action }) => Action.includes(action));
  const request = {
    ...{ principal: `arn:aws:iam::${account}:role/deployer`, action },
    ...{ resource: { resource, accountId: account }, contextVariables: context },
  };
  const simulation = {
    request,
    identityPolicies: [{ name: 'printed', policy }],
    serviceControlPolicies: [],
    resourceControlPolicies: [],
  };
  // The evaluator wants a key policy for KMS. The default one leaves it to the caller's, as any other service does.
  return runUnsafeSimulation(JSON.parse(JSON.stringify(simulation).replaceAll('kms:', 'keys:')), {}) === 'Allowed';
}

/** From now on the proxy refuses what the policy does not allow. `fault` may strike the other calls. */
export function enforce(w, policy, fault) {
  const seen = { denied: [], checked: 0, byActionAlone: 0 };
  const isRefused = (request) => {
    seen.checked++;
    if (request.resource === undefined) seen.byActionAlone++;
    return !allows(policy, request, w.account);
  };
  w.proxy.fault = (call, forward) => {
    let refused = [];
    try {
      refused = requestsOn(call, w.account)
        .filter(isRefused)
        .map(({ action, resource }) => `${action} on ${resource}`);
    } catch (error) {
      // A request that cannot be evaluated must not pass for one that is allowed.
      refused = [`${call.service} ${call.action}: ${error.message}`];
    }
    seen.denied.push(...refused.filter((text) => !seen.denied.includes(text)));
    return refused.length > 0
      ? awsError(call, 403, 'AccessDenied', `not authorized: ${refused[0]}`)
      : fault?.(call, forward);
  };
  return seen;
}

export async function printedPolicy(w, plan, ...flags) {
  const { stdout, stderr, exitCode } = await w.clanker(['permissions', '-', ...flags], { input: JSON.stringify(plan) });
  expect(exitCode, stderr).toBe(0);
  return JSON.parse(stdout);
}
