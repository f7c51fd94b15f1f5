import { randomBytes, scryptSync } from 'node:crypto';
import * as z from 'zod';
import { notReady } from '../../base/errors.ts';
import { tryJson } from '../../base/json.ts';
import { sha256 } from '../../base/text.ts';
import type { Bucket } from './bucket.ts';

export interface KeySettings {
  kmsKey?: string;
  passphrase?: string;
}

const Stored = z.union([z.object({ wrapped: z.string() }), z.object({ salt: z.string(), check: z.string() })]);
const NAME = 'key.json';
const COST = { N: 2 ** 16, r: 8, p: 2, maxmem: 2 ** 27 };

const derive = (passphrase: string, salt: string): Buffer => scryptSync(passphrase.normalize(), salt, 32, COST);

/** The key that all who share some state use. The first of them to have a KMS key or a passphrase sets it. */
export async function sharedKey(bucket: Bucket, { kmsKey, passphrase }: KeySettings): Promise<Buffer | undefined> {
  if (!kmsKey && !passphrase) return undefined;
  const found = await bucket.get(NAME);
  if (!found) {
    const salt = randomBytes(16).toString('hex');
    const made = kmsKey ? await bucket.makeKey(kmsKey) : undefined;
    const key = made ? Buffer.from(made.plain, 'base64') : derive(passphrase ?? '', salt);
    const stored = made ? { wrapped: made.wrapped } : { salt, check: sha256(key) };
    return (await bucket.put(NAME, JSON.stringify(stored), undefined))
      ? key
      : sharedKey(bucket, { kmsKey, passphrase });
  }
  const stored = Stored.safeParse(tryJson(found.text)).data;
  if (!stored) throw notReady('runs/key', `${NAME} in the shared state is damaged`, 'restore an earlier version of it');
  if ('wrapped' in stored) return Buffer.from(await bucket.openKey(stored.wrapped), 'base64');
  const key = derive(passphrase ?? '', stored.salt);
  if (sha256(key) === stored.check) return key;
  throw notReady(
    'runs/key',
    'this shared state was set up with another passphrase',
    'set CLANKER_STATE_PASSPHRASE to that one',
  );
}
