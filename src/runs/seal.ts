import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { notReady } from '../base/errors.ts';
import { canonical, isObject, type JsonObject, mapValues, tryJson } from '../base/json.ts';
import type { Secrets } from '../base/secrets.ts';
import type { KeySource } from './backend.ts';

// Fields that a resume needs whole. If they hold a secret, they are stored twice: redacted, and encrypted.
const NEEDED = [
  'step',
  'output',
  'values',
  'inputs',
  'fix',
  'evidence',
  'request',
  'seen',
  'subject',
  'plan',
  'attempted',
];
// Fields that do without their secrets.
const SHOWN = ['ran', 'message', 'text', 'question', 'contents', 'outputs', 'summary', 'outline', 'error'];

const CIPHER = 'aes-256-gcm';

/** The form of an entry that may be written down. `concealed` gives fields from which more was taken out. */
export function seal(entry: JsonObject, concealed: JsonObject, secrets: Secrets, keys: KeySource): JsonObject {
  const safe = mapValues({ ...entry, ...concealed }, (value, field) =>
    NEEDED.includes(field) || SHOWN.includes(field) ? secrets.redactJson(value) : value,
  );
  const lost = NEEDED.filter(
    (field) => safe[field] !== entry[field] && canonical(safe[field]) !== canonical(entry[field]),
  );
  const key = lost.length > 0 ? keys(true) : undefined;
  if (!key) return safe;
  return {
    ...safe,
    sealed: encrypt(JSON.stringify(Object.fromEntries(lost.map((field) => [field, entry[field]]))), key),
  };
}

export function unseal(entry: JsonObject, keys: KeySource): JsonObject {
  if (typeof entry.sealed !== 'string') return entry;
  const fields = tryJson(decrypt(entry.sealed, keys));
  return isObject(fields) ? { ...entry, ...fields } : entry;
}

export function encrypt(text: string, key: Buffer): string {
  const nonce = randomBytes(12);
  const cipher = createCipheriv(CIPHER, key, nonce);
  const body = Buffer.concat([cipher.update(text), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64');
}

export function decrypt(sealed: string, keys: KeySource): string {
  const bytes = Buffer.from(sealed, 'base64');
  try {
    const decipher = createDecipheriv(CIPHER, keys(false) ?? '', bytes.subarray(0, 12)).setAuthTag(
      bytes.subarray(12, 28),
    );
    return Buffer.concat([decipher.update(bytes.subarray(28)), decipher.final()]).toString();
  } catch {
    const hint = 'it is the file "key" in the home where the run began, or for shared state the KMS key or passphrase';
    throw notReady('runs/key', 'this run stores secrets, and their key is missing or wrong', hint);
  }
}
