import type { PlannedChange } from '../../base/events.ts';
import { asList, isObject, type Json, stringsIn } from '../../base/json.ts';
import { scrubbedIn } from '../../base/scrub.ts';
import { clip } from '../../base/text.ts';
import { withDocumentsParsed } from '../position.ts';
import { maskSecrets } from '../settings.ts';
import { type Edit, isDropped } from './edits.ts';
import type { Preview } from './outcome.ts';

/** What must not be shown of a resource. A value that the step itself spells out is no secret. */
export function secretsOf({ found, resource }: Preview): string[] {
  const given = new Set(stringsIn(withDocumentsParsed(resource?.wanted ?? {})));
  const marked = (found?.secrets ?? []).flatMap((secret) => [secret, ...stringsIn(withDocumentsParsed(secret))]);
  const guessed = scrubbedIn(withDocumentsParsed(found?.settings ?? {}));
  const unspoken = [...new Set([...marked, ...guessed])].filter((text) => text !== '' && !given.has(text));
  return [...unspoken, ...(resource?.secretsGiven?.() ?? [])];
}

const textOf = (value: Json): string => (typeof value === 'string' ? value : JSON.stringify(value));

/** A statement by what it does, and any other entry that has no name by what it holds. */
function describeEntry(name: string, entry: Json): string {
  if (isObject(entry) && 'Effect' in entry)
    return ` (${entry.Effect} ${clip(asList(entry.Action ?? entry.NotAction).join(', '), 80)})`;
  return name.startsWith('#') ? ` (${clip(textOf(entry), 120)})` : '';
}

const tagsOf = (tags: Json | undefined): string[] =>
  isObject(tags)
    ? Object.entries(tags).map(([key, value]) => `${key}=${value}`)
    : asList(tags).map((tag) => stringsIn(tag).join('='));

/** A preview with its secrets masked. `known` are those that went into the step. */
export function displayOf(preview: Preview, step: number, known: string[]): PlannedChange {
  const secrets = [...secretsOf(preview), ...known];
  const masked = (value: Json | undefined): Json => maskSecrets(withDocumentsParsed(value ?? null), secrets);
  // Only the name of a plain entry is a value. The others are keys, which a short secret may happen to equal.
  const pathOf = ({ path, before, after }: Edit): string =>
    path.map((name, i) => (i === path.length - 1 && name === (before ?? after) ? masked(name) : name)).join('.');
  const { label, action, edits, losses, why, destroys } = preview;
  const dropped = (action === 'conflict' || destroys ? [] : edits)
    .filter((edit) => isDropped(edit) && !preview.resource?.lossesDestroy)
    .map((edit) => `${pathOf(edit)}${describeEntry(edit.path.at(-1) ?? '', masked(edit.before))} is dropped`);
  // Tags are often all that tells a resource from one with a like name.
  const tags = action === 'delete' ? tagsOf(masked(preview.before?.Tags)) : [];
  const tagged = tags.length > 0 ? ` (tags: ${clip(tags.join(', '), 200)})` : '';
  return {
    step,
    resource: label,
    action,
    before: masked(preview.before),
    after: masked(preview.after),
    loses: [...losses.map((text) => text + tagged), ...dropped],
    edits: edits.map((edit) => ({ path: pathOf(edit), before: masked(edit.before), after: masked(edit.after) })),
    ...(why && { why }),
    ...(destroys && { destroys }),
  };
}
