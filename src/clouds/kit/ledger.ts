import { isObject, type JsonObject, stringsIn } from '../../base/json.ts';
import { HIDDEN } from '../../base/secrets.ts';
import { literal } from '../../plan/placeholders.ts';
import type { Deed } from '../steward.ts';
import { groupOf, type Line } from './line.ts';
import { type Account, idOf, type Thing } from './thing.ts';

/** A deed, with what it acts on. */
export interface Case {
  deed: Deed;
  line: Line;
  thing: Thing | undefined;
  account: Account;
}

export function caseOf(deed: Deed, account: Account): Case {
  const { dialect, target } = account;
  const line = dialect.parse({ args: stringsIn(deed.request.args) });
  const thing = dialect.thingOf(line, target);
  // A name with a secret in it is not kept, so it cannot be looked up.
  return { deed, line, thing: thing?.find.some((word) => word.includes(HIDDEN)) ? undefined : thing, account };
}

export const makes = (thing: Thing | undefined): boolean => /make|put|add/.test(thing?.acts ?? '');

/** Whether a finished deed brought its thing into being. */
export function isMaker({ deed, thing }: Case): boolean {
  if (deed.how === 'adopted' || deed.how === 'gone') return false;
  if (!thing) return deed.effect === 'create';
  return thing.acts === 'put' ? deed.evidence.before?.length === 0 : makes(thing);
}

export const isNew = ({ deed }: Case, thing: Thing, found: JsonObject): boolean =>
  !deed.evidence.before?.includes(idOf(thing, found));

/** The id and settings that were read back after a deed. */
export function seenBy({ seen }: Deed): { id: string; settings: JsonObject } | undefined {
  return isObject(seen) && isObject(seen.settings) ? { id: String(seen.id), settings: seen.settings } : undefined;
}

/** All that a deed's thing is known by. A name that several may have is no key. */
export function keysOf({ deed, thing }: Case): string[] {
  const id = seenBy(deed)?.id;
  return thing ? [thing.acts === 'add' ? [] : thing.key, (id && thing.alias?.(id)) || []].flat() : [];
}

export const labelOf = ({ title, subject }: Deed): string => `${title} ${subject}`.trim();

export const stepOf = (args: string[], reason: string): { args: string[]; reason: string } => ({
  args: args.map(literal),
  reason,
});

const RECENT_MS = 10 * 60_000;

const tokensOf = (text: string): string[] =>
  text
    .toLowerCase()
    .split(/[^\w.-]+/)
    .filter(Boolean);

const IS_ID = /^[0-9a-f-]{32,36}$/;

const familyOf = ({ line, account }: Case): string => account.dialect.family?.(line) ?? groupOf(line);

/** What a run has made so far. */
export class Ledger {
  readonly #keys = new Set<string>();
  readonly #containers: [name: string, family: string][] = [];
  /** When each name or id was made. */
  readonly #names = new Map<string, number>();

  learn(matter: Case): void {
    const { deed, thing } = matter;
    if (thing?.acts === 'remove') this.#keys.delete(thing.key);
    if (!isMaker(matter)) return;
    for (const key of keysOf(matter)) this.#keys.add(key);
    for (const text of [deed.subject, seenBy(deed)?.id.replace(/ .*/, '') ?? ''])
      for (const name of tokensOf(text).slice(-1)) {
        this.#names.set(name, Date.parse(deed.at));
        if (thing && !thing.isLink) this.#containers.push([name, familyOf(matter)]);
      }
  }

  owns({ thing }: Case): boolean {
    return thing !== undefined && this.#keys.has(thing.key);
  }

  /** Whether a deed that has no look-up names, as its subject, something that another deed of the run made. */
  holds(matter: Case): boolean {
    const [names, own] = [tokensOf(matter.deed.subject), familyOf(matter)];
    // Things of different types may share a name, but not an id.
    return this.#containers.some(
      ([name, family]) => names.includes(name) && (IS_ID.test(name) || `${own} `.startsWith(`${family} `)),
    );
  }

  /** A thing made a moment ago that a text speaks of. */
  recentIn(text: string): string | undefined {
    return tokensOf(text)
      .map((token) => token.replace(/\.$/, ''))
      .find((token) => Date.now() - (this.#names.get(token) ?? 0) < RECENT_MS);
  }
}
