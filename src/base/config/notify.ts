import * as z from 'zod';
import { canonical, type Json } from '../json.ts';

export const NOTICE_TYPES = ['webhook', 'slack', 'discord', 'teams', 'telegram'] as const;
export type NoticeType = (typeof NOTICE_TYPES)[number];

export const RUN_ENDINGS = ['done', 'failed', 'needs-decision', 'interrupted', 'not-ready'] as const;
export const NOTICE_EVENTS = [...RUN_ENDINGS, 'drift'] as const;
export type NoticeEvent = (typeof NOTICE_EVENTS)[number];

export const isHttpUrl = (text: string): boolean => /^https?:\/\/[^\s/]\S*$/i.test(text) && URL.canParse(text);

const Event = z.enum(NOTICE_EVENTS);

// Strict, since a misspelt "on" would post everything.
export const NotifyEntry = z
  .strictObject({
    type: z.enum(NOTICE_TYPES),
    url: z.string().trim().refine(isHttpUrl).optional().describe('The address, which is a secret'),
    url_env: z
      .string()
      .regex(/^[A-Za-z_]\w*$/)
      .optional()
      .describe('The environment variable that holds the address'),
    on: z
      .union([Event, z.array(Event)])
      .optional()
      .describe('What to post; by default, every ending of a run, and drift'),
    chat_id: z.union([z.string(), z.int()]).optional().describe('For Telegram, unless the address has it'),
  })
  .refine(({ url, url_env }) => (url === undefined) !== (url_env === undefined));
export type NotifyEntry = z.infer<typeof NotifyEntry>;

// Our own words, since zod's may quote the input, and an address can be typed anywhere in an entry.
const RULES = new Map<PropertyKey | undefined, string>([
  ['type', `"type" must be one of ${NOTICE_TYPES.join(', ')}`],
  ['url', '"url" must be an http(s) address'],
  ['url_env', '"url_env" must be the name of an environment variable'],
  ['on', `"on" takes ${NOTICE_EVENTS.join(', ')}`],
  ['chat_id', '"chat_id" must be a number or a name'],
]);
const SHAPE = 'an entry has "type", one of "url" and "url_env", and no other keys than "on" and "chat_id"';

/** The usable entries of a file's `notify`, and a warning for each of the others. */
export function readNotify(value: Json | undefined, file: string): { entries: NotifyEntry[]; warnings: string[] } {
  if (value === undefined) return { entries: [], warnings: [] };
  if (!Array.isArray(value))
    return { entries: [], warnings: [`${file}: "notify" is ignored, since it is not a list of "- type: …" entries`] };
  const parsed = value.map((item) => NotifyEntry.safeParse(item));
  return {
    entries: parsed.flatMap(({ data }) => data ?? []),
    warnings: parsed.flatMap(({ error }, i) =>
      error ? `${file}: entry ${i + 1} of "notify" is skipped: ${RULES.get(error.issues[0]?.path[0]) ?? SHAPE}` : [],
    ),
  };
}

export const eventsOf = ({ on = [...NOTICE_EVENTS] }: NotifyEntry): NoticeEvent[] => [on].flat();

/** Names an entry without giving its address away. */
export const describeEntry = ({ type, url, url_env }: NotifyEntry): string =>
  `${type} at ${url === undefined ? `$${url_env}` : new URL(url).host}`;

export interface ConfiguredNotice {
  entry: NotifyEntry;
  /** Only the project's file has it, so it is used only if that is trusted. */
  isProjects: boolean;
}

/** The lists add up, so that a project cannot silence the user's own notices. */
export function joinNotify(users: NotifyEntry[], projects: NotifyEntry[]): ConfiguredNotice[] {
  const all = [...users, ...projects].map((entry, i) => ({ entry, isProjects: i >= users.length }));
  return all.filter(({ entry }, i) => all.findIndex((other) => canonical(other.entry) === canonical(entry)) === i);
}
