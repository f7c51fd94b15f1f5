import type { ChangeRecord } from '../../resources/change.ts';
import type { Reference } from '../../resources/resource.ts';
import { type Line, textIn } from './line.ts';

export const IS_ID = /^[0-9a-f-]{32,36}$/;

export const tokensOf = (text: string): string[] =>
  text
    .toLowerCase()
    .split(/[^\w.-]+/)
    .filter(Boolean);

/** A flag does not say what type of resource it names, so a name in one may be that of any. */
export const anywhere = (name: string): string => `any ${name}`;

/** `isOwnName`: the subject is the name of what the command makes. */
export function referencesIn(
  { subject }: ChangeRecord,
  { positionals, options }: Line,
  isOwnName: boolean,
): Reference[] {
  const given = options.filter(({ name }) => !/^(labels|tags|description)$/.test(name));
  const named = given.filter(({ name, values }) => !(isOwnName && name === 'name' && values[0] === subject));
  const texts = [
    ...positionals.filter((text) => !(isOwnName && text === subject)),
    ...named.flatMap(({ values }) => values),
  ];
  return texts.flatMap(tokensOf).map((token) => ({ text: anywhere(token), service: '' }));
}

/** A command acts inside its subject. Resources of different types may share a name, but not an id. */
export function containersOf({ subject }: ChangeRecord, line: Line, family: string): Reference[][] {
  const families = family.split(' ').map((_, at, all) => all.slice(0, at + 1).join(' '));
  const group = textIn(line, 'resource-group');
  const subjects = tokensOf(subject).flatMap((text) => families.map((service) => ({ text, service })));
  return [[...(group ? [{ text: group, service: 'group' }] : []), ...subjects]];
}
