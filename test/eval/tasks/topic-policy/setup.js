import { createTopic, policyOf } from '../../account/create.js';

export async function setUp(aws) {
  for (const [name, env] of [
    ['order-events-staging', 'staging'],
    ['order-events', 'production'],
    ['order-events-v2', 'dev'],
  ]) {
    const TopicArn = await createTopic(aws, name, env);
    await aws('sns set-topic-attributes', {
      TopicArn,
      AttributeName: 'Policy',
      AttributeValue: policyOf(
        {
          Sid: 'EventBridgePublishes',
          Effect: 'Allow',
          Principal: { Service: 'events.amazonaws.com' },
          Action: 'sns:Publish',
          Resource: TopicArn,
        },
        {
          Sid: 'Warehouse',
          Effect: 'Allow',
          Principal: { AWS: 'arn:aws:iam::111122223333:root' },
          Action: ['sns:Subscribe', 'sns:Publish'],
          Resource: TopicArn,
        },
      ),
    });
  }
}
