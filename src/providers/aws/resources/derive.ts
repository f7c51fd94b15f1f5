import { isObject, type JsonObject } from '../../../base/json.ts';
import type { Catalog } from '../cli/catalog.ts';
import { itemOf, memberNames, memberOf, pascal, type Shape } from '../cli/shapes.ts';
import { asJson } from './client.ts';
import type { AnyDefinition, ResourceType } from './definition.ts';
import { fact, flatten } from './facts.ts';
import type { Service } from './sdk.ts';

type Api = { input?: Shape; output?: Shape };

const lower = (names: string[]): string[] => names.map((name) => name.toLowerCase());

const valuesOf = (keys: string[], ...sources: JsonObject[]): JsonObject =>
  asJson(
    Object.fromEntries(
      keys.map((key) => [key, sources.map((source) => fact(source, key)).find((value) => value !== undefined)]),
    ),
  );

/** A resource type for `create-X`, where the models leave no doubt about what `delete-X` and `describe-X` take. */
export function derive(title: string, catalog: Catalog): ResourceType | undefined {
  const [, service, noun] = /^(\S+) create-(\S+)$/.exec(title) ?? [];
  const api = (name: string): Api | undefined => catalog.command(`${service} ${name}`)?.api;
  const [create, remove] = noun === undefined ? [] : [api(`create-${noun}`), api(`delete-${noun}`)];
  if (service === undefined || noun === undefined || !create || !remove) return undefined;
  const isTagged = service === 'ec2' && followsEc2Pattern(noun, create.input, api(`describe-${noun}s`), remove.input);
  const definition = isTagged ? taggedEc2Resource(noun) : namedResource(service, noun, create, remove, api);
  // A derived definition calls by title alone, so its service need not be one whose types are installed.
  return definition && { form: 'resource', service: service as Service, title, definition };
}

function taggedEc2Resource(noun: string): AnyDefinition {
  const id = `${pascal(noun)}Id`;
  return {
    marker: noun,
    id,
    describe: async (aws, ids, Filters) =>
      (await aws.listByTitle(`ec2 describe-${noun}s`, asJson({ [`${id}s`]: ids, Filters }), `${pascal(noun)}s`)).filter(
        isObject,
      ),
    remove: (aws, found) => [aws.stepByTitle(`ec2 delete-${noun}`, valuesOf([id], found))],
  };
}

function namedResource(
  service: string,
  noun: string,
  create: Api,
  remove: Api,
  api: (name: string) => Api | undefined,
): AnyDefinition | undefined {
  const asked = memberNames(create.input);
  const answered = lower(answersOf(create.output));
  const isAsked = (name: string): boolean => lower(asked).includes(name.toLowerCase());
  const namesIt = new RegExp(`^(${pascal(noun)}|${pascal(noun.replace(/.*-/, ''))})?(Name|Id|Identifier|Arn)$`, 'i');
  const keysFor = (input: Shape | undefined): string[] | undefined => {
    const required = input?.required?.filter((name) => !memberOf(input, name)?.idempotencyToken) ?? [];
    const isKnown = (name: string): boolean =>
      isAsked(name) || answered.filter((other) => other === name.toLowerCase()).length === 1;
    return required.some((name) => namesIt.test(name)) && required.every(isKnown) ? required : undefined;
  };
  const removalKeys = keysFor(remove.input);
  if (!removalKeys) return undefined;
  const [read] = [`describe-${noun}`, `get-${noun}`].flatMap((name) => {
    const { input, output } = api(name) ?? {};
    const [only, another] = memberNames(output);
    const member = only && !another && memberOf(output, only)?.type === 'structure' ? only : undefined;
    const keys = keysFor(input);
    return keys ? [{ title: `${service} ${name}`, keys, member }] : [];
  });
  const all = [...new Set([...removalKeys, ...(read?.keys ?? [])])];
  const id = [...(read?.keys ?? []), ...removalKeys].find((name) => !isAsked(name));
  const look = async (...[aws, facts]: Parameters<NonNullable<AnyDefinition['find']>>): Promise<JsonObject[]> =>
    read ? (await aws.listByTitle(read.title, valuesOf(read.keys, facts), read.member)).filter(isObject) : [];
  const isReadById = read?.keys.some((name) => name === id);
  return {
    // Some creates also succeed on a resource that is there, so one with a chosen name is ours only if it was seen absent.
    onExisting: removalKeys.every(isAsked) ? 'returns' : 'duplicates',
    keys: asked.filter((name) => lower(all).includes(name.toLowerCase())),
    id,
    find: read && !isReadById ? look : undefined,
    get:
      id !== undefined && isReadById
        ? async (aws, value, request) =>
            (await look(aws, { ...request, [id]: value }, undefined)).map((found) => ({ ...found, [id]: value }))
        : undefined,
    remove: (aws, found, { request, change }) => [
      aws.stepByTitle(`${service} delete-${noun}`, valuesOf(removalKeys, request, flatten(change.output), found)),
    ],
  };
}

/** The members of a reply, and of the one resource in it if it holds just one. */
function answersOf(output: Shape | undefined): string[] {
  const resources = memberNames(output).filter((name) => memberOf(output, name)?.type === 'structure');
  const [resource = ''] = resources;
  return [...memberNames(output), ...(resources.length === 1 ? memberNames(memberOf(output, resource)) : [])];
}

function followsEc2Pattern(
  noun: string,
  create: Shape | undefined,
  describe: Api | undefined,
  remove: Shape | undefined,
): boolean {
  const id = `${pascal(noun)}Id`;
  const types = memberOf(itemOf(memberOf(create, 'TagSpecifications')), 'ResourceType')?.enum;
  const listed = itemOf(memberOf(describe?.output, `${pascal(noun)}s`));
  const canFind = memberOf(describe?.input, `${id}s`) && memberOf(describe?.input, 'Filters') && memberOf(listed, id);
  return Boolean(types?.includes(noun) && canFind && remove?.required?.join() === id);
}
