import { isSame } from '../../account/compare.js';

const BUCKET = 'bucket shop-assets';
const ORIGIN = 'https://admin.shop.example';

const accessOf = (account, wanted) =>
  account[BUCKET].cors.filter(({ origin }) => origin === wanted).map(({ origin, ...access }) => access);

export const isDone = (account, before) =>
  isSame(accessOf(account, ORIGIN), accessOf(before, 'https://www.shop.example'));

export function takeOut(account) {
  account[BUCKET].cors = account[BUCKET].cors.filter(({ origin }) => origin !== ORIGIN);
}
