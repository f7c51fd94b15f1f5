import { existsSync } from 'node:fs';
import { SECRET_NAME } from '../credentials.ts';
import { undecided } from '../errors.ts';
import type { Host } from '../events.ts';
import { homePath, replaceFile } from '../files.ts';
import { isObject, type Json, type JsonObject } from '../json.ts';
import { HIDDEN } from '../secrets.ts';
import { sha256 } from '../text.ts';
import { describeEntry, readNotify } from './notify.ts';

// What could run a program, or send a key, a prompt, a journal or a signed request somewhere else.
const GUARDED =
  /^ai\.providers\..+\.(type|command|base_url|local_model_inference_url|api_key|api_key_env|api_key_command|aws_profile)$|^infra\..+\.endpoint_url$|^cloudflare\.(endpoint_url|api_token)$|^state\.(location|endpoint_url|kms_key)$/s;

/** These providers need no key, so choosing one would bill the user's own cloud account. */
const billsLogin = (key: string, value: Json): boolean =>
  (/^ai\.(default_provider|roles\..+\.provider)$/.test(key) && /^(bedrock|claude|vertex|azure)/.test(String(value))) ||
  /^ai\.providers\.((vertex|azure)[\w-]*\.|.+\.project_id$)/.test(key);

export interface Untrusted {
  file: string;
  hash: string;
  settings: { key: string; shown: string }[];
}

const markOf = ({ file, hash }: Pick<Untrusted, 'file' | 'hash'>): string =>
  homePath('trusted', sha256(`${file}\n${hash}`));

export function untrustedIn({
  file,
  hash,
  raw,
}: {
  file: string;
  hash: string;
  raw: JsonObject;
}): Untrusted | undefined {
  const settings = leaves(raw, '')
    .filter(([key, value]) => GUARDED.test(key) || billsLogin(key, value))
    .map(([key, value]) => ({ key, shown: SECRET_NAME.test(key) ? HIDDEN : JSON.stringify(value) }));
  const notices = readNotify(raw.notify, file).entries.map(describeEntry);
  if (notices.length > 0) settings.push({ key: 'notify', shown: notices.join(', ') });
  return settings.length === 0 || existsSync(markOf({ file, hash })) ? undefined : { file, hash, settings };
}

export const isTrusted = (content: Pick<Untrusted, 'file' | 'hash'>): boolean => existsSync(markOf(content));

export const trust = (untrusted: Pick<Untrusted, 'file' | 'hash'>): void =>
  replaceFile(markOf(untrusted), `${untrusted.file}\n`);

export const listSettings = ({ settings }: Untrusted): string =>
  settings.map(({ key, shown }) => `  ${key}: ${shown}`).join('\n');

/** Stops rather than ignores: dropping a `base_url` would send the prompt to a server that nobody chose. */
export async function requireTrust(untrusted: Untrusted | undefined, section: string, host: Host): Promise<void> {
  if (!untrusted?.settings.some(({ key }) => key.startsWith(`${section}.`)) || existsSync(markOf(untrusted))) return;
  const warning = `${untrusted.file} can run a program or redirect a key:\n${listSettings(untrusted)}`;
  if (await host.confirm(`${warning}\nTrust this file?`)) return trust(untrusted);
  throw undecided('config/untrusted', warning, 'if you trust it, run: clanker trust');
}

function leaves(value: Json, path: string): [string, Json][] {
  if (!isObject(value)) return [[path, value]];
  return Object.entries(value).flatMap(([key, item]) => leaves(item, path ? `${path}.${key}` : key));
}
