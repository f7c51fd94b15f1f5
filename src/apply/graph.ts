import type { Cloud, Values } from '../clouds/cloud.ts';
import { bindPlain } from '../plan/bind.ts';
import { namesNeededBy, namesUsedBy, placeholdersIn } from '../plan/placeholders.ts';
import type { Step } from '../plan/schema.ts';

/** Things that some step has tied together, such as a role and its policy. Steps that alter them keep plan order. */
class Group {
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
class Names {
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

const rootsOf = (groups: (Group | undefined)[]): Set<Group> => new Set(groups.flatMap((group) => group?.root ?? []));

function withAncestors(groups: Set<Group>): Set<Group> {
  const all = new Set(groups);
  for (const group of all) for (const parent of group.parents) all.add(parent.root);
  return all;
}

const tokensOf = (text: string): string[] => text.toLowerCase().match(/[\w.<>-]+/g) ?? [];
/** A name is the last part of an ARN, a path or a URL, and the first of a host name. */
const keyOf = (name: string): string[] =>
  tokensOf(name)
    .slice(-1)
    .filter((token) => !/^<\w+>$/.test(token));
const mentionsIn = (text: string): string[] => tokensOf(text).flatMap((token) => [token, ...token.split('.', 1)]);

/** For each step, the indexes of the earlier steps that must have ended before it starts. */
export function orderOf(steps: Step[], cloud: Cloud, base: Values): number[][] {
  const produced = new Set(steps.flatMap(({ produces = {} }) => Object.keys(produces)));
  const spell = (text: string): string =>
    bindPlain(text, (name) => (produced.has(name) ? undefined : base.lookup(name)));
  const prints = steps.map((step) => cloud.footprint(step));
  const named = new Names();
  const serviceOf = (index: number): string => steps[index]?.args[0] ?? '';
  const groupsOf = (names: string[], index: number): Group[] =>
    names
      .map(spell)
      .flatMap(keyOf)
      .map((key) => named.of(key, serviceOf(index)));
  // All first, since a step may use an older thing before another alters it.
  for (const [index, { names }] of prints.entries()) groupsOf(names, index);
  const bound = new Map<string, Group>();
  const ids = new Map<string, number>();
  const fences = new Fences();

  return steps.map((step, index) => {
    const print = prints[index] ?? { acts: 'alone', names: [], mentions: [], implied: [] };
    const mentioned = rootsOf([
      ...namesNeededBy(step).map((name) => bound.get(name)),
      ...print.mentions
        .map(spell)
        .flatMap(mentionsIn)
        .flatMap((key) => named.anywhere(key)),
      ...print.implied.map((key) => named.of(key, '')),
      ...groupsOf(print.names, index),
    ]);
    // What a loop or a stored secret brings in is not known yet.
    const isOpaque =
      step.forEach !== undefined ||
      namesUsedBy(step).some((name) => !produced.has(name) && base.isSecret(name) && base.lookup(name) === undefined);
    const acts = isOpaque ? 'alone' : step.until && print.acts === 'read' ? 'wait' : print.acts;
    const own = acts === 'make' ? rootsOf(groupsOf(print.names, index)) : mentioned;
    const lineage = withAncestors(mentioned);
    // A read that names nothing which the plan has touched may be a list of anything.
    const subjects = rootsOf([
      ...print.names.flatMap(placeholdersIn).map((name) => bound.get(name)),
      ...groupsOf(print.names, index),
    ]);
    const isBroad = (acts === 'read' || acts === 'wait') && [...subjects].every(({ last }) => last === undefined);
    const needs = new Set([
      ...fences.pass(index, serviceOf(index), acts === 'alone' ? 'alone' : isBroad ? 'broad' : 'narrow'),
      ...(step.after ?? []).flatMap((id) => ids.get(id) ?? []),
      ...[...lineage].flatMap(({ last }) => last ?? []),
      ...[...own].flatMap(({ users }) => users),
    ]);

    const [group = new Group()] = own;
    for (const other of own) group.absorb(other);
    Object.assign(group, { last: index, users: [] });
    for (const parent of acts === 'wait' ? [] : lineage) {
      if (parent.root === group) continue;
      if (mentioned.has(parent)) group.parents.add(parent);
      parent.users.push(index);
    }
    for (const name of Object.keys(step.produces ?? {})) bound.set(name, group);
    if (step.id !== undefined) ids.set(step.id, index);
    return [...needs];
  });
}

/** Keeps plan order around the steps whose reach is not known. */
class Fences {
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
