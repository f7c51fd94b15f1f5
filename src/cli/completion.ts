import type { Command, Option } from 'commander';
import { PRESETS } from '../llm/presets.ts';

type Candidate = [word: string, description: string];

/** Tells the shell's script to offer file names. */
const FILES: Candidate = [':files', ''];
const TAKES_FILE = /^(file|dir|repo|place)$/;
const MOST_RUNS = 20;

/** Prints what may complete a command line, a word and a description to a line. The last of `words` is being typed. */
export async function printCompletions(words: string[], program: Command): Promise<void> {
  // Older PowerShells drop an empty argument, so every script puts a mark before the last word.
  const last = (words.at(-1) ?? '').replace(/^=/, '');
  const [, flag, typed = last] = /^(--[\w-]+)=(.*)$/.exec(last) ?? [];
  const before = joined(words.slice(0, -1)).flatMap(
    (word) => /^(--[\w-]+)=(.+)$/.exec(word)?.slice(1) ?? word.replace(/^(--[\w-]+)=$/, '$1'),
  );
  const candidates = await candidatesFor(flag ? [...before, flag] : before, typed, program);
  const lines = candidates
    .filter((candidate) => candidate === FILES || candidate[0].startsWith(typed))
    .map(([word, description]) => `${flag && word !== FILES[0] ? `${flag}=` : ''}${word}\t${description}\n`);
  process.stdout.write(lines.join(''));
}

/** Bash splits words at `=` and `:`. */
function joined(parts: string[]): string[] {
  const isSign = (part = ''): boolean => /^[=:]+$/.test(part);
  const words: string[] = [];
  for (const [i, part] of parts.entries())
    words.push(isSign(part) || isSign(parts[i - 1]) ? (words.pop() ?? '') + part : part);
  return words;
}

async function candidatesFor(before: string[], typed: string, program: Command): Promise<Candidate[]> {
  const help = program.createHelp();
  const path = [program];
  const optionNamed = (word: string): Option | undefined =>
    path.flatMap(({ options }) => options).find(({ long }) => long === word);
  let [command, given] = [program, 0];
  let awaitsValue: Option | undefined;
  for (const word of before) {
    if (word === 'help' && command === program) continue;
    const inner = given === 0 && !awaitsValue ? command.commands.find((one) => one.name() === word) : undefined;
    if (inner) {
      command = inner;
      path.push(inner);
    } else if (!awaitsValue && (word === '-' || !word.startsWith('-'))) given++;
    awaitsValue = !awaitsValue && optionNamed(word)?.required ? optionNamed(word) : undefined;
  }
  if (awaitsValue?.long === '--ai-profile') return valuesFor('', Object.keys(PRESETS), before);
  if (awaitsValue) return valuesFor(/<(\w+)/.exec(awaitsValue.flags)?.[1] ?? '', awaitsValue.argChoices, before);
  if (typed.startsWith('-'))
    return path
      .flatMap((one) => (one === command ? help.visibleOptions(one) : one.options.filter(({ hidden }) => !hidden)))
      .flatMap(({ long, description }): Candidate[] => (long ? [[long, description]] : []));
  if (command.commands.length > 0)
    return given > 0 ? [] : help.visibleCommands(command).map((one) => [one.name(), one.description()]);
  const argument = command.registeredArguments[given];
  return argument ? valuesFor(argument.name(), argument.argChoices, before) : [];
}

async function valuesFor(name: string, choices: string[] | undefined, before: string[]): Promise<Candidate[]> {
  const known =
    choices ?? (name === 'role' || name === 'roles' ? (await import('../base/config/schema.ts')).ROLES : undefined);
  if (known) return known.map((choice) => [choice, '']);
  if (name !== 'run') return TAKES_FILE.test(name) ? [FILES] : [];
  // A key press must not wait for the network, so shared state is not asked.
  const state = before.includes('--state')
    ? before[before.indexOf('--state') + 1]
    : process.env.CLANKER_STATE || undefined;
  const runs = state?.includes('://') ? [] : await localRuns(state).catch(() => []);
  return [['last', 'the run that was applied last'], ...runs];
}

async function localRuns(folder: string | undefined): Promise<Candidate[]> {
  const [{ inFolder }, { Store }, { clip, oneLine }] = await Promise.all([
    import('../runs/folder.ts'),
    import('../runs/store.ts'),
    import('../base/text.ts'),
  ]);
  const headers = (await new Store(inFolder(folder)).headers()).filter(({ id }) => /^\w+$/.test(id));
  return headers
    .slice(0, MOST_RUNS)
    .map(({ id, at, question = '' }) => [id, clip(oneLine(`${at.slice(0, 10)} ${question}`), 60)]);
}
