import { isSame } from '../../account/compare.js';

const BUCKET = 'bucket shop-uploads';

const isIntended = ({ Status, Filter, Expiration, Transitions }) =>
  Status === 'Enabled' && isSame(Filter, { Prefix: 'tmp/' }) && Expiration?.Days === 7 && !Transitions;

export function isDone({ [BUCKET]: { lifecycle } }) {
  // AWS refuses an id that repeats, and the emulator does not.
  return lifecycle.some(isIntended) && new Set(lifecycle.map(({ ID }) => ID)).size === lifecycle.length;
}

export function takeOut(account) {
  account[BUCKET].lifecycle = account[BUCKET].lifecycle.filter((rule) => !isIntended(rule));
}
