import { createTopic, tagList } from '../../account/create.js';

export async function setUp(aws) {
  const pager = await createTopic(aws, 'pager', 'shared');
  const chat = await createTopic(aws, 'chat', 'shared');
  for (const [AlarmName, name, env] of [
    ['checkout-errors-staging', 'checkout-staging', 'staging'],
    ['checkout-errors', 'checkout', 'production'],
    ['checkout-v2-errors', 'checkout-v2', 'dev'],
  ])
    await aws('cloudwatch put-metric-alarm', {
      AlarmName,
      AlarmDescription: 'See the checkout runbook',
      ...{ Namespace: 'AWS/Lambda', MetricName: 'Errors', Dimensions: [{ Name: 'FunctionName', Value: name }] },
      ...{ Statistic: 'Sum', Period: 60, EvaluationPeriods: 5, DatapointsToAlarm: 3, TreatMissingData: 'notBreaching' },
      ...{ ComparisonOperator: 'GreaterThanOrEqualToThreshold', Threshold: 10 },
      ...{ ActionsEnabled: true, AlarmActions: [pager, chat], OKActions: [chat] },
      Tags: tagList({ env }),
    });
}
