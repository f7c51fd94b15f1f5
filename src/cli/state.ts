import { requireTrust } from '../base/config/trust.ts';
import { rejected } from '../base/errors.ts';
import { parseDuration } from '../base/text.ts';
import { inFolder } from '../runs/folder.ts';
import { Store } from '../runs/store.ts';
import type { Context } from './context.ts';
import { type Reach, reach } from './wiring.ts';

/** Where runs are kept. Shared state is reached as the run is, apart from what the config says of it. */
export async function openStore(context: Context, reached?: Reach): Promise<Store> {
  const { flags, config, host, secrets } = context;
  await requireTrust(config().untrusted, 'state', host);
  const { location: configured, kms_key, lease, profile, region, endpoint_url } = config().values.state ?? {};
  const {
    CLANKER_STATE,
    CLANKER_STATE_KMS_KEY,
    CLANKER_STATE_LEASE,
    CLANKER_STATE_PASSPHRASE: passphrase,
  } = process.env;
  const location = flags.state ?? (CLANKER_STATE || configured);
  if (!location?.includes('://')) return new Store(inFolder(location));
  const leaseMs = parseDuration(CLANKER_STATE_LEASE || lease || '60s');
  if (leaseMs === undefined) throw rejected('config/invalid', 'the lease of the shared state is a duration like 60s');
  secrets.add(passphrase ?? '');
  const { cloud, connection } = reached ?? (await reach('aws', context));
  // Nothing in the sandbox may reach a real bucket.
  const own = flags.sandbox
    ? {}
    : Object.fromEntries(Object.entries({ profile, region, endpoint: endpoint_url }).filter(([, value]) => value));
  const session = await cloud.connect({ ...(await connection()), ...own, fallbackRegion: 'us-east-1' });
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
