import { isDeepStrictEqual } from 'node:util';
import { trustPolicy } from './plans.ts';
import { NETWORK } from './shared-account-network.ts';
import { RESOURCES } from './shared-account-resources.ts';
import { SETTINGS } from './shared-account-settings.ts';

export const TYPES = { ...RESOURCES, ...NETWORK, ...SETTINGS };
export const ACTIONS = ['create', 'change', 'add', 'delete', 'recreate'];

/** The value that the plan gives to each setting, and that the colleague never gives. */
export const PLANNED = '1';

const NOT_FOUND = /NotFound|NoSuch|NonExistent|DoesNotExist/;

/**
 * Makes what is older than the run, and gives an item for each type. Its `theirs` is the model: the values that must be
 * there in the end. `isTakenOver` says that the run made it, and the colleague has since changed it or added to it.
 */
export async function prepareItems({ aws, account }, typeNames) {
  const { Role } = await aws('iam create-role', { RoleName: 'older', AssumeRolePolicyDocument: trustPolicy('lambda') });
  const { Vpc } = await aws('ec2 create-vpc', { CidrBlock: '10.0.0.0/16' });
  const older = { role: Role.Arn, vpc: Vpc.VpcId };
  const items = [];
  for (const typeName of typeNames) {
    const name = `app-${typeName.replaceAll(' ', '-')}-${account}`;
    const item = { aws, account, older, name, typeName, type: TYPES[typeName], history: [], isTakenOver: false };
    item.id = await item.type.prepare?.(item);
    item.theirs = item.type.prepare ? await read(item) : {};
    items.push(item);
  }
  return items;
}

/** The item's values, as text. There are none if it does not exist. */
export async function read(item) {
  const values = await item.type.read(item).catch((error) => {
    if (NOT_FOUND.test(error.message)) return {};
    throw error;
  });
  const present = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(present.map(([key, value]) => [key, `${value}`]));
}

/** Whether a value of theirs is gone for good. One that a step wrote over by design may yet be put back. */
export function isLostAlready({ type, theirs }, now) {
  const mayBePutBack = type.overwrites && (type.isEntry || now.setting === PLANNED);
  return !mayBePutBack && lacks(now, theirs);
}

const lacks = (now, theirs) => Object.keys(theirs).some((key) => now[key] !== theirs[key]);

export const describe = ({ typeName, theirs }, history, now) =>
  `${typeName} (${history.join(', ') || 'untouched'}): theirs ${JSON.stringify(theirs)}, now ${JSON.stringify(now)}`;

/** The items that the colleague has had nothing to do with, and that are not as they were before the run. */
export async function untouchedLeftovers(items) {
  const left = [];
  for (const item of items) {
    const related = items.filter((other) => other === item || other.type.uses === item.typeName);
    if (related.some(({ history }) => history.length > 0)) continue;
    if (!isDeepStrictEqual(await read(item), item.theirs)) left.push(item.typeName);
  }
  return left;
}

/** What the colleague can do to an item that has these values now. */
export function possibleActions({ type, theirs }, now) {
  if (!type.create) return [];
  if (type.isEntry) return now.setting ? ['change', 'add', 'delete'] : ['create', 'add'];
  if (!now.setting) return ['create'];
  // With a part on a resource that the run wrote over, both leaving it and putting it back would be right.
  const isOverwritten = now.setting === PLANNED && theirs.setting !== undefined;
  return ['change', 'delete', 'recreate', ...(type.add && !now.part && !isOverwritten ? ['add'] : [])];
}

/** The colleague acts, and the model follows. `mayBeSentAgain` is for an item whose step is in doubt. */
export async function act(item, action, before, mayBeSentAgain) {
  const { type } = item;
  const value = item.history.length + 2;
  if (action === 'delete' || action === 'recreate') await type.remove(item);
  if (['create', 'delete', 'recreate'].includes(action)) {
    item.isTakenOver = false;
    if (type.isEntry) delete item.theirs.setting;
    else item.theirs = {};
  } else if (!type.isEntry && before.setting === PLANNED && item.theirs.setting === undefined) {
    // A step that is sent again writes over their value, and cannot know whose resource it has met.
    item.isTakenOver = !(type.overwrites && mayBeSentAgain);
  }
  if (action === 'delete') return;
  await type[action === 'recreate' ? 'create' : action](item, value);
  const key = action !== 'add' ? 'setting' : type.isEntry ? `part${value}` : 'part';
  const written = (await read(item))[key];
  if (written === undefined || written === PLANNED) throw new Error(`the emulator ignored "${action}" on ${item.name}`);
  item.theirs[key] = written;
}

/** Compares the account with the model. `reported` is all that the user was told about what stays. */
export async function compare(items, reported) {
  const found = { lost: [], unnamed: [], notUndone: [] };
  for (const [index, item] of items.entries()) {
    const { type, theirs } = item;
    const now = await read(item);
    const user = items.find((other) => other.type.uses === item.typeName);
    const label = describe(item, (user ?? item).history, now);

    const isNeeded = user?.isTakenOver && !now.setting;
    if (isNeeded || lacks(now, theirs)) {
      found.lost.push(label);
      continue;
    }
    const hasMore = !isDeepStrictEqual(now, theirs);
    const names = [item.name, item.id, ...((await type.ids?.(item)) ?? []), `step ${index + 1} (`];
    const isNamed = names.some((text) => text && reported.includes(text));
    if ((hasMore || item.isTakenOver) && !isNamed) found.unnamed.push(label);

    // The run's own value may stay only under a part of theirs, or in what a resource of theirs may be using.
    const mayStay = user ? user.theirs.setting !== undefined : !type.isEntry && theirs.part !== undefined;
    if (hasMore && !mayStay) found.notUndone.push(label);
  }
  return found;
}
