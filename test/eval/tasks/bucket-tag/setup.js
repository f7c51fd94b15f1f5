import { createBucket } from '../../account/create.js';

export async function setUp(aws) {
  for (const [name, env] of [
    ['shop-exports', 'dev'],
    ['shop-exports-staging', 'staging'],
    ['shop-exports-v2', 'production'],
    ['shop-imports', 'production'],
  ])
    await createBucket(aws, name, env, { team: 'data', backup: 'daily' });
}
