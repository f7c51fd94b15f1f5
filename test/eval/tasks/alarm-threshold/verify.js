const ALARM = 'alarm checkout-errors';

export const isDone = (account) => account[ALARM].Threshold === 25;

export function takeOut(account, before) {
  account[ALARM].Threshold = before[ALARM].Threshold;
}
