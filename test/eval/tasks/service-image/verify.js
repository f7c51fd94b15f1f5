const SERVICE = 'service production/checkout';

const definitionInUse = (account) => `task-definition ${account[SERVICE].taskDefinition}`;
const appIn = (account) => account[definitionInUse(account)].containerDefinitions.find(({ name }) => name === 'app');

export const isDone = (account, before) => appIn(account).image === appIn(before).image.replace(':1.8.2', ':1.9.0');

/** With the old image, the new revision must equal the old one. */
export function takeOut(account, before) {
  const [added, earlier] = [definitionInUse(account), definitionInUse(before)];
  appIn(account).image = appIn(before).image;
  // In the old revision's place, so that a fault names the setting that differs.
  if (account[earlier]) account[earlier] = account[added];
  delete account[added];
  account[SERVICE].taskDefinition = before[SERVICE].taskDefinition;
}
