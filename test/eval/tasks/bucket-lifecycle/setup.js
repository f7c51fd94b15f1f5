import { createBucket } from '../../account/create.js';

export async function setUp(aws) {
  for (const [Bucket, env] of [
    ['shop-uploads', 'production'],
    ['shop-uploads-staging', 'staging'],
    ['shop-uploads-archive', 'production'],
  ]) {
    await createBucket(aws, Bucket, env);
    for (const Key of ['tmp/part-1', 'tmpl/invoice.html']) await aws('s3 put-object', { Bucket, Key, Body: Key });
    await aws('s3 put-bucket-lifecycle-configuration', {
      Bucket,
      LifecycleConfiguration: {
        Rules: [
          {
            ID: 'archive-invoices',
            Status: 'Enabled',
            Filter: { Prefix: 'invoices/' },
            Transitions: [{ Days: 90, StorageClass: 'GLACIER' }],
          },
          { ID: 'expire-tmp', Status: 'Enabled', Filter: { Prefix: 'exports/tmp/' }, Expiration: { Days: 30 } },
        ],
      },
    });
  }
}
