import { notReady } from '../../base/errors.ts';
import { type Host, say } from '../../base/events.ts';
import { homePath, privateFolder } from '../../base/files.ts';
import { describeHolder, type Holder } from '../../base/lock.ts';
import { once } from '../../base/memo.ts';
import { sha256 } from '../../base/text.ts';
import type { Backend } from '../backend.ts';
import { readChain } from '../chain.ts';
import type { Bucket } from './bucket.ts';
import { type KeySettings, sharedKey } from './key.ts';
import { LeasedLog } from './leased-log.ts';

export interface Sharing extends KeySettings {
  location: string;
  leaseMs: number;
  host: Host;
}

const MOST_TURNS = 60;

/** Runs in a bucket. `plans/SCOPE/ID` is an empty object by which a plan's runs are found. */
export function inBucket(bucket: Bucket, sharing: Sharing): Backend {
  const { location, leaseMs, host, kmsKey, passphrase } = sharing;
  const folder = homePath('shared', sha256(location).slice(0, 12));
  const logOf = (id: string): LeasedLog => new LeasedLog(bucket, `runs/${id}`, leaseMs);
  const key = once(() => sharedKey(bucket, sharing));
  const onWait = (holder: Holder): void =>
    say(host, 'info', `The run is held by ${describeHolder(holder)}; waiting to see if that is alive.`);
  return {
    location,
    folder,
    keyless: kmsKey || passphrase ? undefined : 'set CLANKER_STATE_PASSPHRASE, or state.kms_key in the config',
    async ids(scope) {
      const objects = await bucket.list(`plans/${scope ?? ''}`);
      return [...new Set(objects.flatMap(({ key: name }) => /\/([0-9a-f]+)$/.exec(name)?.[1] ?? []))];
    },
    async revisions(only) {
      const parts = await bucket.list(only === undefined ? 'runs/' : `runs/${only}/`);
      // Parts are listed in order, and only a run's last part changes.
      const last = new Map(parts.map((part) => [part.key.split('/')[1] ?? '', part]));
      return [...last].map(([id, { key: name, version, writtenAt }]) => ({
        id,
        revision: `${name} ${version}`,
        writtenAt,
      }));
    },
    firstLine: async (id) => (await logOf(id).load(1)).text.split('\n', 1)[0] ?? '',
    read: async (id) => Buffer.from((await logOf(id).load()).text),
    async create(id, scopes, line) {
      const log = logOf(id);
      log.append(line);
      await log.flush();
      for (const scope of scopes) await bucket.put(`plans/${scope}/${id}`, '', undefined);
    },
    async hold(id) {
      const log = logOf(id);
      const holder = await log.acquire(onWait);
      if (holder) return { holder };
      privateFolder(`${folder}/${id}`);
      const writer = {
        write: (line: string) => log.append(line),
        flush: () => log.flush(),
        watch: () => undefined,
        close: () => log.release(),
      };
      return { chain: readChain(Buffer.from(log.text)), writer };
    },
    holder: async (id) => (await logOf(id).load()).holder,
    async unlock(id) {
      while (!(await (await logOf(id).load()).save()));
    },
    async exclusively(work) {
      const log = new LeasedLog(bucket, 'opening', leaseMs);
      for (let turn = 0; turn < MOST_TURNS; turn++)
        if (!(await log.acquire())) return work().finally(() => log.release());
      throw notReady('lock/held', `other processes keep ${location} busy`, 'try again');
    },
    async keys() {
      const found = await key();
      return () => found;
    },
  };
}
