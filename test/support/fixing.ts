import { expect } from 'vitest';
import { words } from '../../src/base/text.ts';
import { planUpdate } from '../../src/providers/cli-provider/bind-update.ts';
import { parseLine } from '../../src/providers/cli-provider/parse.ts';

/** Plans what puts back the drift of a run, and applies it. */
export async function fixDrift(w, run) {
  const { stdout, stderr } = await w.clanker(['drift', run, '--fix']);
  expect(stdout, stderr).not.toBe('');
  const { result } = await w.apply(stdout);
  expect(result.error).toBeUndefined();
}

export const driftOf = async (w, run) =>
  (await w.json('drift', run)).resources.filter(({ status }) => status !== 'same');

/**
 * What an edit of a command's flags leads to, with no cloud: the update, which the CLI's own grammar must accept, or
 * why there is none.
 */
export function deriveEdit({ grammar, resourceOf }, command, was, now, description = {}) {
  const parse = (args) => parseLine({ args }, { program: '', grammar, guess: ({ length }) => length });
  const [before, request] = [was, now].map((flags) => ({ args: words(`${command} ${flags}`) }));
  expect([before, request].flatMap(({ args }) => parse(args).problems)).toEqual([]);
  const plan = planUpdate({ before, request, changed: ['args'] }, { description }, ({ args }) =>
    resourceOf(parse(args)),
  );
  if (plan.is === 'replacement') return `replaced: ${plan.because}`;
  if (plan.unhandled.length > 0) return `unknown: ${plan.unhandled}`;
  expect(plan.steps.flatMap(({ args }) => parse(args).problems)).toEqual([]);
  return plan.steps.map(({ args }) => args.slice(words(command).length).join(' ')).join('; ');
}
