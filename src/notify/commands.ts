import { mayNameSecret } from '../base/credentials.ts';
import type { Problem } from '../base/events.ts';
import { system } from '../base/system/index.ts';

/** Not quoted, so that a shell refuses the command until a person has put the value back. */
const WITHHELD = '<value>';

const KEY_FLAG = /^--[\w-]+-key$/;
// A query in an address may be a token, and the others could end a code block or mention someone.
const UNSAFE = /:\/\/.*\?|[`<\p{Cc}]/u;

export interface CommandRules {
  hide(text: string): string;
  /** Whether the plan takes a variable as a secret. */
  isSecret?(name: string): boolean;
}

export const isSafeWord = (word: string, hide: CommandRules['hide']): boolean =>
  !UNSAFE.test(word) && hide(word) === word;

/** The command line for some arguments, with no secret in it. */
export function safeCommand(args: string[], { hide, isSecret }: CommandRules): string {
  const isSafe = (word: string): boolean => isSafeWord(word, hide);
  const assignment = (pair: string): string => {
    const [name = ''] = pair.split('=');
    // The two flags lead to the same run only for a secret; any other value tells runs apart.
    if (isSecret?.(name)) return `--secret ${name}`;
    return `--var ${isSafe(pair) && !mayNameSecret(name) ? system.quote(pair) : `${name}=${WITHHELD}`}`;
  };
  const words = args.flatMap((word) => /^(--[\w-]+)=(.*)$/s.exec(word)?.slice(1) ?? word);
  const shown = words.flatMap((word, i) => {
    const before = words[i - 1] ?? '';
    if (word === '--var' || KEY_FLAG.test(word) || KEY_FLAG.test(before)) return [];
    if (before === '--var') return assignment(word);
    return isSafe(word) ? system.quote(word) : WITHHELD;
  });
  return ['clanker', ...shown].join(' ');
}

// By code, and from the end of the hint, so that a cloud's words cannot make up a command.
const RESOLUTIONS = new Map<string, (hint: string) => string[][]>([
  ['step/in-doubt', () => [['--done'], ['--not-done']]],
  ['step/blocked', (hint) => (/\naccept it with: [^\n]+ --accept-fix$/.test(hint) ? [['--accept-fix']] : [])],
  [
    'wiring/no-match',
    (hint) => {
      const name = /--done --var (\w+)=…$/.exec(hint)?.[1];
      return name ? [['--done', '--var', `${name}=${WITHHELD}`]] : [];
    },
  ],
]);

/** The `runs resolve` commands among which a person has to choose. `route` leads to the run's state. */
export function resolveCommands(
  run: string,
  { code, hint = '' }: Problem,
  route: string[],
  rules: CommandRules,
): string[] {
  const start = safeCommand(['runs', 'resolve', run], rules);
  const end = safeCommand(route, rules).replace(/^clanker/, '');
  return (RESOLUTIONS.get(code)?.(hint) ?? []).map((flags) => `${start} ${flags.join(' ')}${end}`);
}
