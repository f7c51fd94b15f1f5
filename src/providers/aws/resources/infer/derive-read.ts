import { isObject } from '../../../../base/json.ts';
import type { ChangeRecord } from '../../../../resources/change.ts';
import { pick } from '../../../../resources/settings.ts';
import type { Catalog } from '../../cli/catalog.ts';
import { memberNames, memberOf, type Shape } from '../../cli/shapes.ts';
import { isCallOption } from '../compare.ts';
import type { AnyDefinition } from '../definition.ts';
import type { Service } from '../sdk.ts';
import type { Inferred } from './index.ts';

const NAMES_SOMETHING = /(Name|Id|Identifier|Arn|Key)s?$/i;

interface Reading {
  title: string;
  keys: string[];
  /** The member of the reply that holds the resource, if the reply is not the resource itself. */
  member?: string;
  settings: string[];
}

/** `get-X` or `describe-X`, if it needs nothing that the request lacks, and reads one resource. */
function readingOf(service: string, noun: string, given: string[], catalog: Catalog): Reading | undefined {
  const [reading] = [`get-${noun}`, `describe-${noun}`].flatMap((name): Reading[] => {
    const spec = catalog.command(`${service} ${name}`);
    const { input, output } = spec?.api ?? {};
    const required = input?.required ?? [];
    const writesFile = spec?.flags.some(({ positional }) => positional);
    if (required.length === 0 || writesFile || !required.every((key) => given.includes(key))) return [];
    const [only, another] = memberNames(output);
    const member = only && !another && memberOf(output, only)?.type === 'structure' ? only : undefined;
    const described: Shape | undefined = member ? memberOf(output, member) : output;
    const settings = [...memberNames(described), ...(member ? [member] : [])].map((one) => one.toLowerCase());
    return [
      { title: `${service} ${name}`, keys: memberNames(input).filter((key) => given.includes(key)), member, settings },
    ];
  });
  return reading;
}

/** What `update-X`, `put-X` or `delete-X` acts on, where the models leave no doubt about how to read it. */
export function deriveRead({ title, request }: ChangeRecord, catalog: Catalog): Inferred[] | undefined {
  const [, service = '', verb, noun = ''] = /^(\S+) (update|modify|put|set|delete)-(\S+)$/.exec(title) ?? [];
  const given = Object.keys(request).filter((name) => !isCallOption(name));
  const reading = verb === undefined ? undefined : readingOf(service, noun, given, catalog);
  if (!reading) return undefined;
  const { keys, member, settings } = reading;
  const unread = given.filter((name) => !keys.includes(name) && !settings.includes(name.toLowerCase()));
  const isDeletion = verb === 'delete';
  // A name that the read does not take may pick out a part of what it reads.
  const isCertain = isDeletion
    ? !given.some((name) => !keys.includes(name) && NAMES_SOMETHING.test(name))
    : given.length > keys.length + unread.length;
  if (!isCertain) return undefined;
  const definition: AnyDefinition = {
    noun,
    keys,
    ignore: unread,
    find: async (aws) =>
      (await aws.listByTitle(reading.title, pick(request, keys), member))
        .filter(isObject)
        .map((found) => (member ? { [member]: found, ...found } : found)),
  };
  const overrides: Inferred['overrides'] = isDeletion
    ? { action: 'delete' }
    : { caveat: unread.length > 0 ? `${unread.join(', ')} cannot be compared` : undefined };
  // It calls by title alone, so its service need not be one whose types are installed.
  const form = verb === 'put' ? 'setting' : 'update';
  return [{ type: { form, service: service as Service, title, definition }, request, overrides }];
}
