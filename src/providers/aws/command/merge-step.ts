import { canonical } from '../../../base/json.ts';
import type { StepCommand } from '../../../plan/schema.ts';
import { type Command, error, type Issue } from '../../cloud.ts';
import { kebab } from '../cli/shapes.ts';
import { keysOf } from '../resources/address.ts';
import { mergingOf } from '../resources/merging.ts';
import { TYPES_BY_TITLE } from '../resources/resource-types.ts';
import { takesBase64 } from '../run/blobs.ts';
import { type Parsed, param } from './parse.ts';

// What these name is supplied by the merge, and the merged value is checked in full.
const ABOUT_MISSING_PARTS = ['syntax/missing-key', 'syntax/missing-flag'];

/** A command as a step with `merge` means it: its values are only parts. */
export function asMerge(command: Command, parsed: Parsed, { merge, remove = [] }: StepCommand): Command {
  if (!merge) return command;
  const type = TYPES_BY_TITLE.get(parsed.title);
  const merging = command.effect === 'destroy' ? undefined : mergingOf(type);
  const identity = canonical([command.identity, 'merge', remove]);
  if (!type || merging !== 'rewrites') return { ...command, merging, identity };
  const required = parsed.spec?.api?.input?.required ?? [];
  const lacking = [...keysOf(type), 'AttributeName'].filter(
    (key) => required.includes(key) && param(parsed, kebab(key)) === undefined,
  );
  const problems: Issue[] = [
    ...command.problems.filter(({ code }) => !ABOUT_MISSING_PARTS.includes(code)),
    ...lacking.map((key) => error('syntax/missing-flag', `${parsed.title} needs --${kebab(key)}`)),
    ...unmergeableFlags(parsed).map((name) =>
      error('syntax/merge', `--${name} cannot be used with "merge"`, "give the value in the operation's own parameter"),
    ),
  ];
  return { ...command, merging, identity, problems };
}

/** The CLI's own flags stand for no parameter, and base64 would mix two spellings in one value. */
const unmergeableFlags = (parsed: Parsed): string[] => [
  ...parsed.options
    .filter(({ name, flag }) => flag && !flag.member && !name.startsWith('cli-input-'))
    .map(({ name }) => name),
  ...(takesBase64(parsed) ? ['cli-binary-format'] : []),
];
