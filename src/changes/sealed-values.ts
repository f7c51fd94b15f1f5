import type { Plan } from '../plan/schema.ts';
import { SEALED_SOURCE } from '../plan/vars.ts';
import type { KeySource } from '../runs/backend.ts';
import { encrypt } from '../runs/seal.ts';

/** The secret values that a rollback or an update writes. Each is in the plan as a variable, encrypted with the state's key. */
export class SealedValues {
  readonly vars: NonNullable<Plan['vars']> = {};
  readonly #names = new Map<string, string>();

  constructor(readonly keys: KeySource) {}

  nameFor(value: string): string | undefined {
    const key = this.keys(true);
    if (!key) return undefined;
    const name = this.#names.get(value) ?? `RESTORED_${this.#names.size + 1}`;
    this.#names.set(value, name);
    this.vars[name] ??= { from: SEALED_SOURCE + encrypt(value, key) };
    return name;
  }
}
