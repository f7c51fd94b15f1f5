import { SECRET_NAME } from '../base/credentials.ts';
import { type Json, mapValues, own } from '../base/json.ts';
import { namesNeededBy, placeholdersIn } from './placeholders.ts';
import type { Plan } from './schema.ts';

/** A variable is a secret if the plan says so, or if it is named like one and the plan does not say otherwise. */
export function isSecretVar({ vars }: Plan, name: string): boolean {
  const { secret, from } = own(vars, name) ?? {};
  return from !== undefined || (secret ?? SECRET_NAME.test(name));
}

/** The names that a plan's steps, outputs and secret sources use. */
export function namesUsedIn({ commands, outputs = {}, vars = {} }: Plan): Set<string> {
  const texts = [...Object.values(outputs), ...Object.values(vars).map(({ from = '' }) => from)];
  return new Set([...commands.flatMap(namesNeededBy), ...texts.flatMap(placeholdersIn)]);
}

/** A value is the same whether a file gave it as a number or a flag gave it as text. */
export function asTexts(value: Json): Json {
  if (Array.isArray(value)) return value.map(asTexts);
  return typeof value === 'object' && value !== null ? mapValues(value, asTexts) : String(value);
}

/** A `from` that starts so holds the value itself, encrypted with the key of the state. A rollback writes these. */
export const SEALED_SOURCE = 'sealed:';
