import type { Resource } from '../../resources/resource.ts';
import { isWithin } from '../../resources/settings.ts';

/** What the update writes so far, so that a later step of the plan which wrote the same has the last word again. */
export class Touched {
  readonly #settings = new Map<string, Set<string>>();
  readonly #names = new Set<string>();

  add({ keys, handles, parents, names }: Resource, settings: string[]): void {
    for (const key of [...keys, ...handles, ...parents])
      this.#settings.set(key, new Set([...(this.#settings.get(key) ?? []), ...settings]));
    for (const name of names) this.#names.add(name);
  }

  hasName(name: string): boolean {
    return this.#names.has(name);
  }

  hasAny({ keys, handles }: Resource): boolean {
    return [...keys, ...handles].some((key) => this.#settings.has(key));
  }

  /** Whether a step that has not been edited must be sent again all the same. */
  overtakes({ keys, parents, scope, parentSetting, version, isSetting, isLink }: Resource): boolean {
    if (version === 'snapshot') return parents.some((key) => this.#settings.has(key));
    if (!isSetting || isLink) return false;
    const written = [...keys, ...parents].flatMap((key) => [...(this.#settings.get(key) ?? [])]);
    const own = [scope ?? [], parentSetting ?? []].flat();
    return (
      (!scope && keys.some((key) => this.#settings.has(key))) ||
      own.some((name) => written.some((other) => isWithin(name, other)))
    );
  }
}
