import { requireTrust } from '../base/config/trust.ts';
import { rejected } from '../base/errors.ts';
import { parseDuration } from '../base/text.ts';
import { cloudHolding } from '../providers/index.ts';
import { inFolder } from '../runs/folder.ts';
import { Store } from '../runs/store.ts';
import { flaggedCloud } from './choose-cloud.ts';
import type { Context } from './context.ts';
import { type CloudAccess, reach } from './services.ts';

export const locationOf = ({ flags, config }: Context): string | undefined =>
  flags.state ?? (process.env.CLANKER_STATE || config().values.state?.location);

export const isStateShared = (context: Context): boolean => locationOf(context)?.includes('://') === true;

/** Where runs are kept. Shared state is reached as the run is, apart from what the config says of it. */
export async function openStore(context: Context, reached?: CloudAccess): Promise<Store> {
  const { flags, config, host, secrets } = context;
  await requireTrust(config().untrusted, 'state', host);
  const { kms_key, lease, profile, region, endpoint_url } = config().values.state ?? {};
  const { CLANKER_STATE_KMS_KEY, CLANKER_STATE_LEASE, CLANKER_STATE_PASSPHRASE: passphrase } = process.env;
  const location = locationOf(context);
  if (!location?.includes('://')) return new Store(inFolder(location));
  const leaseMs = parseDuration(CLANKER_STATE_LEASE || lease || '60s');
  if (leaseMs === undefined) throw rejected('config/invalid', 'the lease of the shared state is a duration like 60s');
  secrets.add(passphrase ?? '');
  const keeper = cloudHolding(location);
  const unknown = rejected('usage/state', `runs cannot be kept at ${location}`, 'give a folder, or s3://bucket/prefix');
  if (keeper === undefined) throw unknown;
  // The flags that lead to another cloud's account say nothing of where the state is.
  const isElsewhere = (reached?.cloud.name ?? flaggedCloud(context) ?? keeper) !== keeper;
  const apart = { ...flags, profile: undefined, region: undefined, endpointUrl: undefined };
  const { cloud, connection } = isElsewhere
    ? await reach(keeper, { ...context, flags: apart })
    : (reached ?? (await reach(keeper, context)));
  // Nothing in the sandbox may reach a real bucket.
  const own = flags.sandbox
    ? {}
    : Object.fromEntries(Object.entries({ profile, region, endpoint: endpoint_url }).filter(([, value]) => value));
  const session = await cloud.connect({ ...(await connection()), ...own, fallbackRegion: 'us-east-1' });
  if (!session.bucket) throw unknown;
  const { inBucket } = await import('../runs/shared/backend.ts');
  return new Store(
    inBucket(session.bucket(location), {
      location,
      leaseMs,
      host,
      passphrase,
      kmsKey: CLANKER_STATE_KMS_KEY || kms_key,
    }),
  );
}

export async function namedRun(context: Context): Promise<{ store: Store; id: string }> {
  const store = await openStore(context);
  return { store, id: await store.find(context.args[0] ?? 'last') };
}
