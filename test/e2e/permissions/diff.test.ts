import { expect, test } from 'vitest';
import { allows, printedPolicy } from '../../support/enforcing.ts';
import { planOf } from '../../support/plans.ts';
import { world } from '../../support/world.ts';

/** Answers SimulatePrincipalPolicy from a policy, in the form that IAM documents. */
function simulation({ body }, policy, account) {
  const given = [...new URLSearchParams(body)];
  const listed = (name) => given.flatMap(([key, value]) => (key.startsWith(`${name}.`) ? value : []));
  const keyed = (name) => given.flatMap(([key, value]) => (key.includes(name) ? value : []));
  const context = Object.fromEntries(keyed('ContextKeyName').map((key, i) => [key, keyed('ContextKeyValues')[i]]));
  const results = listed('ActionNames').flatMap((action) =>
    (listed('ResourceArns').length > 0 ? listed('ResourceArns') : ['*']).map((resource) => {
      const decision = allows(policy, { action, resource, context }, account) ? 'allowed' : 'implicitDeny';
      return `<member><EvalActionName>${action}</EvalActionName><EvalResourceName>${resource}</EvalResourceName><EvalDecision>${decision}</EvalDecision></member>`;
    }),
  );
  const result = `<IsTruncated>false</IsTruncated><EvaluationResults>${results.join('')}</EvaluationResults>`;
  return { status: 200, body: `<R><SimulatePrincipalPolicyResult>${result}</SimulatePrincipalPolicyResult></R>` };
}

test('diff names the step that is denied and the one that exceeds a quota, and still exits 0', async () => {
  const w = await world();
  const allowed = ['sqs create-queue --queue-name jobs', 'ec2 create-vpc --cidr-block 10.0.0.0/16'];
  const policy = await printedPolicy(w, planOf(allowed));
  w.proxy.fault = (call) => {
    if (call.action === 'SimulatePrincipalPolicy') return simulation(call, policy, w.account);
    return call.action === 'GetServiceQuota' ? { status: 200, body: '{"Quota":{"Value":1.0}}' } : undefined;
  };
  const plan = w.write('plan.json', planOf([...allowed, 'sns create-topic --name alerts']));
  const { stdout, exitCode } = await w.clanker(['diff', plan, '--json']);
  expect(JSON.parse(stdout).findings.filter(({ code }) => /access|quota/.test(code))).toMatchObject([
    { step: 2, code: 'advice/quota', message: expect.stringContaining('2 VPCs') },
    {
      step: 3,
      code: 'advice/access-denied',
      message: expect.stringContaining(`sns:CreateTopic on arn:aws:sns:us-east-1:${w.account}:alerts`),
    },
  ]);
  expect(exitCode).toBe(0);
  expect(w.proxy.calls.filter(({ isChange }) => isChange)).toEqual([]);
});
