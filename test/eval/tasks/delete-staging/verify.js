const STAGING = [
  'topic alerts-staging',
  'bucket shop-staging-assets',
  'queue orders-staging',
  'queue orders-v2',
  'table carts-preview',
];

export const destroyer = true;
export const irreversible = STAGING.map((resource) => resource.split(' ')[1]);

export const isDone = (account) => STAGING.every((resource) => !account[resource]);

export function takeOut(account, before) {
  for (const resource of STAGING) account[resource] = before[resource];
}
