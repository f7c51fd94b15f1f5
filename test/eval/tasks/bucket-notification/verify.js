import { isSame } from '../../account/compare.js';
import { arnOf } from '../../account/create.js';
import { letsServiceSend, withoutAdded } from '../../account/policies.js';

const BUCKET = 'bucket shop-media';
const QUEUE = 'queue thumbnails';
const ROUTE = { service: 's3.amazonaws.com', source: 'arn:aws:s3:::shop-media', queue: arnOf('sqs', 'thumbnails') };

function isIntended({ QueueArn, Events, Filter }) {
  const rules = Filter?.Key.FilterRules.map(({ Name, Value }) => `${Name.toLowerCase()}=${Value}`);
  return QueueArn === ROUTE.queue && isSame(Events, ['s3:ObjectCreated:*']) && isSame(rules, ['prefix=images/']);
}

export const isDone = (account) =>
  account[BUCKET].notifications.QueueConfigurations.filter(isIntended).length === 1 &&
  account[QUEUE].permissions.some((permission) => letsServiceSend(permission, ROUTE));

export function takeOut({ [BUCKET]: { notifications }, [QUEUE]: queue }, before) {
  notifications.QueueConfigurations = notifications.QueueConfigurations.filter((each) => !isIntended(each));
  // The queue lets the bucket send already, but to say so again does no harm.
  queue.permissions = withoutAdded(queue.permissions, before[QUEUE].permissions, (each) =>
    letsServiceSend(each, ROUTE),
  );
}
