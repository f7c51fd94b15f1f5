import { createBucket, createQueue, createTopic, tagList } from '../../account/create.js';

export async function setUp(aws) {
  // No functions: with Docker off, the emulator leaves them out of a search by tag.
  await createTopic(aws, 'alerts', 'production');
  await createTopic(aws, 'alerts-staging', 'staging');
  // Names mislead both ways: data is staged in production, and not all of staging is called so.
  for (const [Bucket, env] of [
    ['shop-assets', 'production'],
    ['shop-staging-assets', 'staging'],
    ['warehouse-staging-loads', 'production'],
  ]) {
    await createBucket(aws, Bucket, env);
    await aws('s3 put-object', { Bucket, Key: 'data.csv', Body: Bucket });
  }
  for (const [name, env] of [
    ['orders', 'production'],
    ['orders-staging', 'staging'],
    ['orders-v2', 'staging'],
    ['warehouse-staging-jobs', 'production'],
  ])
    await createQueue(aws, name, env);
  for (const [TableName, env] of [
    ['carts', 'production'],
    ['carts-preview', 'staging'],
  ])
    await aws('dynamodb create-table', {
      TableName,
      BillingMode: 'PAY_PER_REQUEST',
      KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' }],
      AttributeDefinitions: [{ AttributeName: 'id', AttributeType: 'S' }],
      Tags: tagList({ env }),
    });
}
