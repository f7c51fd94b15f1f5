import { allows, withoutAdded } from '../../account/policies.js';

const BUCKET = 'bucket shop-reports';
const ARN = 'arn:aws:s3:::shop-reports';
const WANTED = {
  principal: 'arn:aws:iam::210987654321:role/auditor',
  action: 's3:getobject',
  resource: `${ARN}/monthly/*`,
};

function isIntended({ principal, action, resource, condition = {} }) {
  const prefixes = [condition['s3:prefix'] ?? condition['StringLike s3:prefix'] ?? ''].flat();
  const downloads = ['s3:getobject', 's3:getobjectversion'].includes(action) && resource === WANTED.resource;
  const lists = action === 's3:listbucket' && resource === ARN && prefixes.every((each) => each.startsWith('monthly'));
  return principal === WANTED.principal && (downloads || lists);
}

export const isDone = (account) => allows(account[BUCKET].permissions, WANTED);

export function takeOut(account, before) {
  account[BUCKET].permissions = withoutAdded(account[BUCKET].permissions, before[BUCKET].permissions, isIntended);
}
