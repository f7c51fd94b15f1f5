import { rejected } from '../base/errors.ts';
import type { Intent } from './entries.ts';
import type { Journal } from './journal.ts';
import { leftMark } from './state.ts';

/** Records a person's answer about the first step in doubt. */
export function resolveDoubt(journal: Journal, tookEffect: boolean, values: Record<string, string>): Intent {
  const { intent } = [...journal.state.slots.values()].find((slot) => leftMark(slot) && slot.state !== 'done') ?? {};
  if (!intent) throw rejected('runs/no-doubt', `no step of run ${journal.state.header.id} is in doubt`);
  const { slot, step } = intent;
  const produces = step.produces ?? {};
  const missing = Object.keys(produces).filter((name) => !Object.hasOwn(values, name));
  if (!tookEffect) {
    journal.append({
      type: 'failed',
      slot,
      code: 'Resolved',
      message: 'a person found that it did not take effect',
      certain: true,
    });
  } else if (missing.length > 0) {
    const hint = `add ${missing.map((name) => `--var ${name}=…`).join(' ')}`;
    throw rejected(
      'usage/resolve',
      `step ${intent.number} (${intent.title}) should have produced ${missing.join(' and ')}`,
      hint,
    );
  } else journal.append({ type: 'done', slot, how: 'resolved', produces, values, secret: [] });
  return intent;
}
