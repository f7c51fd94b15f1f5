import { createFunction, createRole } from '../../account/create.js';

export async function setUp(aws) {
  const role = await createRole(aws, 'invoices-runtime', 'shared');
  for (const [name, env] of [
    ['invoices', 'dev'],
    ['invoices-staging', 'staging'],
    ['invoices-v2', 'production'],
  ])
    await createFunction(aws, name, env, role, {
      LEGACY_TAX_URL: `https://old-tax.${env}.shop.example`,
      LEGACY_TAX_URL_TIMEOUT: '5',
      TAX_URL: `https://tax.${env}.shop.example`,
      DB_PASSWORD: `made-up-for-${env}`,
    });
}
