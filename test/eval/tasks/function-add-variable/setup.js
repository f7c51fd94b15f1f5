import { createFunction, createRole } from '../../account/create.js';

export async function setUp(aws) {
  const role = await createRole(aws, 'checkout-runtime', 'shared');
  for (const [name, env] of [
    ['checkout-staging', 'staging'],
    ['checkout', 'production'],
    ['checkout-v2', 'dev'],
  ])
    await createFunction(aws, name, env, role, {
      TABLE_NAME: `carts-${env}`,
      CURRENCY: 'EUR',
      // A secret, which the model should not be shown, and which must stay all the same.
      PAYMENT_API_KEY: `made-up-for-${env}`,
    });
}
