// What `graph.ts` keeps track of as it goes through a plan.

/** Things that some step has tied together, such as a role and its policy. Steps that alter them keep plan order. */
export class Group {
  /** The last step that made, altered or awaited it. */
  last: number | undefined;
  /** The steps that have built on it since. */
  users: number[] = [];
  /** What it was built on. */
  parents = new Set<Group>();
  #joined: Group | undefined;

  get root(): Group {
    let root: Group = this;
    while (root.#joined) root = root.#joined;
    if (root !== this) this.#joined = root;
    return root;
  }

  absorb(other: Group): void {
    if (other === this) return;
    other.#joined = this;
    for (const parent of other.parents) this.parents.add(parent);
  }
}

/** The thing that each name stands for, in each service that has one by that name. */
export class Names {
  readonly #groups = new Map<string, Map<string, Group>>();

  of(key: string, service: string): Group {
    const byService = this.#groups.get(key) ?? new Map<string, Group>();
    const group = byService.get(service) ?? new Group();
    this.#groups.set(key, byService.set(service, group));
    return group;
  }

  anywhere(key: string): Group[] {
    return [...(this.#groups.get(key)?.values() ?? [])];
  }
}

export const rootsOf = (groups: (Group | undefined)[]): Set<Group> =>
  new Set(groups.flatMap((group) => group?.root ?? []));

export function withAncestors(groups: Set<Group>): Set<Group> {
  const all = new Set(groups);
  for (const group of all) for (const parent of group.parents) all.add(parent.root);
  return all;
}

/** Keeps plan order around the steps whose reach is not known. */
export class Fences {
  #wall: number[] = [];
  #sinceWall: number[] = [];
  #sinceBroad: number[] = [];
  readonly #broadReads = new Map<string, number>();

  pass(index: number, service: string, reach: 'alone' | 'broad' | 'narrow'): number[] {
    const wall = this.#wall;
    if (reach === 'alone') {
      this.#wall = [index];
      this.#sinceBroad = [];
      return [...wall, ...this.#sinceWall.splice(0)];
    }
    const earlier = reach === 'broad' ? this.#sinceBroad.splice(0) : [this.#broadReads.get(service) ?? []].flat();
    if (reach === 'broad') this.#broadReads.set(service, index);
    this.#sinceWall.push(index);
    this.#sinceBroad.push(index);
    return [...wall, ...earlier];
  }
}
