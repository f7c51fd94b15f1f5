import type { Json } from '../base/json.ts';
import { words } from '../base/text.ts';
import type { Read } from './cloud.ts';
import { search } from './query.ts';

/**
 * Something that a planner should know of, where the request has a word for it. `pick` takes names and ids only:
 * settings and environment variables may hold secrets, and this goes to a model.
 */
export type Look = [label: string, when: RegExp, command: string, pick: string];

const MOST_ITEMS = 40;
const MOST_READS = 8;

/** Reads, all at once, what a request may build on. A read that fails is left out. */
export async function survey(all: Look[], request: string, read: Read): Promise<Record<string, Json>> {
  const named = words(request.toLowerCase().replace(/[^\w.-]/g, ' ')).filter((word) => word.length > 3);
  const isNamed = (item: Json): boolean => named.some((word) => JSON.stringify(item).toLowerCase().includes(word));
  const looks = all.filter(([, when]) => when.test(request)).slice(0, MOST_READS);
  const found = await Promise.all(
    looks.map(async ([label, , command, pick]): Promise<[string, Json][]> => {
      const reply = await read(words(command));
      if (!reply.ok) return [];
      const items = search(reply.output, pick);
      if (!Array.isArray(items) || items.length <= MOST_ITEMS) return [[label, items ?? []]];
      const kept = [...items.filter(isNamed), ...items.filter((item) => !isNamed(item))].slice(0, MOST_ITEMS);
      return [[label, [...kept, `and ${items.length - MOST_ITEMS} more`]]];
    }),
  );
  return Object.fromEntries(found.flat());
}
