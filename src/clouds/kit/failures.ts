import { type Json, tryJson } from '../../base/json.ts';
import { clip, formatDuration } from '../../base/text.ts';
import type { Failure } from '../cloud.ts';
import type { Exit } from '../spawn.ts';

/** `doubt` marks an error after which the cloud may have acted. The first rule that fits decides. */
export type Rule = [kind: Failure['kind'], pattern: RegExp, doubt?: 'doubt'];

export interface Faults {
  rules: Rule[];
  /** Errors that the cloud itself gave, or that came before anything was sent. After any other it may have acted. */
  definite: RegExp;
  code: RegExp;
  signIn: string;
}

export const timedOut = (timeoutMs: number | undefined): Failure => ({
  kind: 'timeout',
  code: 'Timeout',
  message: `no result after ${formatDuration(timeoutMs ?? 0)}`,
  hint: 'a longer --timeout gives each step more time',
  certain: false,
});

export function classify(text: string, { rules, definite, code, signIn }: Faults): Failure {
  const [kind = 'other', pattern, doubt] = rules.find(([, test]) => test.test(text)) ?? [];
  const hints: Partial<Record<Failure['kind'], string>> = {
    credentials: signIn,
    denied: 'this needs a permission or a higher quota from the owner of the account',
  };
  return {
    kind,
    code: code.exec(text)?.slice(1).find(Boolean) ?? (kind === 'transient' ? 'Network' : 'CliError'),
    message: clip(text, 2000),
    hint: hints[kind],
    certain: pattern ? doubt === undefined : definite.test(text),
  };
}

/** `said` is the part of what the CLI printed that is its error. */
export function failureOf(exit: Exit, said: string, faults: Faults, timeoutMs: number | undefined): Failure {
  if (exit.ended === 'timeout') return timedOut(timeoutMs);
  if (exit.ended === 'not-started') return { kind: 'other', code: 'CliError', message: exit.stderr, certain: true };
  if (exit.code !== undefined) return classify(said.trim() || `it ended with exit ${exit.code}`, faults);
  return { kind: 'transient', code: 'Network', message: 'the CLI was ended before it answered', certain: false };
}

export const outputOf = ({ stdout }: Exit): Json => tryJson(stdout) ?? (stdout.trim() || {});
