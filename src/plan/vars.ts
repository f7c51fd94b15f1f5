import { own } from '../base/json.ts';
import { SECRET_NAME } from '../base/secrets.ts';
import type { Plan } from './schema.ts';

/** A variable is a secret if the plan says so, or if it is named like one and the plan does not say otherwise. */
export function isSecretVar({ vars }: Plan, name: string): boolean {
  const { secret, from } = own(vars, name) ?? {};
  return from !== undefined || (secret ?? SECRET_NAME.test(name));
}
