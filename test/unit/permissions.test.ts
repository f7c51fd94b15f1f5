import { describe, expect, test } from 'vitest';
import { policyDocument } from '../../src/providers/aws/permissions/policy-document.ts';
import { checkQuotas } from '../../src/providers/aws/permissions/quotas.ts';
import { simulate } from '../../src/providers/aws/permissions/simulate.ts';
import { findingsOf } from '../../src/providers/aws/permissions/verdicts.ts';

const QUEUE = 'arn:aws:sqs:eu-west-1:111122223333:jobs';
const ok = (output) => ({ ok: true, output });
const failed = (kind, code) => ({ ok: false, failure: { kind, code, message: code, certain: true } });

/** The words after a flag. */
function after(args, flag) {
  const rest = args.includes(flag) ? args.slice(args.indexOf(flag) + 1) : [];
  const end = rest.findIndex((word) => word.startsWith('--'));
  return end < 0 ? rest : rest.slice(0, end);
}

describe('the policy document', () => {
  const statementsOf = (...needs) => policyDocument(needs).Statement;

  test('actions share a statement only if they are needed on the same resources', () => {
    const statements = statementsOf(
      { action: 'sqs:TagQueue', resource: QUEUE },
      { action: 'sqs:CreateQueue', resource: QUEUE },
      { action: 'sqs:DeleteQueue', resource: `${QUEUE}-old` },
    );
    expect(statements).toEqual([
      { Effect: 'Allow', Action: ['sqs:CreateQueue', 'sqs:TagQueue'], Resource: [QUEUE] },
      { Effect: 'Allow', Action: ['sqs:DeleteQueue'], Resource: [`${QUEUE}-old`] },
    ]);
  });

  test('a resource is dropped if a wildcard covers it, in the same case', () => {
    const needs = ['b/logs/*', 'b/logs/a', 'b/LOGS/a'].map((resource) => ({ action: 's3:GetObject', resource }));
    expect(statementsOf(...needs)[0].Resource).toEqual(['b/LOGS/a', 'b/logs/*']);
  });

  test('a role is not passed to the service of another role', () => {
    const pass = (resource, service) => ({
      action: 'iam:PassRole',
      resource,
      condition: { key: 'iam:PassedToService', values: [service] },
    });
    const statements = statementsOf(pass('role/a', 'lambda'), pass('role/b', 'ec2'));
    expect(
      statements.map(({ Resource, Condition }) => [Resource, Condition.StringEquals['iam:PassedToService']]),
    ).toEqual([
      [['role/a'], ['lambda']],
      [['role/b'], ['ec2']],
    ]);
  });

  test('a name is not taken for a policy variable', () => {
    expect(statementsOf({ action: 's3:PutObject', resource: 'b/${aws:username}' })[0].Resource).toEqual([
      'b/${$}{aws:username}',
    ]);
  });
});

describe('the simulation', () => {
  const CREATE = { step: 2, action: 'sqs:CreateQueue', resource: QUEUE };

  /** `decide` gives the members of each result. The replies have the form that the API documents. */
  async function simulated(needs, decide, { caller = 'arn:aws:iam::111122223333:user/ann', role, refuse } = {}) {
    const calls = [];
    const read = async (args) => {
      if (args[0] === 'sts') return ok({ Arn: caller });
      if (args[1] === 'get-role') return role ? ok({ Role: { Arn: role } }) : failed('denied', 'AccessDenied');
      calls.push(args);
      const resources = after(args, '--resource-arns');
      const results = after(args, '--action-names').flatMap((EvalActionName) =>
        (resources.length > 0 ? resources : ['*']).map((EvalResourceName) => ({
          EvalActionName,
          EvalResourceName,
          ...decide(EvalActionName),
        })),
      );
      return refuse?.(args) ?? ok({ EvaluationResults: results });
    };
    return {
      calls,
      findings: await simulate(needs, { target: { account: '111122223333', region: 'eu-west-1' }, read }),
    };
  }
  const allow = () => ({ EvalDecision: 'allowed' });
  const deny = () => ({ EvalDecision: 'implicitDeny' });

  test.each([
    ['no policy allows it', { EvalDecision: 'implicitDeny' }],
    ['a policy has an explicit deny', { EvalDecision: 'explicitDeny' }],
    [
      'a service control policy does not allow it',
      { EvalDecision: 'explicitDeny', OrganizationsDecisionDetail: { AllowedByOrganizations: false } },
    ],
    [
      'the permissions boundary does not allow it',
      { EvalDecision: 'implicitDeny', PermissionsBoundaryDecisionDetail: { AllowedByPermissionsBoundary: false } },
    ],
  ])('a denial names the step, the action, the resource and that %s', async (reason, result) => {
    expect((await simulated([CREATE], () => result)).findings).toMatchObject([
      { step: 2, severity: 'warning', message: `ann is denied sqs:CreateQueue on ${QUEUE}: ${reason}` },
    ]);
  });

  test.each([
    ['a context key is missing', CREATE, { MissingContextValues: ['aws:RequestTag/team'] }],
    ['the name has a wildcard', { ...CREATE, resource: `${QUEUE}-*` }, {}],
  ])('it is unsure, and never says denied, when %s', async (_, need, more) => {
    const { findings } = await simulated([need], () => ({ ...deny(), ...more }));
    expect(findings.map(({ code }) => code)).toEqual(['advice/access-unsure']);
    expect(findings[0].message).not.toContain('denied');
  });

  test('a log group that is allowed in one of its two forms is not reported', async () => {
    const group = {
      step: 1,
      action: 'logs:PutRetentionPolicy',
      resource: 'arn:aws:logs:eu-west-1:111122223333:log-group:web',
    };
    const needs = [group, { ...group, resource: `${group.resource}:*` }];
    const answers = needs.map((need, i) => ({
      need,
      evaluation: { EvalDecision: i === 0 ? 'implicitDeny' : 'allowed' },
    }));
    expect(findingsOf(needs, answers, 'ann')).toEqual([]);
  });

  test("an action's result for each resource counts, and not its overall one", async () => {
    const ResourceSpecificResults = [
      { EvalResourceName: QUEUE, EvalResourceDecision: 'allowed' },
      { EvalResourceName: `${QUEUE}-2`, EvalResourceDecision: 'implicitDeny' },
    ];
    const { findings } = await simulated([CREATE, { ...CREATE, step: 3, resource: `${QUEUE}-2` }], () => ({
      ...deny(),
      ResourceSpecificResults,
    }));
    expect(findings.map(({ step }) => step)).toEqual([3]);
  });

  test('forty queues take two calls', async () => {
    const needs = Array.from({ length: 40 }, (_, step) => ({ ...CREATE, step, resource: `${QUEUE}-${step}` }));
    const { calls, findings } = await simulated(needs, allow);
    expect([calls.length, findings]).toEqual([2, []]);
  });

  test.each([
    ['with its path', 'arn:aws:iam::111122223333:role/ci/deployer', 'arn:aws:iam::111122223333:role/ci/deployer'],
    ['with no path, if it may not be read', undefined, 'arn:aws:iam::111122223333:role/deployer'],
  ])("a session's role is simulated %s", async (_, role, simulatedAs) => {
    const { calls } = await simulated([CREATE], allow, {
      caller: 'arn:aws:sts::111122223333:assumed-role/deployer/job-7',
      role,
    });
    expect(after(calls[0], '--policy-source-arn')).toEqual([simulatedAs]);
  });

  test.each(['arn:aws:iam::111122223333:root', 'arn:aws:sts::111122223333:federated-user/ann'])(
    '%s gets a note and no call',
    async (caller) => {
      const { calls, findings } = await simulated([CREATE], deny, { caller });
      expect([calls, findings.map(({ code }) => code)]).toEqual([[], ['advice/access-unchecked']]);
    },
  );

  test('a caller who may not simulate gets one note, after one call', async () => {
    const needs = [CREATE, { step: 3, action: 'kms:CreateKey', resource: '*' }];
    const { calls, findings } = await simulated(needs, deny, { refuse: () => failed('denied', 'AccessDenied') });
    expect(calls).toHaveLength(1);
    expect(findings).toMatchObject([
      { severity: 'note', message: expect.stringContaining('iam:SimulatePrincipalPolicy') },
    ]);
  });

  test('actions that IAM refuses together are asked one by one', async () => {
    const refuse = (args) => (after(args, '--action-names').length > 1 ? failed('other', 'InvalidInput') : undefined);
    const { findings } = await simulated([CREATE, { ...CREATE, step: 3, action: 'sqs:TagQueue' }], deny, { refuse });
    expect(findings.map(({ step }) => step)).toEqual([2, 3]);
  });

  test('a reply with no answer is not taken for a yes', async () => {
    const { findings } = await simulated([CREATE], allow, { refuse: () => ok({}) });
    expect(findings.map(({ code }) => code)).toEqual(['advice/access-unchecked']);
  });
});

describe('quotas', () => {
  const limit = (Value) => ({ Quota: { Value } });
  const FOUR_VPCS = { 'describe-vpcs': { Vpcs: [{}, {}, {}, {}] } };

  /** A read with no reply here is denied. */
  async function checked(steps, replies) {
    const calls = [];
    const read = async ([, operation]) => {
      calls.push(operation);
      return replies[operation] ? ok(replies[operation]) : failed('denied', 'AccessDenied');
    };
    const known = steps.map(([title, request = {}, isDone], index) => ({
      ...{ number: index + 1, step: {}, isDone },
      call: { title, service: title.split(' ')[0], request, place: { region: 'eu-west-1' } },
    }));
    return { calls, findings: await checkQuotas(known, read) };
  }
  const VPC = ['ec2 create-vpc'];

  test('the step that goes over is named', async () => {
    const { findings } = await checked([VPC, VPC], { ...FOUR_VPCS, 'get-service-quota': limit(5) });
    expect(findings).toMatchObject([
      { step: 2, message: 'this would make 6 VPCs in eu-west-1, with the 4 there now, and the quota is 5' },
    ]);
  });

  test.each([
    ['an earlier step frees one', [['ec2 delete-vpc'], VPC, VPC]],
    ['a step is done, and so counted already', [['ec2 create-vpc', {}, true], VPC]],
  ])('there is room when %s', async (_, steps) => {
    expect((await checked(steps, { ...FOUR_VPCS, 'get-service-quota': limit(5) })).findings).toEqual([]);
  });

  test("the default stands in for the account's quota, and is called that", async () => {
    const { findings } = await checked([VPC, VPC], { ...FOUR_VPCS, 'get-aws-default-service-quota': limit(5) });
    expect(findings[0].message).toContain('the default quota is 5');
  });

  test.each([
    ['quota', FOUR_VPCS],
    ['usage', { 'get-service-quota': limit(5) }],
  ])('a %s that cannot be read is said to be unknown', async (_, replies) => {
    expect((await checked([VPC], replies)).findings.map(({ code }) => code)).toEqual(['advice/quota-unchecked']);
  });

  test('nothing is read for a plan that adds none of these', async () => {
    expect((await checked([['sqs create-queue'], ['ec2 delete-vpc']], {})).calls).toEqual([]);
  });

  test("vCPUs count a group's template, and leave out spot instances and other families", async () => {
    const type = (InstanceType, DefaultVCpus) => ({ InstanceType, VCpuInfo: { DefaultVCpus } });
    const Instances = [
      { InstanceType: 't3.micro' },
      { InstanceType: 't3.micro', InstanceLifecycle: 'spot' },
      { InstanceType: 'g5.xlarge' },
    ];
    const { findings } = await checked(
      [
        [
          'ec2 create-launch-template',
          { LaunchTemplateName: 'web', LaunchTemplateData: { InstanceType: 'm5.xlarge' } },
        ],
        ['autoscaling create-auto-scaling-group', { LaunchTemplate: { LaunchTemplateName: 'web' }, MinSize: 2 }],
      ],
      {
        'get-service-quota': limit(8),
        'describe-instances': { Reservations: [{ Instances }] },
        'describe-instance-types': { InstanceTypes: [type('t3.micro', 2), type('m5.xlarge', 4)] },
      },
    );
    expect(findings).toMatchObject([
      { step: 2, message: expect.stringMatching(/make 10 on-demand vCPUs.* the 2 there now/) },
    ]);
  });
});
