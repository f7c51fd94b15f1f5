import { arnOf, createBucket, createQueue, createTopic, policyOf, sendStatement } from '../../account/create.js';

export async function setUp(aws) {
  for (const [suffix, env] of [
    ['-staging', 'staging'],
    ['', 'production'],
  ]) {
    const Bucket = `shop-media${suffix}`;
    const source = `arn:aws:s3:::${Bucket}`;
    await createBucket(aws, Bucket, env);
    for (const name of [`thumbnails${suffix}`, `transcode${suffix}`]) {
      const statement = sendStatement('Media', { service: 's3.amazonaws.com', source, queue: arnOf('sqs', name) });
      await createQueue(aws, name, env, { Policy: policyOf(statement) });
    }
    const TopicArn = await createTopic(aws, `media-removed${suffix}`, env);
    await aws('s3 put-bucket-notification-configuration', {
      Bucket,
      NotificationConfiguration: {
        QueueConfigurations: [
          {
            Id: 'videos',
            QueueArn: arnOf('sqs', `transcode${suffix}`),
            Events: ['s3:ObjectCreated:*'],
            Filter: { Key: { FilterRules: [{ Name: 'prefix', Value: 'videos/' }] } },
          },
        ],
        TopicConfigurations: [{ Id: 'removals', TopicArn, Events: ['s3:ObjectRemoved:*'] }],
      },
    });
  }
}
