import { missingFrom } from '../../account/compare.js';
import { allows, withoutAdded } from '../../account/policies.js';

const ROLE = 'role checkout-runtime';
const BUCKET = 'arn:aws:s3:::shop-prices';

const isIntended = ({ action = '', resource }) =>
  [BUCKET, `${BUCKET}/*`].includes(resource) &&
  (action.startsWith('s3:getobject') || ['s3:listbucket', 's3:getbucketlocation'].includes(action));

export function isDone(account) {
  const { inline, attached } = account[ROLE];
  const managed = attached.flatMap((arn) => account[`policy ${arn}`]?.permissions ?? []);
  const permissions = [...Object.values(inline).flat(), ...managed];
  return ['s3:getobject', 's3:getobject*'].some((action) => allows(permissions, { action, resource: `${BUCKET}/*` }));
}

/** A new statement, a new inline policy and a new managed policy are all correct. */
export function takeOut(account, before) {
  const role = account[ROLE];
  for (const [name, permissions] of Object.entries(role.inline))
    role.inline[name] = withoutAdded(permissions, before[ROLE].inline[name] ?? [], isIntended);
  for (const arn of missingFrom(before[ROLE].attached, role.attached)) {
    const policy = account[`policy ${arn}`];
    if (!policy || withoutAdded(policy.permissions, [], isIntended).length > 0) continue;
    delete account[`policy ${arn}`];
    role.attached = role.attached.filter((other) => other !== arn);
  }
}
