import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../../src/base/files.ts';
import { checkPlan } from '../../support/checking.ts';
import { withoutStep } from '../../support/mutation.ts';
import { EXAMPLES, example } from '../../support/plans.ts';

// Model-labelled: without one of these steps, the plan fails or what it builds does not work.
const NEEDED = {
  'alb-asg': [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 13],
  'cron-lambda': [1, 2, 4, 6, 7, 8],
  'dns-zone': [1, 2],
  'dynamo-gsi': [1],
  'fargate-web': [1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 16, 17],
  'github-oidc': [1, 2, 3, 4],
  'http-api': [1, 2, 4, 6, 7, 8, 9, 10],
  'kms-secret': [1, 4],
  'log-bucket': [1],
  'rds-postgres': [1, 4, 5, 6, 7, 8, 9],
  's3-lambda': [1, 3, 4, 5, 7, 9, 10],
  'sqs-dlq': [1, 2, 3, 4],
  'static-site': [1, 3, 4, 5],
  'vpc-nat': [1, 2, 5, 6, 7, 8, 11, 12, 13, 14, 15, 16, 17, 18, 20, 21, 22, 23],
};

// The plans in test/plans, written and labelled by another model.
const ALSO_NEEDED = {
  'aurora-jump-host': [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 17, 18, 19, 22, 23],
  clickstream: [1, 4, 6, 7, 8, 9, 10, 11, 13, 15, 16],
  'efs-two-servers': [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 20, 21, 22, 25, 26],
  'lamp-mysql': [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 23, 24, 25, 26],
  'nightly-workflow': [1, 2, 4, 6, 7, 8, 10, 11, 12, 13, 15, 16, 17],
  'order-fanout': [1, 2, 3, 4, 5, 6, 7, 9, 11, 12, 13, 14, 15, 16, 18, 20, 22],
  'payments-event-bus': [1, 3, 5, 6, 8, 9, 11, 12, 13, 14, 15, 16, 17, 18, 19],
  'private-containers': [
    1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 26, 27, 29, 30, 31, 32, 33, 35,
  ],
  'redis-read-cache': [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16, 17, 18, 20, 21],
  'todo-rest-api': [1, 3, 5, 7, 9, 10, 11, 12, 13, 14, 15, 16, 17, 19, 20, 21],
};

const planNamed = (name) =>
  name in NEEDED ? example(name) : JSON.parse(readFileSync(packagePath('test', 'plans', `${name}.json`), 'utf8'));

const missedIn = (labels) =>
  Object.entries(labels).flatMap(([name, numbers]) => {
    const plan = planNamed(name);
    return numbers
      .map((number) => withoutStep(plan, number))
      .flatMap(({ title, isNamed }) => (isNamed ? [] : `${name}: ${title}`));
  });

const graphFindings = (findings) => findings.filter(({ code }) => code.startsWith('graph/'));

test.each([...EXAMPLES, ...Object.keys(ALSO_NEEDED)])('the whole plan %s draws no warning about its graph', (name) => {
  expect(graphFindings(checkPlan(planNamed(name)).findings)).toEqual([]);
});

test('a needed step that is dropped from an example is named, but for these', () => {
  expect(missedIn(NEEDED)).toEqual([
    // The group's placeholder is then bound to the other group, as Clanker binds it.
    'alb-asg: ec2 create-security-group',
    // Without these, what is left is a plan that someone may mean.
    'dynamo-gsi: dynamodb create-table',
    's3-lambda: iam put-role-policy',
    'sqs-dlq: sqs create-queue',
  ]);
});

test('a needed step that is dropped from the other plans is named, but for these', () => {
  expect(missedIn(ALSO_NEEDED)).toEqual([
    'clickstream: firehose create-delivery-stream',
    'lamp-mysql: iam attach-role-policy',
    'lamp-mysql: iam put-role-policy',
    'nightly-workflow: scheduler create-schedule',
  ]);
});

test.each(EXAMPLES)('dropping a step that %s does not need draws no warning about its graph', (name) => {
  const plan = example(name);
  const optional = plan.commands.map((_, i) => i + 1).filter((number) => !NEEDED[name].includes(number));
  expect(optional.flatMap((number) => graphFindings(withoutStep(plan, number).findings))).toEqual([]);
});
