import { rejected } from '../base/errors.ts';
import { mapValues } from '../base/json.ts';
import { HIDDEN } from '../base/secrets.ts';
import type { Intent } from './entries.ts';
import type { Journal } from './journal.ts';
import { ABSENT, mayHaveChanged, openStepOf, type RunState, type StepRecord } from './state.ts';

/** The step that an answer is about: the first in doubt, or else one that was reconciled and lacks these values. */
export function stepToResolve(run: RunState, names: string[]): StepRecord | undefined {
  const sent = [...run.slots.values()].filter(mayHaveChanged);
  const lacks = ({ done }: StepRecord): boolean =>
    names.some((name) => done?.produces[name] !== undefined && done.values[name] === undefined);
  return sent.find(({ state }) => state !== 'done') ?? sent.find(lacks) ?? openStepOf(run);
}

export const stepWithProposedFix = (run: RunState): StepRecord | undefined =>
  [...run.slots.values()].findLast(({ state, fix }) => state !== 'done' && fix?.state === 'proposed');

/** Records whether a step took effect, and what it produced. `secretNames` are those of the given values that are secret. */
export function resolveDoubt(
  journal: Journal,
  tookEffect: boolean,
  given: Record<string, string>,
  secretNames: string[],
): Intent {
  const { intent, done } = stepToResolve(journal.state, tookEffect ? Object.keys(given) : []) ?? {};
  if (!intent) throw rejected('runs/no-doubt', `no step of run ${journal.state.header.id} is in doubt`);
  const { slot, step } = intent;
  const produces = done?.produces ?? step.produces ?? {};
  const values = { ...given, ...done?.values };
  const missing = Object.keys(produces).filter((name) => !Object.hasOwn(values, name));
  if (!tookEffect) {
    const message = 'a person found that it did not take effect';
    journal.append({ type: 'failed', slot, code: ABSENT, message, certain: true });
  } else if (missing.length > 0) {
    const hint = `add ${missing.map((name) => `--var ${name}=…`).join(' ')}`;
    throw rejected(
      'usage/resolve',
      `step ${intent.number} (${intent.title}) should have produced ${missing.join(' and ')}`,
      hint,
    );
  } else {
    const secret = [...new Set([...(done?.secret ?? []), ...secretNames])];
    const shown = mapValues(values, (value, name) => (secret.includes(name) ? HIDDEN : value));
    journal.append({ type: 'done', slot, how: done?.how ?? 'resolved', produces, values, secret }, { values: shown });
  }
  return intent;
}

/** Approves the fix that a run stopped at. The next apply runs it, through the gate like any other command. */
export function acceptFix(journal: Journal): Intent {
  const waiting = stepWithProposedFix(journal.state);
  if (!waiting?.fix) throw rejected('runs/no-fix', `run ${journal.state.header.id} has no fix waiting for approval`);
  journal.append({ type: 'fix', slot: waiting.intent.slot, state: 'accepted', fix: waiting.fix.fix });
  return waiting.intent;
}
