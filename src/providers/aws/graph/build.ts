import { isObject, type Json, type JsonObject, mapStrings, stringsIn } from '../../../base/json.ts';
import { bindPlain, type Lookup, listFor, valueAt } from '../../../plan/bind.ts';
import { lastField, parsePath } from '../../../plan/path.ts';
import { namesIn, referencesOf } from '../../../plan/placeholders.ts';
import type { KnownStep } from '../../known-step.ts';
import { effectOf } from '../command/effects.ts';
import { globalValue, type Parsed } from '../command/parse.ts';
import { userDataOf } from '../command/scripts.ts';
import type { Line, Reader } from '../reader.ts';
import { type Change, Graph, type Place, type Resource } from './graph.ts';
import { arnOf, replyValue } from './replies.ts';
import { serviceOfTitle, serviceOfType, TYPE_MADE_BY, TYPES, type TypeName } from './types.ts';
import { isFollowed } from './unfollowed.ts';
import { idSymbol, textAt } from './values.ts';

/** A part of the account as it is, written as the command that would have made it. */
export interface Existing {
  title: string;
  params: JsonObject;
  /** Given for a resource, unless it is known by its name alone. */
  id?: string;
  arn?: string;
}

/** What a placeholder stands for, and the resources from which it comes. */
interface Produced {
  value: Json | undefined;
  from: Resource[];
  step: number;
}

const LABELS = /^(tags?|tag-specifications|[\w-]*description|comment|[\w-]+-token|caller-reference)$/i;

const NAMES_ONE_TYPE = /-(names?|identifier)$/;

export function buildGraph(steps: KnownStep[], reader: Reader, place: Place, existing: Existing[] = []): Graph {
  const builder = new Builder(new Graph(place));
  for (const one of existing) builder.addExisting(one);
  const pending = steps.filter(({ isDone }) => !isDone);
  for (const line of reader.lines(pending.map(({ step }) => step)))
    builder.addStep(line, pending[line.index] ?? { number: 0 });
  return builder.graph;
}

class Builder {
  readonly #produced = new Map<string, Produced>();
  #resources = 0;

  constructor(readonly graph: Graph) {}

  readonly #lookup: Lookup = (name) => {
    const { region, account } = this.graph.place;
    if (this.#produced.has(name)) return this.#produced.get(name)?.value;
    return name === 'REGION' ? region : name === 'ACCOUNT_ID' ? account : undefined;
  };

  addExisting({ title, params, id, arn }: Existing): void {
    const { changes, place } = this.graph;
    const change: Change = { index: changes.length, title, params, region: place.region, mentions: new Set() };
    this.graph.addChange(change);
    const type = TYPE_MADE_BY.get(title);
    if (type) this.#addResource(type, change, { id, arn });
  }

  addStep(line: Line, { number, isUpdate }: Omit<KnownStep, 'step'>): void {
    const { parsed, step } = line;
    const bind = (text: string): string => bindPlain(text, this.#lookup);
    const bound = mapStrings(parsed.params, (text) => listFor(text, this.#lookup) ?? bind(text));
    const [bucket] = parsed.title === 's3 mb' ? parsed.positionals.map((url) => bind(url).split('/')[2] ?? '') : [];
    const script = userDataOf(parsed)?.text;
    const change: Change = {
      ...{ index: this.graph.changes.length, step: number, isMerge: step.merge, mentions: new Set() },
      title: bucket === undefined ? parsed.title : 's3api create-bucket',
      params: bucket === undefined ? (isObject(bound) ? bound : {}) : { bucket },
      region: bind(globalValue(parsed, 'region') ?? this.graph.place.region),
      script: script && bind(script),
    };
    const sources = [...line.sources.keys()].flatMap((name) => this.#produced.get(name)?.from ?? []);
    change.mentions = new Set([...sources, ...this.#namedIn(change.title, parsed)]);
    const isRead = effectOf(parsed) === 'read';
    if (isRead) this.graph.reads.push(change);
    else {
      this.#markUncertain(change, line);
      this.graph.addChange(change);
    }
    const type = TYPE_MADE_BY.get(change.title);
    const made = type && this.#addResource(type, change);
    if (made) made.isUncertain = step.forEach !== undefined || isUpdate === true;
    if (made?.type === 'VPC') this.#addDefaults(made);
    for (const [name, path] of Object.entries(step.produces ?? {})) this.#produce(name, path, change, made);
  }

  #addResource(type: TypeName, made: Change, given: Pick<Existing, 'id' | 'arn'> = {}): Resource {
    const { params } = made;
    const name = TYPES[type].name?.map((flag) => textAt(params, flag)).find(Boolean);
    const id = given.id ?? idSymbol(++this.#resources);
    const arn = given.arn ?? arnOf({ type, id, name, made }, this.graph.place.account);
    const handle = given.id ?? (TYPES[type].id === undefined ? name : undefined) ?? id;
    const resource = { type, made, params, id, name, arn, handle, isUncertain: false };
    this.graph.addResource(resource);
    return resource;
  }

  /** Each VPC comes with a main route table, and with a security group that admits its own members. */
  #addDefaults({ id, made }: Resource): void {
    const add = (title: string, params: JsonObject): Change => {
      const change = { ...made, index: this.graph.changes.length, title, params, mentions: new Set<Resource>() };
      this.graph.addChange(change);
      return change;
    };
    this.#addResource('route table', add('ec2 create-route-table', { VpcId: id, IsDefault: true }));
    const group = this.#addResource('security group', add('ec2 create-security-group', { VpcId: id, IsDefault: true }));
    add('ec2 authorize-security-group-ingress', { GroupId: group.id, Protocol: 'all', SourceGroup: group.id });
  }

  /** The resources that a step names in its own words. Plans give one name to many resources, of several services. */
  #namedIn(title: string, parsed: Parsed): Resource[] {
    const type = TYPE_MADE_BY.get(title);
    const ownName = type && TYPES[type].name?.find((flag) => flag in parsed.params);
    const named = (written: string): Resource[] => {
      const text = bindPlain(written, (name) => (this.#produced.has(name) ? undefined : this.#lookup(name)));
      return [text, ...text.split(/[\s"',=:/]+/)].flatMap((part) => this.graph.known(part));
    };
    const fits = (key: string, resource: Resource): boolean =>
      !NAMES_ONE_TYPE.test(key) ||
      serviceOfType(resource.type) === serviceOfTitle(title) ||
      key.includes(resource.type.toLowerCase().replaceAll(' ', '-'));
    return [
      ...Object.entries(parsed.params)
        .filter(([key]) => !LABELS.test(key) && key !== ownName)
        .flatMap(([key, value]) =>
          stringsIn(value)
            .flatMap(named)
            .filter((resource) => fits(key, resource)),
        ),
      ...named(userDataOf(parsed)?.text ?? ''),
    ];
  }

  #markUncertain(change: Change, { step, parsed }: Line): void {
    const service = serviceOfTitle(change.title);
    const isOpaque = step.forEach !== undefined || step.remove !== undefined || !isFollowed(parsed);
    // A value that a read picked from a resource's parts may be any of them.
    const picked = referencesOf(step)
      .filter((reference) => valueAt(reference, this.#lookup) === undefined)
      .flatMap(namesIn)
      .flatMap((name) => this.#produced.get(name)?.from ?? []);
    for (const resource of isOpaque ? change.mentions : picked)
      if (service === 'cloudformation' || step.forEach || serviceOfType(resource.type) === service)
        resource.isUncertain = true;
  }

  #produce(name: string, path: string, change: Change, made: Resource | undefined): void {
    const segments = parsePath(path) ?? [];
    const { value, resource } = replyValue(this.graph, change, made, lastField(segments) ?? '', path);
    if (
      resource &&
      value !== undefined &&
      [resource.id, resource.arn].includes(value) &&
      resource.handle === resource.id
    )
      resource.handle = `<${name}>`;
    const from = resource ? [resource] : [...change.mentions];
    const earlier = this.#produced.get(name);
    const step = change.step ?? 0;
    // The iterations of a loop produce a list.
    if (earlier?.step !== step) this.#produced.set(name, { value, from, step });
    else {
      const list = value === undefined || earlier.value === undefined ? undefined : [earlier.value, value].flat();
      this.#produced.set(name, { value: list, from: [...earlier.from, ...from], step });
    }
  }
}
