import { resolve } from 'node:path';
import { applyEdits, modify, type ParseError, parse, printParseErrorCode } from 'jsonc-parser';
import * as z from 'zod';
import { isTrusted } from '../../base/config/trust.ts';
import { decodeText, placeIn } from '../../base/decode.ts';
import { messageOf, rejected } from '../../base/errors.ts';
import { homePath, readIfThere } from '../../base/files.ts';
import { isObject, type Json, type JsonObject } from '../../base/json.ts';
import { parseDuration, sha256 } from '../../base/text.ts';

export const STAGES = ['planner', 'healer', 'investigator'] as const;

const pairs = z.record(z.string(), z.coerce.string()).default({});
const Transport = z
  .enum(['stdio', 'http', 'streamable-http'], 'only stdio and streamable HTTP are supported')
  .optional();

// Other programs read the same file, so what is not known here is passed over.
export const Entry = z
  .object({
    type: Transport,
    transport: Transport,
    command: z.string().min(1).optional(),
    args: z.array(z.coerce.string()).default([]),
    env: pairs,
    cwd: z.string().optional(),
    url: z.string().optional(),
    headers: pairs,
    disabled: z.boolean().default(false),
    stages: z.array(z.enum(STAGES)).default([...STAGES]),
    /** Tools that the user vouches for, where the server does not say. */
    readOnly: z.array(z.string()).default([]),
    // Other programs give a number, some in seconds and some in milliseconds.
    timeout: z
      .union([z.string(), z.number().transform((n) => (n < 1000 ? `${n}s` : `${n}ms`))])
      .default('30s')
      .refine((text) => parseDuration(text), 'expected a duration like 30s'),
  })
  .refine(
    ({ command, url }) => (command === undefined) !== (url === undefined),
    'a server has either a "command" or a "url"',
  );
export type Entry = z.infer<typeof Entry>;

export interface Server {
  name: string;
  file: string;
  entry: Entry;
  isTrusted: boolean;
}

export const serverFiles = (): { user: string; project: string } => ({
  user: homePath('mcp.json'),
  project: resolve('.mcp.json'),
});

export function readServerFile(file: string): { file: string; hash: string; text: string; servers: JsonObject } {
  const bytes = readIfThere(file) ?? Buffer.from('{}\n');
  const text = decodeText(bytes, file);
  const errors: ParseError[] = [];
  const data: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true }) ?? {};
  const [fault] = errors;
  if (fault)
    throw rejected('config/invalid', `${placeIn(file, text, fault.offset)}: ${printParseErrorCode(fault.error)}`);
  const servers = isObject(data) ? (data.mcpServers ?? {}) : null;
  if (!isObject(servers)) throw rejected('config/invalid', `${file}: expected {"mcpServers": {"NAME": …}}`);
  return { file, hash: sha256(bytes), text, servers };
}

/** The file's text with one server set or removed, and all else as it was. */
export const withServer = (text: string, name: string, entry: Json | undefined): string =>
  applyEdits(
    text,
    modify(text, ['mcpServers', name], entry, { formattingOptions: { insertSpaces: true, tabSize: 2 } }),
  );

/** The user's servers, and the project's in the place of those of the same name, once it is trusted. */
export function loadServers(): { servers: Server[]; faults: string[] } {
  const found: Server[] = [];
  const faults: string[] = [];
  for (const [scope, file] of Object.entries(serverFiles())) {
    try {
      const content = readServerFile(file);
      for (const [name, written] of Object.entries(content.servers)) {
        const { data: entry, error } = Entry.safeParse(written);
        const { path = [], message = '' } = error?.issues[0] ?? {};
        if (entry) found.push({ name, file, entry, isTrusted: scope === 'user' || isTrusted(content) });
        else faults.push(`${file}: ${[name, ...path].join('.')}: ${message}`);
      }
    } catch (error) {
      faults.push(messageOf(error));
    }
  }
  const isShadowed = (server: Server, i: number): boolean =>
    found.slice(i + 1).some((later) => later.name === server.name && later.isTrusted);
  return { servers: found.filter((server, i) => !isShadowed(server, i)), faults };
}

export const describeServer = ({ command, args, url }: Entry): string => url ?? [command, ...args].join(' ');

export const hasUntrustedServers = (): boolean => loadServers().servers.some((server) => !server.isTrusted);
