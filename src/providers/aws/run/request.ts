import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { readIfThere } from '../../../base/files.ts';
import { type JsonObject, mapStrings } from '../../../base/json.ts';
import { HIDDEN } from '../../../base/secrets.ts';
import { kebab, memberNames, pascal } from '../cli/shapes.ts';
import { type Parsed, param, textParam } from '../command/parse.ts';
import { NAMES_A_RESOURCE } from '../resources/references.ts';
import { handlerZip, wantsHandler } from './handler.ts';

// Longer than any policy; what is longer is content, which the journal has no use for.
const LONGEST = 32_768;

/**
 * A command's parameters by the names of the API's members, for the journal. Those that name a resource, or are
 * among the `keys` that find it, stay whole for look-ups; the journal encrypts them if they hold a secret.
 */
export function requestOf(
  command: Parsed,
  masked: ReadonlySet<string>,
  mask: (text: string) => string,
  keys: string[] | 'all',
): JsonObject {
  const members = new Map(memberNames(command.spec?.api?.input).map((name) => [kebab(name), name]));
  const entries = Object.entries(command.params).map(([name, value]) => {
    const member = members.get(name) ?? pascal(name);
    if (keys === 'all' || keys.includes(member) || (NAMES_A_RESOURCE.test(member) && !masked.has(name)))
      return [member, value];
    const shown = mapStrings(value, (text) => (text.length > LONGEST ? HIDDEN : mask(text)));
    // A secret that is too short to search for, or encoded by now, hides the whole of its parameter.
    const isExposed = masked.has(name) && !JSON.stringify(shown).includes(HIDDEN);
    return [member, isExposed ? HIDDEN : shown];
  });
  const { ZipFile: _, ...request } = Object.fromEntries(entries);
  return { ...request, ...objectOf(command), ...codeOf(command) };
}

/** The bucket and key that an `s3` command writes to. */
function objectOf(command: Parsed): JsonObject {
  const [, Bucket, Key = ''] = /^s3:\/\/([^/]+)\/?(.*)$/s.exec(command.positionals.at(-1) ?? '') ?? [];
  if (command.service !== 's3' || Bucket === undefined) return {};
  if (/^[mr]b$/.test(command.operation)) return { Bucket };
  const isFolder = Key === '' || Key.endsWith('/');
  if (command.operation === 'cp' && !param(command, 'recursive'))
    return { Bucket, Key: isFolder ? Key + basename(command.positionals[0] ?? '') : Key };
  const isWhole = command.operation === 'rm' && !param(command, 'recursive');
  return { Bucket, Prefix: isFolder || isWhole ? Key : `${Key}/` };
}

/** Lambda describes a function's code by this hash alone. */
function codeOf(command: Parsed): JsonObject {
  if (command.title !== 'lambda create-function') return {};
  const [runtime = '', handler = '', zip = ''] = ['runtime', 'handler', 'zip-file'].map((name) =>
    textParam(command, name),
  );
  const file = command.files.find(({ path }) => zip.endsWith(`://${path}`));
  const code = wantsHandler(command) ? handlerZip(runtime, handler, command.stdin) : file && readIfThere(file.path);
  if (param(command, 'zip-file') === undefined) return {};
  return { CodeSha256: code ? createHash('sha256').update(code).digest('base64') : HIDDEN };
}
