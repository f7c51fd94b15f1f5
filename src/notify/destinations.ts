import {
  describeEntry,
  eventsOf,
  isHttpUrl,
  type NoticeEvent,
  type NoticeType,
  type NotifyEntry,
} from '../base/config/notify.ts';
import type { Environment } from '../base/offline.ts';
import type { Address } from './services/service.ts';

export interface Destination extends Address {
  type: NoticeType;
  /** Safe to show. */
  name: string;
  on: NoticeEvent[];
}

/** Reads the entries' addresses. Entries that lead to the same place become one, so that nothing is posted twice. */
export function destinationsOf(
  entries: NotifyEntry[],
  env: Environment = process.env,
): { destinations: Destination[]; problems: string[] } {
  const found = new Map<string, Destination>();
  const problems = new Set<string>();
  for (const entry of entries) {
    const { type, url_env: variable = '', chat_id: chatId } = entry;
    const address = entry.url ?? (Object.hasOwn(env, variable) ? env[variable]?.trim() : '') ?? '';
    if (!isHttpUrl(address)) {
      const why = address ? 'does not hold an http(s) address' : 'is empty or not set';
      problems.add(`no notice will go to ${type}, since the environment variable ${variable} ${why}`);
      continue;
    }
    const url = new URL(address);
    const key = [type, url.href, chatId].join(' ');
    const on = [...new Set([...(found.get(key)?.on ?? []), ...eventsOf(entry)])];
    found.set(key, { type, url, chatId, on, name: describeEntry({ type, url: url.href }) });
  }
  return { destinations: [...found.values()], problems: [...problems] };
}
