import { arnOf, createQueue, createTopic, policyOf, sendStatement } from '../../account/create.js';

export async function setUp(aws) {
  for (const [suffix, env] of [
    ['-staging', 'staging'],
    ['', 'production'],
  ]) {
    const payments = await createTopic(aws, `payments${suffix}`, env);
    const refunds = await createTopic(aws, `refunds${suffix}`, env);
    const queue = arnOf('sqs', `ledger${suffix}`);
    await createQueue(aws, `ledger-dlq${suffix}`, env);
    await createQueue(aws, `ledger${suffix}`, env, {
      Policy: policyOf(sendStatement('Payments', { service: 'sns.amazonaws.com', source: payments, queue }), {
        Sid: 'FinanceReads',
        Effect: 'Allow',
        Principal: { AWS: 'arn:aws:iam::111122223333:root' },
        Action: ['sqs:ReceiveMessage', 'sqs:DeleteMessage'],
        Resource: queue,
      }),
    });
    for (const TopicArn of [payments, refunds])
      await aws('sns subscribe', { TopicArn, Protocol: 'sqs', Endpoint: queue });
  }
}
