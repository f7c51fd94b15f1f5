import type { JsonObject } from '../../../base/json.ts';
import { TYPES, type TypeName } from './types.ts';
import { hasUnknownPart, idSymbolsIn, parseArn, textsAt } from './values.ts';

/** A command that changes the account. What exists already is described by the commands that would have made it. */
export interface Change {
  /** Its place among all changes. */
  index: number;
  /** The number of its step; undefined for what exists already. */
  step?: number;
  title: string;
  /** With a symbol in the place of each value that AWS will give a resource of the plan. */
  params: JsonObject;
  region: string;
  /** Its user data, decoded. */
  script?: string;
  isMerge?: boolean;
  /** The resources that it refers to, by any value or name. */
  mentions: Set<Resource>;
}

export interface Resource {
  type: TypeName;
  /** The change that makes it. */
  made: Change;
  params: JsonObject;
  id: string;
  name?: string;
  arn: string;
  /** How the plan's steps refer to it: a placeholder, a name or an id. */
  handle: string;
  /** A step changes it in a way that the graph does not follow, so nothing may be concluded from what it lacks. */
  isUncertain: boolean;
}

/** Each is a placeholder while it is not known. */
export interface Place {
  region: string;
  account: string;
}

export const isNew = ({ made }: Resource): boolean => made.step !== undefined;

/** The plan makes it, and all of it is known. */
export const isCreated = (resource: Resource): boolean => isNew(resource) && !resource.isUncertain;

function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const list = map.get(key);
  if (list) list.push(value);
  else map.set(key, [value]);
}

const IGNORES_CASE = /^(rds|elasticache) /;

const mayEqual = (a: string, b: string): boolean => a === b || a === '' || hasUnknownPart(a + b);

/** The resources of a plan, the existing ones that have been read, and the changes that connect them. */
export class Graph {
  readonly changes: Change[] = [];
  /** The steps that only read or wait. */
  readonly reads: Change[] = [];
  /** What a rule has looked for in vain, and so might be read from the account. */
  readonly wanted = new Map<string, { type: TypeName; text: string }>();
  readonly #byTitle = new Map<string, Change[]>();
  readonly #byType = new Map<TypeName, Resource[]>();
  readonly #byText = new Map<string, Resource[]>();
  readonly #byChange = new Map<Change, Resource>();
  readonly #created = new Map<string, Resource[]>();
  readonly #users = new Map<Resource, Change[]>();
  readonly #indexes = new Map<string, Map<Resource, Change[]>>();

  constructor(readonly place: Place) {}

  addChange(change: Change): void {
    this.changes.push(change);
    append(this.#byTitle, change.title, change);
    for (const resource of change.mentions) append(this.#users, resource, change);
  }

  addResource(resource: Resource): void {
    append(this.#byType, resource.type, resource);
    this.#byChange.set(resource.made, resource);
    const { name = resource.id } = resource;
    for (const text of new Set([resource.id, name, IGNORES_CASE.test(resource.made.title) ? name.toLowerCase() : name]))
      append(this.#byText, text, resource);
  }

  titled(...titles: string[]): Change[] {
    return titles.flatMap((title) => this.#byTitle.get(title) ?? []);
  }

  madeBy(change: Change): Resource | undefined {
    return this.#byChange.get(change);
  }

  all(...types: TypeName[]): Resource[] {
    return types.flatMap((type) => this.#byType.get(type) ?? []);
  }

  /** Call it only once the graph is whole. */
  created(...types: TypeName[]): Resource[] {
    const found = this.#created.get(types.join()) ?? this.all(...types).filter(isCreated);
    this.#created.set(types.join(), found);
    return found;
  }

  /** The resources of any type that have a text as their id or name. */
  known(text: string): Resource[] {
    const folded = this.#byText.get(text.toLowerCase())?.filter(({ made }) => IGNORES_CASE.test(made.title)) ?? [];
    return [...new Set([...(this.#byText.get(text) ?? []), ...folded])];
  }

  /** The changes that refer to a resource in any way. */
  users(resource: Resource): Change[] {
    return this.#users.get(resource) ?? [];
  }

  /** The resource that an id, a name, an ARN or a URL stands for, if the graph has it. */
  peek(type: TypeName, text: string | undefined, region = this.place.region): Resource | undefined {
    if (text === undefined) return undefined;
    const arn = parseArn(text);
    const { arn: [service, prefix = ''] = [], isGlobal } = TYPES[type];
    if (arn && (arn.service !== service || !arn.path.startsWith(prefix))) return undefined;
    if (arn && !mayEqual(arn.account, this.place.account) && arn.account !== 'aws') return undefined;
    const name = arn ? arn.path.slice(prefix.length) : text;
    const isHere = ({ made }: Resource): boolean => isGlobal || mayEqual(arn?.region ?? region, made.region);
    for (const candidate of [text, ...idSymbolsIn(text), ...namesIn(type, name)]) {
      const found = this.known(candidate).findLast((one) => one.type === type && (one.id === candidate || isHere(one)));
      if (found) return found;
    }
    return undefined;
  }

  /** As `peek`, for a resource that a rule needs to know: if it is missing, a diff reads it. */
  find(type: TypeName, text: string | undefined, region = this.place.region): Resource | undefined {
    const found = this.peek(type, text, region);
    const isReadable = text && !/[<⟦*]/.test(text) && region === this.place.region;
    if (!found && isReadable) this.wanted.set(`${type} ${text}`, { type, text });
    return found;
  }

  /** The resource that a parameter of a change names. */
  named(type: TypeName, { params, region }: Change, ...path: string[]): Resource | undefined {
    return this.find(type, textsAt(params, ...path)[0], region);
  }

  /** The changes with a title that name a resource in a parameter. Call it only once the graph is whole. */
  about(resource: Resource, title: string, ...path: string[]): Change[] {
    const key = [resource.type, title, ...path].join('\n');
    let index = this.#indexes.get(key);
    if (!index) {
      index = new Map();
      this.#indexes.set(key, index);
      for (const change of this.titled(title))
        for (const text of textsAt(change.params, ...path)) {
          const found = this.peek(resource.type, text, change.region);
          if (found) append(index, found, change);
        }
    }
    return index.get(resource) ?? [];
  }

  /** The resources of a type whose own parameter names this one, such as the subnets of a VPC. */
  children(parent: Resource, type: TypeName, ...path: string[]): Resource[] {
    const changes = new Set(TYPES[type].create.flatMap((title) => this.about(parent, title, ...path)));
    return [...changes].flatMap((change) => this.madeBy(change) ?? []);
  }
}

// These are named with a path in front, and all others may have a version, a key or a stream behind.
const NAME_IS_LAST: TypeName[] = ['role', 'policy', 'instance profile', 'queue', 'rule'];

const NAME_HAS_SLASHES: TypeName[] = ['log group', 'secret', 'repository'];

function namesIn(type: TypeName, text: string): string[] {
  if (NAME_IS_LAST.includes(type)) return [text.replace(/.*\//, '')];
  return [text, text.replace(NAME_HAS_SLASHES.includes(type) ? /:.*/ : /[:/].*/, '')];
}
