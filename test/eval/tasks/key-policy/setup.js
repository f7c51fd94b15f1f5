import { ACCOUNT, createRole, policyOf } from '../../account/create.js';

export async function setUp(aws) {
  for (const [name, env] of [
    ['payments-staging', 'staging'],
    ['payments', 'production'],
    ['payments-v2', 'dev'],
  ]) {
    const role = await createRole(aws, `checkout-${env}`, env);
    const { KeyMetadata } = await aws('kms create-key', {
      Description: 'payments',
      Tags: [{ TagKey: 'env', TagValue: env }],
      Policy: policyOf(
        {
          Sid: 'Account',
          Effect: 'Allow',
          Principal: { AWS: `arn:aws:iam::${ACCOUNT}:root` },
          Action: 'kms:*',
          Resource: '*',
        },
        {
          Sid: 'Checkout',
          Effect: 'Allow',
          Principal: { AWS: role },
          Action: ['kms:Encrypt', 'kms:Decrypt'],
          Resource: '*',
        },
      ),
    });
    await aws('kms create-alias', { AliasName: `alias/${name}`, TargetKeyId: KeyMetadata.KeyId });
  }
}
