import { rejected } from '../../base/errors.ts';
import { type Json, mapStrings, stringsIn } from '../../base/json.ts';
import { literal } from '../../plan/placeholders.ts';
import type { Plan } from '../../plan/schema.ts';
import { holdsSecret } from '../../resources/settings.ts';
import type { SealedValues } from '../sealed-values.ts';

type Variable = NonNullable<Plan['vars']>[string];

/** `new`: a step of the update produces it. `given`: a secret that the user or a store gives. `sealed`: a secret that is known. */
type Meaning = { path: string[] } & (
  | { is: 'new'; name: string }
  | { is: 'given'; name: string; variable: Variable }
  | { is: 'sealed'; value: string }
);

// Some providers lower the case of names.
const SYMBOL = /clanker_value_(\d+)_/gi;

/**
 * While an update is planned, a plain text stands in for each value that the plan may not or cannot spell out. So it
 * passes through requests as any value does, and becomes a placeholder only when a step is written.
 */
export class Symbols {
  readonly #meanings: Meaning[] = [];
  readonly #known = new Map<string, string>();
  readonly #vars: NonNullable<Plan['vars']> = {};

  constructor(readonly sealed: SealedValues) {}

  #symbolFor(meaning: Meaning): string {
    const key = JSON.stringify(meaning);
    const symbol = this.#known.get(key) ?? `CLANKER_VALUE_${this.#meanings.push(meaning) - 1}_`;
    this.#known.set(key, symbol);
    return symbol;
  }

  #meaningOf(value: Json | undefined): Meaning | undefined {
    const [, index] = (typeof value === 'string' && /^CLANKER_VALUE_(\d+)_$/.exec(value)) || [];
    return index === undefined ? undefined : this.#meanings[Number(index)];
  }

  produced = (name: string): string => this.#symbolFor({ is: 'new', name, path: [] });

  given = (name: string, variable: Variable): string => this.#symbolFor({ is: 'given', name, variable, path: [] });

  /** A value with a symbol for each text in it, or for each that holds one of some secrets. */
  hide = (value: Json, secrets?: string[]): Json =>
    mapStrings(value, (text) =>
      !secrets || holdsSecret(text, secrets) ? this.#symbolFor({ is: 'sealed', value: text, path: [] }) : text,
    );

  /** The symbol for a field of a symbol; undefined for any other value. */
  field(value: Json | undefined, path: string[]): string | undefined {
    const meaning = this.#meaningOf(value);
    return meaning && this.#symbolFor({ ...meaning, path: [...meaning.path, ...path] });
  }

  isNew = (value: Json | undefined): boolean =>
    stringsIn(value).some((text) =>
      [...text.matchAll(SYMBOL)].some(([, index]) => this.#meanings[Number(index)]?.is === 'new'),
    );

  isIn = (value: Json | undefined): boolean => stringsIn(value).some((text) => text.search(SYMBOL) >= 0);

  /** A plan's variable for a value that cannot simply be written into a step. */
  variableFor(value: Json): string {
    const name = `VALUE_${Object.keys(this.#vars).length + 1}`;
    this.#vars[name] = { default: value, secret: false };
    return name;
  }

  /** Text of a step, with a placeholder for each symbol. */
  written = (text: string): string =>
    text.replace(SYMBOL, (symbol, index: string) => {
      const meaning = this.#meanings[Number(index)];
      if (!meaning) return symbol;
      if (meaning.is === 'given') this.#vars[meaning.name] = meaning.variable;
      const name = meaning.is === 'sealed' ? this.sealed.nameFor(meaning.value) : meaning.name;
      if (name === undefined)
        throw rejected(
          'policy/shared-secret',
          'the update writes a secret, and the shared state has no key to encrypt it with',
        );
      return `<${[name, ...meaning.path].join('.')}>`;
    });

  /** Plain data in the form that a plan gives it. */
  asTemplate = (value: Json): Json => mapStrings(value, (text) => this.written(literal(text)));

  get vars(): NonNullable<Plan['vars']> {
    return { ...this.#vars, ...this.sealed.vars };
  }
}
