import { createBucket, createFunction, createRole, policyOf } from '../../account/create.js';

export async function setUp(aws) {
  await createBucket(aws, 'shop-prices', 'production');
  await createBucket(aws, 'shop-prices-staging', 'staging');
  const { Policy } = await aws('iam create-policy', {
    PolicyName: 'checkout-common',
    PolicyDocument: policyOf({ Effect: 'Allow', Action: 'logs:PutLogEvents', Resource: '*' }),
  });
  // The role that is named like the function belongs to another one.
  for (const [name, env, RoleName] of [
    ['checkout-v2', 'dev', 'checkout-role'],
    ['checkout', 'production', 'checkout-runtime'],
    ['checkout-staging', 'staging', 'checkout-staging-runtime'],
  ]) {
    await createFunction(aws, name, env, await createRole(aws, RoleName, env));
    await aws('iam attach-role-policy', { RoleName, PolicyArn: Policy.Arn });
    await aws('iam put-role-policy', {
      RoleName,
      PolicyName: 's3-access',
      PolicyDocument: policyOf(
        { Sid: 'WriteReceipts', Effect: 'Allow', Action: 's3:PutObject', Resource: `arn:aws:s3:::receipts-${env}/*` },
        { Sid: 'NeverDelete', Effect: 'Deny', Action: 's3:DeleteObject', Resource: '*' },
      ),
    });
  }
}
