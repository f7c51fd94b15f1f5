import { runSimulation } from '@cloud-copilot/iam-simulate';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluate } from '../../src/providers/aws/graph/policy/evaluate.ts';

const ACCOUNT = '123456789012';
const ROLE = `arn:aws:iam::${ACCOUNT}:role/app`;
const queue = (name, region = 'us-east-1') => `arn:aws:sqs:${region}:${ACCOUNT}:${name}`;
const topic = (name) => `arn:aws:sns:us-east-1:${ACCOUNT}:${name}`;
const oneOf = fc.constantFrom;
const listOf = (...values) => fc.uniqueArray(oneOf(...values), { minLength: 1, maxLength: 2 });
const orItsOpposite = (name, values) =>
  fc.tuple(oneOf(name, name, name, `Not${name}`), values).map(([key, value]) => ({ [key]: value }));

const condition = fc
  .tuple(
    oneOf(
      'ArnLike',
      'ArnEquals',
      'ArnNotLike',
      'StringEquals',
      'StringNotEquals',
      'StringLike',
      'ArnLikeIfExists',
      'ForAnyValue:StringLike',
    ),
    oneOf('aws:SourceArn', 'AWS:SourceArn'),
    listOf(topic('orders'), topic('ord*'), topic('other'), topic('order?')),
  )
  .map(([operator, key, values]) => ({ Condition: { [operator]: { [key]: values } } }));

const statement = (...more) =>
  fc
    .tuple(
      fc.record({ Effect: oneOf('Allow', 'Allow', 'Allow', 'Deny') }),
      orItsOpposite(
        'Action',
        listOf('*', 'sqs:*', 'sqs:Send*', 'SQS:sendmessage', 'sqs:ReceiveMessage', 'sqs:?endMessage', 'sns:*'),
      ),
      orItsOpposite(
        'Resource',
        listOf(
          '*',
          queue('jobs'),
          queue('job*'),
          queue('Jobs'),
          queue('jobs', '*'),
          queue('jobs', 'eu-west-1'),
          queue('*-dlq'),
        ),
      ),
      ...more,
    )
    .map((parts) => Object.assign({}, ...parts));

const principals = oneOf(
  ...['*', { AWS: '*' }, { AWS: ROLE }, { AWS: `${ROLE}-2` }, { AWS: `arn:aws:iam::${ACCOUNT}:root` }],
  ...[
    { Service: 'sns.amazonaws.com' },
    { Service: ['events.amazonaws.com', 'sns.amazonaws.com'] },
    { Service: 's3.amazonaws.com' },
  ],
);

const cases = fc.record({
  principal: oneOf(ROLE, 'sns.amazonaws.com'),
  action: oneOf('sqs:SendMessage', 'sqs:ReceiveMessage'),
  resource: oneOf(queue('jobs'), queue('jobs-dlq')),
  source: oneOf(topic('orders'), topic('other')),
  identity: fc.array(statement(), { maxLength: 2 }),
  onResource: fc.array(statement(fc.record({ Principal: principals }), fc.oneof(fc.constant({}), condition)), {
    minLength: 1,
    maxLength: 2,
  }),
});

const DECISIONS = { Allowed: 'allowed', ExplicitlyDenied: 'denied', ImplicitlyDenied: 'not allowed' };

test('with every value known, it decides as iam-simulate does', async () => {
  const seen = new Set();
  const agrees = async ({ principal, action, resource, source, onResource, ...given }) => {
    const identity = principal === ROLE && given.identity.length > 0 ? [given.identity] : [];
    const policyOf = (Statement) => ({ Version: '2012-10-17', Statement });
    const theirs = await runSimulation(
      {
        request: {
          principal,
          action,
          resource: { resource, accountId: ACCOUNT },
          contextVariables: { 'aws:SourceArn': source },
        },
        identityPolicies: identity.map((statements) => ({ name: 'own', policy: policyOf(statements) })),
        ...{ resourcePolicy: policyOf(onResource), serviceControlPolicies: [], resourceControlPolicies: [] },
      },
      {},
    );
    const ours = evaluate(
      { principal, action, resource, context: { 'aws:sourcearn': source } },
      { identity, resource: [onResource] },
    );
    seen.add(ours);
    expect(ours).toBe(DECISIONS[theirs.overallResult]);
  };
  await fc.assert(fc.asyncProperty(cases, agrees), { seed: 1, numRuns: 600 });
  expect([...seen].sort()).toEqual(Object.values(DECISIONS).sort());
});

const decide = (Resource, resource, more = {}) =>
  evaluate(
    { principal: ROLE, action: 'sqs:SendMessage', resource },
    { identity: [[{ Effect: 'Allow', Action: 'sqs:*', Resource, ...more }]], resource: [] },
  );

test.each([
  ['the same placeholder on both sides', queue('<NAME>'), queue('<NAME>'), 'allowed'],
  ['a placeholder that may be the name', queue('<NAME>'), queue('jobs'), 'unknown'],
  ['a placeholder for a whole ARN', '<QUEUE_ARN>', queue('jobs'), 'unknown'],
  ['a region that is not known', queue('jobs'), queue('jobs', '<REGION>'), 'unknown'],
  ['another name, whatever the region', queue('other'), queue('jobs', '<REGION>'), 'not allowed'],
  ['a name that lacks the deploy id', queue('jobs-1'), queue('jobs-<DEPLOY_ID>'), 'not allowed'],
  ['a wildcard over the deploy id', queue('jobs-*'), queue('jobs-<DEPLOY_ID>'), 'allowed'],
  ['a policy variable', queue(['$', '{aws:username}'].join('')), queue('jobs'), 'unknown'],
])('%s', (_, pattern, resource, decision) => {
  expect(decide(pattern, resource)).toBe(decision);
});

test('a condition on a key that is not known, or a policy that was not read, decides nothing', () => {
  expect(decide('*', queue('jobs'), { Condition: { IpAddress: { 'aws:SourceIp': '10.0.0.0/8' } } })).toBe('unknown');
  expect(
    evaluate(
      { principal: ROLE, action: 'sqs:SendMessage', resource: queue('jobs') },
      { identity: [undefined], resource: [] },
    ),
  ).toBe('unknown');
});
