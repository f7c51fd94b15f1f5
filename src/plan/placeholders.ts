import type { Step } from './schema.ts';

// `<<EOF>file` is a heredoc. `<!NAME>` is the escape for the text `<NAME>`.
const TOKEN = /(?<!<)<(!*)([A-Z][A-Z0-9_]*)>/g;

const VOID_TAGS = new Set(['BR', 'HR']);
const UNCLOSED_TAGS = new Set(['P', 'LI', 'TD', 'TH', 'TR', 'DT', 'DD', 'HTML', 'HEAD', 'BODY', 'OPTION']);

function isMarkup(name: string, text: string): boolean {
  return VOID_TAGS.has(name) || text.includes(`</${name}>`) || (UNCLOSED_TAGS.has(name) && /<\/[A-Z]\w*>/.test(text));
}

/** One pass over a text: what `replace` returns is never looked at again. Undefined leaves a placeholder as it is. */
export function replacePlaceholders(text: string, replace: (name: string) => string | undefined): string {
  return text.replace(TOKEN, (token, escapes: string, name: string) => {
    if (escapes) return `<${token.slice(2)}`;
    return isMarkup(name, text) ? token : (replace(name) ?? token);
  });
}

export function placeholdersIn(text: string): string[] {
  const names: string[] = [];
  if (text.includes('<')) replacePlaceholders(text, (name) => void names.push(name));
  return names;
}

export const hasPlaceholder = (text: string): boolean => placeholdersIn(text).length > 0;

/** The name, when the text is one placeholder and nothing else. */
export function solePlaceholder(text: string): string | undefined {
  const [name] = placeholdersIn(text);
  return text === `<${name}>` ? name : undefined;
}

export const namesUsedBy = (step: Pick<Step, 'args' | 'stdin'>): string[] => [
  ...new Set([...step.args, step.stdin ?? ''].flatMap(placeholdersIn)),
];

export const namesProducedBy = (steps: Step[]): Set<string> =>
  new Set(steps.flatMap((step) => Object.keys(step.produces ?? {})));

/** Text that means itself when it stands in a plan. */
export const literal = (text: string): string => text.replace(TOKEN, (token) => `<!${token.slice(1)}`);

export const untilNames = ({ until }: Step): string[] => placeholdersIn(JSON.stringify(until ?? null));
