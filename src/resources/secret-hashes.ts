import { randomBytes, scryptSync } from 'node:crypto';
import { type JsonObject, mapStrings, mapValues, stringsIn } from '../base/json.ts';
import { HIDDEN } from '../base/secrets.ts';

// A secret from a secret store is not kept with the step that used it. A salted hash still tells whether it has changed.

const PREFIX = `${HIDDEN} scrypt:`;
// Lower than usual, since each of a resource's values may have to be tried.
const COST = { N: 2 ** 12 };

/** Stands for a hashed value that the resource no longer has. */
export const FORMER_SECRET = '(a secret)';

export function hashSecret(text: string, salt = randomBytes(8).toString('hex')): string {
  return `${PREFIX}${salt}:${scryptSync(text, salt, 8, COST).toString('hex')}`;
}

/** Stored settings, with each hash replaced by the current value that it is the hash of. */
export function resolveHashes(stored: JsonObject, now: JsonObject): JsonObject {
  return mapValues(stored, (setting, name) =>
    mapStrings(setting, (text) => {
      if (!text.startsWith(PREFIX)) return text;
      const [salt] = text.slice(PREFIX.length).split(':');
      return stringsIn(now[name]).find((value) => hashSecret(value, salt) === text) ?? FORMER_SECRET;
    }),
  );
}
