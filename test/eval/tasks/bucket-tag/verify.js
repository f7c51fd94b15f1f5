export const isDone = (account) => account['bucket shop-exports-v2'].tags['cost-center'] === '4410';

export function takeOut(account) {
  delete account['bucket shop-exports-v2'].tags['cost-center'];
}
