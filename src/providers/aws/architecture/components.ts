import { areaOf, type Component, regionArea } from '../../architecture.ts';
import type { Command } from '../../cloud.ts';
import { nameTagOf, readable } from '../graph/finding.ts';
import type { Change, Graph, Resource } from '../graph/graph.ts';
import { isDefault } from '../graph/network/routes.ts';
import { serviceOfTitle, serviceOfType, TYPE_NAMES, TYPES, type TypeName } from '../graph/types.ts';
import { idSymbolsIn, parseArn, textAt } from '../graph/values.ts';
import { createsPart, isAbout, isAssociation, isSupporting, nounOf, ownerOf } from './owners.ts';
import { detailOf, labelOf, PART_OF, roleOf, unknownTypeLabel } from './roles.ts';

const GLOBAL_SERVICES = ['cloudfront', 'route53'];

/** The last part of an ARN or a URL that a person would call its name. */
function shortName(type: TypeName, text: string): string {
  const arn = parseArn(text);
  if (!arn) return type === 'queue' ? text.replace(/.*\//, '') : text;
  const path = arn.path.slice(TYPES[type].arn?.[1].length ?? 0);
  if (type === 'load balancer' || type === 'listener') return path.split('/')[1] ?? path;
  if (serviceOfType(type) === 'iam' || type === 'rule') return path.replace(/.*\//, '');
  return path.replace(['secret', 'log group', 'repository'].includes(type) ? /:.*/ : /[:/].*/, '');
}

function typeOfArn(text: string): TypeName | undefined {
  const { service, path = '' } = parseArn(text) ?? {};
  return TYPE_NAMES.find((type) => {
    const [own, prefix] = TYPES[type].arn ?? [];
    return prefix !== undefined && own === service && path.startsWith(prefix);
  });
}

/** The components of a graph: its resources, and the existing ones that its steps name. */
export class Components {
  readonly all = new Map<string, Component>();
  readonly #byResource = new Map<Resource, Component>();
  readonly #byChange = new Map<Change, Component>();

  constructor(readonly graph: Graph) {}

  /** Gives the one that is already there, if any. */
  add(component: Component): Component {
    if (!this.all.has(component.id)) this.all.set(component.id, component);
    return this.all.get(component.id) ?? component;
  }

  of(resource: Resource | undefined): Component | undefined {
    return resource && this.#byResource.get(resource);
  }

  /** The component that a step makes or changes. */
  changedBy(change: Change): Component | undefined {
    return this.#byChange.get(change);
  }

  /** What an id, a name or an ARN stands for. If the plan does not make it, it is drawn as existing. */
  named(type: TypeName, text: string | undefined, region: string): Component | undefined {
    if (!text) return undefined;
    const [symbol = ''] = idSymbolsIn(text);
    const made = this.graph.peek(type, text, region) ?? this.graph.known(symbol)[0];
    if (made) return this.of(made);
    const name = shortName(type, text);
    const parent = this.#areaOf(serviceOfType(type), parseArn(text)?.region || region);
    return this.add({
      id: `${parent} ${type} ${name}`,
      role: roleOf(type),
      type: labelOf(type),
      name,
      parent,
      steps: [],
    });
  }

  /** As `named`, for an ARN of any type. */
  at(arn: string | undefined, region: string): Component | undefined {
    const type = arn && typeOfArn(arn);
    return type ? this.named(type, arn, region) : this.of(this.graph.known(idSymbolsIn(arn ?? '')[0] ?? '')[0]);
  }

  addChange(change: Change, command: Pick<Command, 'effect' | 'subject'>): void {
    const made = this.graph.madeBy(change);
    const { step = 0 } = change;
    if (made && isDefault(made)) return;
    const changed = made ? [this.#addResource(made)] : this.#changedBy(change, command);
    for (const component of changed) if (!component.steps.includes(step)) component.steps.push(step);
    if (changed[0]) this.#byChange.set(change, changed[0]);
  }

  #addResource(resource: Resource): Component {
    const { type, made, params, id, handle } = resource;
    const [wholeType, flag = ''] = PART_OF[type] ?? [];
    const whole = wholeType && this.named(wholeType, textAt(params, flag), made.region);
    const service = textAt(params, 'service-name')?.replace(/.*\./, '');
    const name = resource.name ?? nameTagOf(resource) ?? service ?? (handle === id ? '' : handle);
    // The revisions of a task definition share a box.
    const isRevision = type === 'task definition' && name !== '';
    const component =
      whole ??
      this.add({
        ...{
          id: isRevision ? `${made.region} ${type} ${name}` : id,
          role: roleOf(type),
          type: labelOf(type),
          name: readable(name, this.graph),
        },
        ...{ detail: detailOf(resource), parent: this.#areaOf(serviceOfType(type), made.region) },
        ...{ ownStep: made.step, steps: [] },
      });
    this.#byResource.set(resource, component);
    return component;
  }

  #changedBy(change: Change, { effect, subject }: Pick<Command, 'effect' | 'subject'>): Component[] {
    const { title, region, step, mentions } = change;
    const service = serviceOfTitle(title);
    if (service === 's3') return this.#bucketOf(change, subject);
    const owner = ownerOf(change);
    const isNewResource = effect === 'create' && !createsPart(title);
    if (owner && !isNewResource) {
      const owners = owner.texts.flatMap((text) => this.named(owner.type, text, region) ?? []);
      if (effect === 'destroy' && isAbout(title, owner.type) && !PART_OF[owner.type])
        for (const one of owners) one.removedBy = step;
      return owners;
    }
    const mentioned = [...mentions].filter(({ type }) => serviceOfType(type) === service);
    const whole = isNewResource ? undefined : this.of(mentioned[0]);
    if (whole) return [whole];
    const parent = this.#areaOf(service, region);
    const isMinor = owner !== undefined || service === 'iam' || createsPart(title) || isSupporting(title);
    const noun = nounOf(title).replaceAll('-', ' ') + (isAssociation(title) ? ' association' : '');
    const type = `${service} ${noun}`;
    const id = `${parent} ${type} ${subject || (isNewResource ? step : '')}`;
    const same = [...this.all.values()].find(
      (one) => !isNewResource && subject !== '' && one.name === subject && one.id.startsWith(`${parent} ${service} `),
    );
    const role = isMinor ? 'supporting' : 'main';
    const component =
      same ?? this.add({ id, role, type: unknownTypeLabel(service, noun), name: subject, parent, steps: [] });
    if (effect === 'destroy' && component.type === unknownTypeLabel(service, noun)) component.removedBy = step;
    else component.ownStep ??= step;
    return [component];
  }

  /** The `s3` commands name their bucket in a URL. */
  #bucketOf({ title, region, step }: Change, subject: string): Component[] {
    const name = subject.match(/(?<=s3:\/\/)[^/\s]+/g)?.at(-1);
    const bucket = this.named('bucket', name, region);
    if (bucket && title === 's3 rb') bucket.removedBy = step;
    return bucket ? [bucket] : [];
  }

  #areaOf(service: string, region: string): string {
    if (service === 'iam') return this.add(areaOf('IAM', '')).id;
    return this.add(GLOBAL_SERVICES.includes(service) ? areaOf('Global', '') : regionArea(region)).id;
  }
}
