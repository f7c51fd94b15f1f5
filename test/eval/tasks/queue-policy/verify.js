import { arnOf } from '../../account/create.js';
import { letsServiceSend, withoutAdded } from '../../account/policies.js';

const QUEUE = 'queue ledger';

const isIntended = (permission) =>
  letsServiceSend(permission, {
    service: 'sns.amazonaws.com',
    source: arnOf('sns', 'refunds'),
    queue: arnOf('sqs', 'ledger'),
  });

export const isDone = (account) => account[QUEUE].permissions.some(isIntended);

export function takeOut(account, before) {
  account[QUEUE].permissions = withoutAdded(account[QUEUE].permissions, before[QUEUE].permissions, isIntended);
}
