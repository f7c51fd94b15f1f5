import * as z from 'zod';
import { rejected } from '../base/errors.ts';
import { type Finding, say } from '../base/events.ts';
import { asList, type Json, type JsonObject } from '../base/json.ts';
import { count } from '../base/text.ts';
import { type Checked, check, errorsIn } from '../check/check.ts';
import type { Plan, Step } from '../plan/schema.ts';
import {
  askModel,
  askModelAlone,
  bodyOf,
  isBadReply,
  type Job,
  listPlan,
  signaturesOf,
  stepsOf,
} from './conversation.ts';
import { Repair, Script } from './replies.ts';

const MOST_REPAIRS = 3;

const Edits = z.array(z.object({ step: z.int(), commands: z.custom<Json>().default([]) }));

/** Sends errors back to the model until they are gone or the tries are. */
export async function repairErrors(start: Checked, job: Job): Promise<Checked> {
  let best = start;
  let refusal: string | undefined;
  for (let round = 0; round < MOST_REPAIRS && !best.ok; round++) {
    const errors = errorsIn(best.findings);
    // Whether to destroy is the user's decision; a plan with that part left out would not be what they asked for.
    if (errors.some(({ code }) => code === 'policy/destroy')) break;
    job.host.notify({ type: 'activity', text: `Asking for a repair of ${count(errors.length, 'error')}` });
    const outcome = await repair(best, errors, job, refusal);
    refusal = typeof outcome === 'string' ? outcome : undefined;
    if (typeof outcome === 'string') say(job.host, 'info', `A repair was refused: ${outcome}`);
    else best = outcome;
  }
  return best;
}

/** One try at fixing some faults: the better plan, or why the model's answer was not taken. */
export async function repair(
  checked: Checked,
  faults: Finding[],
  job: Job,
  refusal?: string,
  prompts = ['repairer'],
): Promise<Checked | string> {
  const script = faults.find(({ code }) => code === 'wiring/script');
  try {
    const plan = script
      ? await repairScript(checked, script, job)
      : await repairSteps(checked, faults, job, refusal, prompts);
    const next = check(plan, { ...job, fix: true });
    // Doing less is just what a plan that would lose too much must do.
    const loss = prompts.includes('losses') ? undefined : lossIn(checked, next, faults);
    if (loss) return loss;
    const errors = errorsIn(next.findings);
    if (errors.length > errorsIn(checked.findings).length)
      return `it adds errors: ${errors.map(({ message }) => message).join('; ')}`;
    // Step numbers may have moved, so earlier fixes keep only their text.
    const earlier = checked.fixes.map((fix) =>
      next.commands.length === checked.commands.length ? fix : { ...fix, step: null },
    );
    return { ...next, fixes: [...earlier, ...next.fixes] };
  } catch (error) {
    if (!isBadReply(error)) throw error;
    return error.message;
  }
}

/** The model sees the script and nothing else, so it can damage nothing else. */
async function repairScript({ plan, commands }: Checked, { step: number, message }: Finding, job: Job): Promise<Plan> {
  const index = (number ?? 0) - 1;
  const { script } = await askModelAlone(
    job,
    ['script-repairer'],
    { script: commands[index]?.script?.text, fault: message },
    Script,
  );
  if (typeof script !== 'string' || script.trim() === '') throw rejected('model/unfit', 'the reply has no "script"');
  return {
    ...plan,
    commands: plan.commands.map((step, i) => (i === index ? job.cloud.withScript(step, script) : step)),
  };
}

async function repairSteps(
  { plan, commands }: Checked,
  faults: Finding[],
  job: Job,
  refusal: string | undefined,
  prompts: string[],
): Promise<Plan> {
  const meant = faults.flatMap(({ step, hint }) => {
    const title = commands[(step ?? 0) - 1]?.title ?? '';
    const suggested = /did you mean ([a-z0-9 -]+)\?/.exec(hint ?? '')?.[1] ?? '';
    return [title, suggested, `${title.replace(/ .*/, '')} ${suggested}`];
  });
  const sections = {
    plan: listPlan(plan),
    faults: faults
      .map(
        ({ step, message, hint }) =>
          `${step === null ? 'plan' : `step ${step}`}: ${message}${hint ? ` (${hint})` : ''}`,
      )
      .join('\n'),
    signatures: signaturesOf(job, meant),
    'why-your-last-repair-was-refused': refusal,
  };
  const reply = await askModel(job, prompts, sections, Repair);
  const steps = editedSteps(plan.commands, reply);
  const { vars, outputs } = bodyOf({ ...reply, commands: JSON.parse(JSON.stringify(steps)) });
  return {
    ...plan,
    commands: steps,
    vars: vars ? { ...plan.vars, ...vars } : plan.vars,
    outputs: outputs ?? plan.outputs,
  };
}

export function editedSteps(steps: Step[], reply: JsonObject): Step[] {
  // Some models answer with the whole plan whatever they are asked.
  if (asList(reply.edits).length === 0 && (reply.edits === undefined || asList(reply.commands).length > 0))
    return stepsOf(reply.commands);
  const edits = Edits.safeParse(reply.edits).data;
  if (!edits?.every(({ step }) => step >= 1 && step <= steps.length))
    throw rejected('model/unfit', 'an edit names no step of the plan');
  return steps.flatMap((step, i) => {
    const own = edits.filter((edit) => edit.step === i + 1);
    return own.length === 0 ? step : own.flatMap((edit) => stepsOf(edit.commands));
  });
}

/** Deleting steps is the easiest way to make errors go, and it leaves a plan that does less than was asked. */
function lossIn(before: Checked, after: Checked, faults: Finding[]): string | undefined {
  const left = after.commands.map(({ title }) => title);
  const faulty = (i: number, kind = ''): boolean =>
    faults.some(({ step, code }) => step === i + 1 && code.startsWith(kind));
  for (const [i, { title }] of before.commands.entries()) {
    if (faulty(i)) continue;
    if (!left.includes(title)) return `it loses step ${i + 1} (${title}), which had no fault`;
    left.splice(left.indexOf(title), 1);
  }
  const owed = before.commands.filter(({ effect }, i) => faulty(i) && !faulty(i, 'policy/') && effect !== 'read');
  return left.length < owed.length ? 'it drops a faulty step instead of fixing it' : undefined;
}
