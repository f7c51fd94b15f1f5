import { ClankerError } from '../base/errors.ts';
import { type Finding, say } from '../base/events.ts';
import { count } from '../base/text.ts';
import { type Checked, isGraphFinding } from '../check/check.ts';
import type { Job } from './conversation.ts';
import { repair } from './repair.ts';

const MOST_ROUNDS = 2;

/** The plan is fit to apply already, so a model that fails here costs no plan. */
export async function tryRepair(
  checked: Checked,
  faults: Finding[],
  job: Job,
  prompt: string,
): Promise<Checked | string> {
  try {
    return await repair(checked, faults, job, undefined, ['repairer', prompt]);
  } catch (thrown) {
    if (thrown instanceof ClankerError && thrown.code.startsWith('model/')) return thrown.message;
    throw thrown;
  }
}

/** Sends the graph's warnings back to the model, but for those in `accepted`. A repair is kept if it removes some. */
export async function repairGraph(
  draft: Checked,
  job: Job,
  accepted: Finding[],
  findingsOf: (checked: Checked) => Promise<Finding[]>,
): Promise<Checked> {
  const warningsOf = async (checked: Checked): Promise<Finding[]> =>
    (await findingsOf(checked)).filter(
      (one) => isGraphFinding(one) && !accepted.some(({ message }) => message === one.message),
    );
  let [best, warnings] = [draft, await warningsOf(draft)];
  for (let round = 0; round < MOST_ROUNDS && warnings.length > 0; round++) {
    job.host.notify({ type: 'activity', text: `Asking about ${count(warnings.length, 'warning')}` });
    const outcome = await tryRepair(best, warnings, job, 'graph');
    if (typeof outcome === 'string') say(job.host, 'info', `The draft stands as it is: ${outcome}`);
    if (typeof outcome === 'string' || JSON.stringify(outcome.plan.commands) === JSON.stringify(best.plan.commands))
      break;
    const left = await warningsOf(outcome);
    // A step that supplies one missing part may bring the next one to light.
    if (left.length > warnings.length || warnings.every(({ message }) => left.some((one) => one.message === message)))
      break;
    [best, warnings] = [outcome, left];
  }
  return best;
}
