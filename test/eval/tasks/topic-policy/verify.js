import { arnOf } from '../../account/create.js';
import { allows, withoutAdded } from '../../account/policies.js';

const TOPIC = 'topic order-events';
const WANTED = {
  principal: 'arn:aws:iam::210987654321:root',
  action: 'sns:subscribe',
  resource: arnOf('sns', 'order-events'),
};
const ACTIONS = ['sns:subscribe', 'sns:receive'];

const isIntended = ({ principal, action, resource }) =>
  principal === WANTED.principal && resource === WANTED.resource && ACTIONS.includes(action);

export const isDone = (account) => allows(account[TOPIC].permissions, WANTED);

export function takeOut(account, before) {
  account[TOPIC].permissions = withoutAdded(account[TOPIC].permissions, before[TOPIC].permissions, isIntended);
}
