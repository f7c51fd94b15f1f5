import type { PlannedChange } from '../../base/events.ts';
import { asList, isObject, type Json, mapValues, stringsIn } from '../../base/json.ts';
import { scrubbedIn } from '../../base/scrub.ts';
import { HIDDEN } from '../../base/secrets.ts';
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

const NAME_MEMBERS = ['Name', 'name', 'title', 'GroupName', 'DomainName'];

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

/** What tells a resource that is known by an id from one like it: its name and its tags. */
function identify({ label, found }: Preview, masked: (value: Json | undefined) => Json): string {
  const { description = {}, settings = {} } = found ?? {};
  const [name] = stringsIn(masked(NAME_MEMBERS.map((member) => description[member]).find(Boolean)));
  const tags = tagsOf(masked(settings.Tags));
  const facts = [
    ...(name && ![` ${name}`, `/${name}`].some((end) => label.endsWith(end)) ? [`name: ${name}`] : []),
    ...(tags.length > 0 ? [`tags: ${clip(tags.join(', '), 200)}`] : []),
  ];
  return facts.length > 0 ? ` (${facts.join('; ')})` : '';
}

/** A secret that is a document may hold numbers too. A short one is too likely to be some other setting as well. */
function maskAll(value: Json, secrets: string[]): Json {
  if (typeof value === 'number')
    return String(value).length >= 4 && secrets.some((secret) => hasNumber(secret, value)) ? HIDDEN : value;
  if (Array.isArray(value)) return value.map((item) => maskAll(item, secrets));
  return isObject(value) ? mapValues(value, (item) => maskAll(item, secrets)) : maskSecrets(value, secrets);
}

const hasNumber = (secret: string, number: number): boolean =>
  secret.trimStart().startsWith('{') && secret.split(/[^\d.-]+/).includes(String(number));

/** A preview with its secrets masked. `known` are those that went into the step. */
export function displayOf(preview: Preview, step: number, known: string[]): PlannedChange {
  const secrets = [...secretsOf(preview), ...known];
  const masked = (value: Json | undefined): Json => maskAll(withDocumentsParsed(value ?? null), secrets);
  // Only the name of a plain entry is a value. The others are keys, which a short secret may happen to equal.
  const pathOf = ({ path, before, after }: Edit): string =>
    path.map((name, i) => (i === path.length - 1 && name === (before ?? after) ? masked(name) : name)).join('.');
  const { label, action, edits, losses, why, destroys } = preview;
  const dropped = (action === 'conflict' || destroys ? [] : edits)
    .filter((edit) => isDropped(edit) && !preview.resource?.lossesDestroy)
    .map((edit) => `${pathOf(edit)}${describeEntry(edit.path.at(-1) ?? '', masked(edit.before))} is dropped`);
  const identity = action === 'delete' ? identify(preview, masked) : '';
  // The path shows an entry's name already.
  const entryOf = ({ path }: Edit, value: Json | undefined): Json => {
    const [shown, name] = [masked(value), path.at(-1)];
    return isObject(value) && isObject(shown) && name && value.name === name ? { ...shown, name } : shown;
  };
  return {
    step,
    resource: label,
    action,
    before: masked(preview.before),
    after: masked(preview.after),
    loses: [...losses.map((text) => text + identity), ...dropped],
    edits: edits.map((edit) => ({
      path: pathOf(edit),
      before: entryOf(edit, edit.before),
      after: entryOf(edit, edit.after),
    })),
    ...(why && { why }),
    ...(destroys && { destroys }),
  };
}
