import { isObject, tryJson } from '../../src/base/json.ts';
import { READERS } from './account-readers.ts';

/** Times, revisions, and addresses that the emulator makes up. */
const VOLATILE = new RegExp(
  `(Date|Time|Timestamp|At|Modified|DateTime)$|^(${[
    'RevisionId ClientToken RoleId UserId PolicyId TableId DbiResourceId DbClusterResourceId DefaultVersionId',
    'DefaultVersionNumber LatestVersionNumber VersionIdsToStages NumberOfDecreasesToday LatestStreamArn LatestStreamLabel',
    'PublicIp PrivateIp PrivateIpAddress NetworkInterfaceId RouteTableAssociationId AssociationId AvailableIpAddressCount',
    'FunctionUrl UUID EventSourceMappingArn SubscriptionArn RouteId MasterUserSecret DNSName revisionId',
  ]
    .join(' ')
    .replaceAll(' ', '|')})$`,
);

/** AWS's defaults, which the emulator shows only once they have been set. */
const DEFAULTS = {
  RawMessageDelivery: 'false',
  Status: 'Suspended',
  UnusedAccountValidityDays: 7,
  'idle_timeout.timeout_seconds': '60',
  ObjectOwnership: 'BucketOwnerEnforced',
};

const isNoSetting = ({ TagKey, Key = TagKey, Value }): boolean =>
  Key === 'clanker:step' || (Key in DEFAULTS && DEFAULTS[Key] === Value);

/** One form for a setting, whatever its order, and whether it is empty or absent. */
function tidy(value) {
  if (typeof value === 'string' && isObject(tryJson(value))) return tidy(JSON.parse(value));
  if (typeof value !== 'object' || value === null)
    return value === '' || value === false || value === null ? undefined : value;
  if (Array.isArray(value)) {
    const items = value.map(tidy).filter((item) => item !== undefined && !isNoSetting(item));
    return items.length > 0 ? items.sort((a, b) => JSON.stringify(a).localeCompare(JSON.stringify(b))) : undefined;
  }
  const entries = Object.entries(value)
    .filter(([key, item]) => !VOLATILE.test(key) && DEFAULTS[key] !== item)
    .map(([key, item]) => [key, tidy(item)])
    .filter(([, item]) => item !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries.sort(([a], [b]) => a.localeCompare(b))) : undefined;
}

/** Every resource's settings, read without the product. Each id is replaced by the name of what it points to. */
export async function settingsIn({ aws, account }) {
  const [found, names] = [{}, []];
  for (const read of READERS)
    for await (const [name, settings, id] of read(aws)) {
      // A resource that a replacement left behind must not hide the other.
      const label = name in found ? `${name} (another)` : name;
      found[label] = settings;
      if (id) names.push([id, `[${label}]`]);
    }
  names.sort(([a], [b]) => b.length - a.length);
  const text = names.reduce((all, [id, name]) => all.replaceAll(id, name), JSON.stringify(found));
  const plain = JSON.parse(text.replaceAll(account, 'ACCOUNT'));
  return Object.fromEntries(Object.entries(plain).map(([name, settings]) => [name, tidy(settings) ?? {}]));
}
