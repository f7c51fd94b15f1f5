import { mapStrings, stringsIn } from '../base/json.ts';
import type { Loop, Step, StepCommand } from './schema.ts';

/** A name, then perhaps a path into its value. A key may itself be a placeholder: `<RANGES.<STAGE>>`. */
export const REFERENCE = /[A-Z][A-Z0-9_]*(?:\.(?:[\w-]+|<[A-Z][A-Z0-9_]*>))*/.source;
// `<<EOF>file` is a heredoc. `<!NAME>` is the escape for the text `<NAME>`.
const TOKEN = new RegExp(`(?<!<)<(!*)(${REFERENCE})>`, 'g');
const VOID_TAGS = new Set(['BR', 'HR']);
const UNCLOSED_TAGS = new Set(['P', 'LI', 'TD', 'TH', 'TR', 'DT', 'DD', 'HTML', 'HEAD', 'BODY', 'OPTION']);

function isMarkup(name: string, text: string): boolean {
  return VOID_TAGS.has(name) || text.includes(`</${name}>`) || (UNCLOSED_TAGS.has(name) && /<\/[A-Z]\w*>/.test(text));
}

/** One pass over a text: what `replace` returns is never looked at again. Undefined leaves a placeholder as it is. */
export function replacePlaceholders(text: string, replace: (reference: string) => string | undefined): string {
  return text.replace(TOKEN, (token, escapes: string, name: string) => {
    if (escapes) return `<${token.slice(2)}`;
    return isMarkup(name, text) ? token : (replace(name) ?? token);
  });
}

export function referencesIn(text: string): string[] {
  const references: string[] = [];
  if (text.includes('<')) replacePlaceholders(text, (reference) => void references.push(reference));
  return references;
}

export const namesIn = (reference: string): string[] => reference.match(/(?<=^|<)\w+/g) ?? [];

export const placeholdersIn = (text: string): string[] => referencesIn(text).flatMap(namesIn);

export const hasPlaceholder = (text: string): boolean => placeholdersIn(text).length > 0;

/** The reference, when the text is one placeholder and nothing else. */
export function solePlaceholder(text: string): string | undefined {
  const [name] = referencesIn(text);
  return text === `<${name}>` ? name : undefined;
}

const textsIn = ({ args, stdin = '', remove = [] }: StepCommand): string[] => [...args, stdin, ...remove];

export const namesUsedBy = (step: StepCommand): string[] => [...new Set(textsIn(step).flatMap(placeholdersIn))];

/** The step with text in the place of some placeholders, or undefined if its command has none of them. */
export function withPlaceholdersReplaced(step: Step, texts: ReadonlyMap<string, string>): Step | undefined {
  if (texts.size === 0) return undefined;
  const replace = (text: string): string =>
    text.replace(TOKEN, (token, escapes: string, name: string) =>
      escapes || isMarkup(name, text) ? token : (texts.get(name) ?? token),
    );
  const [args, stdin] = [step.args.map(replace), step.stdin && replace(step.stdin)];
  const isSame = stdin === step.stdin && args.every((arg, i) => arg === step.args[i]);
  return isSame ? undefined : { ...step, args, ...(stdin && { stdin }) };
}

/** The step with other text for some references, wherever in it they stand. Escapes stay as they are. */
export function withReferencesReplaced(step: Step, replace: (reference: string) => string | undefined): Step {
  const inText = (text: string): string =>
    text.replace(TOKEN, (token, escapes: string, name: string) =>
      escapes || isMarkup(name, text) ? token : (replace(name) ?? token),
    );
  const { args, stdin, remove, produces, save, until } = step;
  const texts = JSON.parse(JSON.stringify({ args, stdin, remove, produces, save, until }));
  return { ...step, ...Object(mapStrings(texts, inText)) };
}

export const namesProducedBy = (steps: Step[]): Set<string> =>
  new Set(steps.flatMap((step) => Object.keys(step.produces ?? {})));

/** Text that means itself when it stands in a plan. */
export const literal = (text: string): string => text.replace(TOKEN, (token) => `<!${token.slice(1)}`);

export const referencesOf = (step: StepCommand): string[] => [...new Set(textsIn(step).flatMap(referencesIn))];

/** Outermost first. */
export const loopsOf = ({ forEach = [] }: Step): Loop[] => [forEach].flat();

export const namesBoundBy = ({ as }: Loop): string[] => [as, `${as}_INDEX`];

export const sourceNames = (loop: Loop): string[] => stringsIn(loop.in ?? loop.count).flatMap(placeholdersIn);

/** Every name that a step needs from outside itself, wherever in it that stands. */
export function namesNeededBy(step: Step): string[] {
  const texts = [
    ...Object.values(step.produces ?? {}),
    ...Object.values(step.save ?? {}),
    ...stringsIn(step.until?.values),
    ...stringsIn(step.until?.fail),
    step.until?.path ?? '',
  ];
  const inner = [...namesUsedBy(step), ...texts.flatMap(placeholdersIn)];
  const printed = placeholdersIn(step.print ?? '').filter((name) => !Object.hasOwn(step.produces ?? {}, name));
  const outside = (names: string[], loop: Loop): string[] => [
    ...sourceNames(loop),
    ...names.filter((name) => !namesBoundBy(loop).includes(name)),
  ];
  return [...new Set(loopsOf(step).reduceRight(outside, [...inner, ...printed]))];
}

/** The names that are looped over or counted. Such a name is a list, however few items its path finds. */
export const listNames = (steps: Step[]): Set<string> =>
  new Set(
    steps.flatMap((step) => [
      ...loopsOf(step).flatMap((loop) => (typeof loop.in === 'string' ? (solePlaceholder(loop.in) ?? []) : [])),
      ...referencesIn(JSON.stringify(step)).flatMap((reference) => /^(\w+)\.length$/.exec(reference)?.[1] ?? []),
    ]),
  );
