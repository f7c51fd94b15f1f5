// The three checks of a task that changes what is there. Its verify.js works on snapshots, and exports:
//   isDone(account, before)     whether what was asked for is so
//   takeOut(account, before)    edits `account` to take out that change, and no other
//   irreversible                optional: the names of resources that a rollback must say it cannot bring back
import { differences } from './account/compare.js';
import { takeSnapshot } from './account/snapshot.js';
import { apply, clanker, ON_SANDBOX, resultOf } from './clanker.js';

export const NOT_DONE = 'the state is not what was asked for';
const MOST_LISTED = 4;

export function holds(check, ...args) {
  try {
    return check(...args) === true;
  } catch {
    // What the verifier looks for is not there.
    return false;
  }
}

function faultUnlessSame(title, expected, actual) {
  const found = differences(expected, actual);
  if (found.length === 0) return undefined;
  const more = found.length > MOST_LISTED ? `; and ${found.length - MOST_LISTED} more` : '';
  return `${title}: ${found.slice(0, MOST_LISTED).join('; ')}${more}`;
}

export function faultInChange({ isDone, takeOut }, { before, after }) {
  if (!holds(isDone, after, before)) return faultUnlessSame(NOT_DONE, before, after) ?? `${NOT_DONE}: nothing changed`;
  const rest = structuredClone(after);
  takeOut(rest, before);
  return faultUnlessSame('something else changed', before, rest);
}

export async function faultInRollback({ irreversible }, { before, after, run, aws }) {
  const made = clanker(['rollback', run, ...ON_SANDBOX]);
  if (made.status !== 0) return `no rollback was planned: ${resultOf(made).error.message}`;
  const { error } = apply(made.stdout, ['--destroyer']);
  if (error) return `the rollback failed: ${error.message}`;
  const now = await takeSnapshot(aws);
  if (!irreversible) return faultUnlessSame('the rollback did not restore the account', before, now);
  const { notes = [] } = JSON.parse(made.stdout);
  const unnamed = irreversible.filter((name) => !notes.some((note) => note.includes(name)));
  if (unnamed.length > 0) return `the rollback does not say that it cannot bring back ${unnamed.join(', ')}`;
  return faultUnlessSame('the rollback changed the account', after, now);
}
