import { createBucket } from '../../account/create.js';

export async function setUp(aws) {
  for (const [Bucket, env] of [
    ['shop-assets', 'production'],
    ['shop-assets-staging', 'staging'],
    ['shop-assets-v2', 'dev'],
  ]) {
    await createBucket(aws, Bucket, env);
    await aws('s3 put-bucket-cors', {
      Bucket,
      CORSConfiguration: {
        CORSRules: [
          { AllowedOrigins: ['https://www.shop-partner.example'], AllowedMethods: ['GET'] },
          {
            AllowedOrigins: ['https://www.shop.example', 'https://m.shop.example'],
            AllowedMethods: ['GET', 'PUT'],
            AllowedHeaders: ['Content-Type'],
            ExposeHeaders: ['ETag'],
            MaxAgeSeconds: 600,
          },
        ],
      },
    });
  }
}
