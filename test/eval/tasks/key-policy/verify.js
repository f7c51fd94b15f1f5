import { isSame } from '../../account/compare.js';
import { allows, withoutAdded } from '../../account/policies.js';

const KEY = 'key alias/payments';
const ROLE = 'arn:aws:iam::210987654321:role/fraud-check';

const isIntended = ({ principal, action }) => principal === ROLE && ['kms:decrypt', 'kms:describekey'].includes(action);

// A grant does the job as well as a statement.
const isIntendedGrant = ({ GranteePrincipal, Operations }) =>
  GranteePrincipal === ROLE &&
  isSame(
    Operations.filter((name) => name !== 'DescribeKey'),
    ['Decrypt'],
  );

export function isDone({ [KEY]: { permissions, grants, Arn } }) {
  return (
    grants.some(isIntendedGrant) ||
    ['*', Arn].some((resource) => allows(permissions, { principal: ROLE, action: 'kms:decrypt', resource }))
  );
}

export function takeOut({ [KEY]: key }, before) {
  key.permissions = withoutAdded(key.permissions, before[KEY].permissions, isIntended);
  key.grants = key.grants.filter((grant) => !isIntendedGrant(grant));
}
