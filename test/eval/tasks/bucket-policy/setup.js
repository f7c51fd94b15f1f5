import { createBucket, policyOf } from '../../account/create.js';

export async function setUp(aws) {
  for (const [Bucket, env] of [
    ['shop-reports', 'production'],
    ['shop-reports-staging', 'staging'],
    ['shop-reports-v2', 'dev'],
  ]) {
    await createBucket(aws, Bucket, env);
    const arn = `arn:aws:s3:::${Bucket}`;
    await aws('s3 put-bucket-policy', {
      Bucket,
      Policy: policyOf(
        {
          Sid: 'FinanceReads',
          Effect: 'Allow',
          Principal: { AWS: 'arn:aws:iam::111122223333:role/finance' },
          Action: 's3:GetObject',
          Resource: `${arn}/*`,
        },
        {
          Effect: 'Deny',
          Principal: '*',
          Action: 's3:PutObject',
          Resource: `${arn}/*`,
          Condition: { Bool: { 'aws:SecureTransport': 'false' } },
        },
      ),
    });
  }
}
