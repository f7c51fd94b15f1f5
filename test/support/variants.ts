import { sha256 } from '../../src/base/text.ts';

/** Makes the choices of one side. A family must ask in the same order on both sides. */
export interface Chooser {
  /** B mostly differs from A. */
  pick<T>(...options: T[]): T;
  /** B differs from A in one case of three. For what forces a replacement, which hides the changes in place. */
  seldom<T>(...options: T[]): T;
  /** A flag with one of these values, or no flag. */
  maybe(flag: string, ...values: unknown[]): string[];
  /** The same, for B alone. For what the emulator cannot turn on again once it is off. */
  added(flag: string, ...values: unknown[]): string[];
  /** One of a few sets of tags, which may be empty. */
  tags(): Record<string, string>;
}

export type Family = (choose: Chooser) => (object | false | undefined)[];

export const flag = (name: string, value: unknown): string[] => [
  name,
  typeof value === 'object' ? JSON.stringify(value) : String(value),
];

const TAG_SETS = [{}, { team: 'red' }, { team: 'blue', tier: 'gold' }, { tier: 'gold', 'cost.centre': '7' }];

export function chooser(seed: string, side: 'a' | 'b'): Chooser {
  let asked = 0;
  const draw = (below: number): number => Number.parseInt(sha256(`${seed} ${asked++}`).slice(0, 8), 16) % below;
  const among =
    (sixths: number) =>
    <T>(...options: T[]): T => {
      const [first, shift, differs] = [draw(options.length), 1 + draw(options.length - 1), draw(6) < sixths];
      return options[side === 'b' && differs ? (first + shift) % options.length : first];
    };
  const pick = among(5);
  return {
    pick,
    seldom: among(2),
    maybe: (name, ...values) => pick([], ...values.map((value) => flag(name, value))),
    added: (name, ...values) => pick([], ...values.map((value) => (side === 'b' ? flag(name, value) : []))),
    tags: () => pick(...TAG_SETS),
  };
}

/** `at('queue', 'sqs create-queue', flag('--tags', tags), { URL: '$.QueueUrl' })`. Texts are split at spaces. */
export function at(id: string, ...parts: (string | string[] | object)[]) {
  const produces = parts.find((part) => typeof part === 'object' && !Array.isArray(part));
  const args = parts.flatMap((part) =>
    typeof part === 'string' ? part.split(' ').filter(Boolean) : Array.isArray(part) ? part : [],
  );
  return { id, args, ...(produces && { produces }) };
}

export const pairs = (tags: object, key = 'Key', value = 'Value'): object[] =>
  Object.entries(tags).map(([name, text]) => ({ [key]: name, [value]: text }));

/** No flag for a map or a list with nothing in it. */
export const unlessEmpty = (name: string, value: object): string[] =>
  Object.values(value).some((item) => item !== undefined) ? flag(name, value) : [];

export const tagMap = (tags: object): string[] => unlessEmpty('--tags', tags);
export const tagList = (tags: object, ...names: string[]): string[] => unlessEmpty('--tags', pairs(tags, ...names));

/** The name is how the account's reader tells it from others. */
export const ec2Tags = (ResourceType: string, Name: string, tags: object = {}): string[] =>
  flag('--tag-specifications', [{ ResourceType, Tags: pairs({ Name, ...tags }) }]);

export const allowing = (Action: string, more: object = { Resource: '*' }) => ({
  Version: '2012-10-17',
  Statement: [{ Effect: 'Allow', Action, ...more }],
});
