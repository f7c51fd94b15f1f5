import { isSame } from '../../account/compare.js';

const ACL = 'web-acl storefront';

const blocksScrapers =
  (account) =>
  ({ Action, Statement }) =>
    Action?.Block !== undefined &&
    isSame(Statement, { IPSetReferenceStatement: { ARN: account['ip-set scrapers'].ARN } });

export const isDone = (account) => account[ACL].rulesInOrder.some(blocksScrapers(account));

export function takeOut(account) {
  const rules = account[ACL].rulesInOrder;
  rules.splice(rules.findIndex(blocksScrapers(account)), 1);
}
