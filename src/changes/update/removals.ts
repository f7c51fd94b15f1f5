import { labelOf } from '../../resources/change.ts';
import { isCreation, type Node } from '../../resources/graph.ts';
import type { Resource } from '../../resources/resource.ts';
import type { RollbackOptions } from '../../resources/rollback/decision.ts';
import { planRemovals } from '../../resources/update/removal.ts';
import type { Draft } from './draft.ts';

/** What an update undoes of the version before. Most of it goes last, once nothing refers to it. */
export class Removals {
  readonly #later = new Set<Node>();
  readonly #removed = new Set<Node>();
  readonly #names = new Set<string>();
  readonly #written = new Map<string, Set<string> | true>();

  constructor(
    readonly draft: Draft,
    readonly options: RollbackOptions,
  ) {}

  /** It is gone by the time of the step that is being planned. */
  hasRemoved = (node: Node): boolean => this.#removed.has(node);

  hasRemovedName = (name: string): boolean => this.#names.has(name);

  isLeaving = (node: Node): boolean => this.#removed.has(node) || this.#later.has(node);

  /** Told of what each step of the edited plan writes. */
  noteWritten(resource: Resource | undefined): void {
    const [key] = resource?.keys ?? [];
    if (key === undefined || resource?.action === 'delete') return;
    const known = this.#written.get(key) ?? new Set<string>();
    if (known !== true) for (const name of resource?.scope ?? []) known.add(name);
    this.#written.set(key, resource?.scope ? known : true);
  }

  later(node: Node): void {
    this.#later.add(node);
  }

  /** Someone else has removed it, and its settings with it. */
  forget(node: Node): void {
    for (const one of [node, ...node.followers.filter(({ owner }) => owner === node)]) {
      this.#note(one);
      this.draft.removes[one.change.slot] = [];
    }
  }

  #note(node: Node): void {
    this.#removed.add(node);
    this.#later.delete(node);
    for (const name of isCreation(node) ? node.resource.names : []) this.#names.add(name);
  }

  /** For what must make way for its replacement. */
  now(nodes: Node[]): Promise<void> {
    return this.#plan(nodes, new Map());
  }

  /** `carried` are the changes that stay. */
  async finish(carried: ReadonlySet<Node>): Promise<void> {
    for (const { parent, change } of carried)
      if (parent && this.#later.has(parent) && isCreation(parent))
        this.draft.obstacles.push({
          code: 'update/underivable',
          message: `the earlier ${labelOf(parent.change)} is undone, but the plan still has ${labelOf(change)}, which acts on its resource`,
          hint: 'edit or drop that step too',
        });
    await this.#plan([...this.#later], this.#written);
  }

  async #plan(given: Node[], written: Map<string, Set<string> | true>): Promise<void> {
    const nodes = given.filter((node) => !this.#removed.has(node));
    if (nodes.length === 0) return;
    for (const node of nodes) this.#note(node);
    const rollback = await planRemovals(nodes, written, this.options);
    const owners = new Map(nodes.map(({ change, owner }) => [change.slot, owner?.change.slot ?? change.slot]));
    this.draft.remove([...owners.keys()], (slot) => owners.get(slot) ?? slot, rollback);
  }
}
