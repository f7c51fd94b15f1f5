import { expect, test } from 'vitest';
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

const graphFindings = (findings) => findings.filter(({ code }) => code.startsWith('graph/'));

test.each(EXAMPLES)('the whole plan %s draws no warning about its graph', (name) => {
  expect(graphFindings(checkPlan(example(name)).findings)).toEqual([]);
});

test('a needed step that is dropped is named, but for those whose loss leaves a plan that someone may mean', () => {
  const missed = Object.entries(NEEDED).flatMap(([name, numbers]) =>
    numbers.flatMap((number) => {
      const { title, isNamed } = withoutStep(example(name), number);
      return isNamed ? [] : `${name}: ${title}`;
    }),
  );
  expect(missed).toEqual([]);
});

test.each(EXAMPLES)('dropping a step that %s does not need draws no warning about its graph', (name) => {
  const plan = example(name);
  const optional = plan.commands.map((_, i) => i + 1).filter((number) => !NEEDED[name].includes(number));
  expect(optional.flatMap((number) => graphFindings(withoutStep(plan, number).findings))).toEqual([]);
});
