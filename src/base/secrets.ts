import { type Json, mapStrings } from './json.ts';

export const HIDDEN = '[secret]';

// Hiding every "1" or "on" would wreck the output; such values are hidden by name where they are bound.
const SHORTEST = 4;

/** Knows the secret values that this process has met, and takes them out of any text. */
export class Secrets {
  readonly #spellings = new Set<string>();
  #longestFirst: string[] = [];

  readonly #names: string[] = [];

  /** Tells it the names of the plan's resources, which look-ups and outputs need whole. */
  protect(names: string[]): void {
    this.#names.push(...names);
  }

  /** For what is only likely a secret. If it is part of a resource's name, the guess was wrong. */
  suspect(value: string): void {
    if (!this.#names.some((name) => name.includes(value))) this.add(value);
  }

  add(value: string): void {
    if (value.length < SHORTEST || this.#spellings.has(value)) return;
    const inJson = (text: string): string => JSON.stringify(text).slice(1, -1);
    const base64 = Buffer.from(value).toString('base64');
    const inUrl = new URLSearchParams({ v: value }).toString().slice(2);
    for (const form of [value, inJson(value), inJson(inJson(value)), base64, inUrl]) this.#spellings.add(form);
    this.#longestFirst = [...this.#spellings].sort((a, b) => b.length - a.length);
  }

  redact(text: string): string {
    return this.#longestFirst.reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text);
  }

  redactJson(value: Json): Json {
    return this.#longestFirst.length === 0 ? value : mapStrings(value, (text) => this.redact(text));
  }
}
