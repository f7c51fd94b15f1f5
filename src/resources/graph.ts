import type { ChangeRecord, OtherRunChange } from './change.ts';
import { type Defined, isDefined, OwnedResources, originOf, type Tracked } from './ownership.ts';
import type { Reference, Resource, ResourceSource } from './resource.ts';

/** A change of a run, linked to the others. */
export interface Node extends Tracked {
  /** Its place in time. */
  index: number;
  service: string;
  /** The change that made the run's own resource to which this one's belongs. */
  parent?: Node;
  /** The change that made the resource whose removal also undoes this change. */
  owner?: Node;
  /** The later changes that name its resource, or act on it. */
  followers: Node[];
  /** The changes that made the run's own resources which it names. */
  uses: Node[];
  /** The run's changes, before or after it, to the settings of older resources which it names. */
  reliesOn: Node[];
  /** The run's earlier changes to the same resource. */
  predecessors: Node[];
  /** Another run has written to its resource since, and has been rolled back. */
  wasRewritten?: boolean;
}

export type DefinedNode = Node & Defined;

const fold = (text: string): string => text.toLowerCase();

export const sharesKey = (a: Resource, b: Resource | undefined): boolean => a.keys.some((key) => b?.keys.includes(key));

/** Whether a change made a resource that is more than a setting. */
export const isCreation = (node: Node): node is DefinedNode =>
  isDefined(node) && !node.resource.isSetting && originOf(node) === 'created';

/** Finds the changes whose resource a text may mean. */
class NameIndex {
  readonly #nodes = new Map<string, Node[]>();

  add(node: DefinedNode): void {
    const { addresses, names, keys, handles, service } = node.resource;
    const entries = [
      ...addresses.map((text) => `address ${fold(text)}`),
      ...names.map((text) => `name ${service} ${fold(text)}`),
      ...[...keys, ...handles].map((key) => `key ${key}`),
    ];
    for (const entry of new Set(entries)) {
      const nodes = this.#nodes.get(entry) ?? [];
      nodes.push(node);
      this.#nodes.set(entry, nodes);
    }
  }

  find(references: Reference[], keys: string[] = []): Node[] {
    const entries = [
      ...references.flatMap(({ text, service }) => [`address ${fold(text)}`, `name ${service} ${fold(text)}`]),
      ...keys.map((key) => `key ${key}`),
    ];
    return [...new Set([...new Set(entries)].flatMap((entry) => this.#nodes.get(entry) ?? []))];
  }
}

/** Links a run's changes. The changes of other runs join only as followers of those that came before them. */
export function linkChanges(changes: ChangeRecord[], source: ResourceSource, others: OtherRunChange[] = []): Node[] {
  const owned = new OwnedResources();
  const index = new NameIndex();
  const nodeOf = new Map<ChangeRecord | undefined, Node>();
  const open = (change: ChangeRecord, at: number): [Node, Node[]] => {
    const resource = source.resourceOf(change);
    const node: Node = {
      change,
      resource,
      index: at,
      service: source.serviceOf(change),
      followers: [],
      uses: [],
      reliesOn: [],
      predecessors: [],
    };
    return [node, index.find(source.referencesIn(change), resource && [...resource.keys, ...resource.parents])];
  };
  const holderOf = (node: Node): Node | undefined => {
    const { change, resource, parent } = node;
    const creator =
      resource && originOf(node) !== 'created' ? nodeOf.get(owned.creatorOf(resource)?.change) : undefined;
    if (creator) return creator;
    // A database needs a step of its own for its final backup, unless that of its parent covers it.
    if (resource && (resource.parents.length > 0 || !resource.isSetting || resource.isLink))
      return resource.goesWithParent && (!resource.backup || parent?.resource?.backup) ? parent : undefined;
    const containers = source
      .containersOf(change)
      .map((names) => index.find(names).findLast((one) => isCreation(one) && !one.resource.isLink));
    return containers.every(Boolean) ? containers[0] : undefined;
  };
  const nodes = changes.map((change, at) => {
    const [node, named] = open(change, at);
    const { resource } = node;
    for (const earlier of named) earlier.followers.push(node);
    node.uses = named.filter(isCreation);
    node.predecessors = named.filter((earlier) => resource && sharesKey(resource, earlier.resource));
    node.parent = nodeOf.get(resource && owned.parentOf(resource)?.change);
    const holder = holderOf(node);
    node.owner = holder?.owner ?? holder;
    owned.learn(node);
    if (isDefined(node)) index.add(node);
    nodeOf.set(change, node);
    return node;
  });
  for (const node of nodes.filter(isCreation))
    node.reliesOn = index
      .find(source.referencesIn(node.change))
      .filter(({ resource, owner }) => resource?.isSetting && !owner);
  for (const [at, change] of others.entries()) {
    const [node, named] = open(change, changes.length + at);
    for (const earlier of named.filter((one) => one.change.at < change.at))
      if (change.isUndone) earlier.wasRewritten = true;
      else earlier.followers.push(node);
  }
  return nodes;
}

/** The id of the other run that made a change, if another did. */
export const otherRunOf = ({ change }: Node): string | undefined =>
  'run' in change && typeof change.run === 'string' ? change.run : undefined;
