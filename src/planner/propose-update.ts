import * as z from 'zod';
import { ClankerError } from '../base/errors.ts';
import { type Host, say } from '../base/events.ts';
import { asList } from '../base/json.ts';
import { scrub } from '../base/scrub.ts';
import type { Goal } from '../changes/update/plan-update.ts';
import { type RunPolicy, violations } from '../check/gate.ts';
import type { Model } from '../llm/model.ts';
import { namesUsedBy } from '../plan/placeholders.ts';
import { readValue } from '../plan/read.ts';
import type { Step } from '../plan/schema.ts';
import type { Cloud } from '../providers/cloud.ts';
import { stepsOf } from './conversation.ts';
import { Batch } from './replies.ts';

interface Proposing {
  cloud: Cloud;
  host: Host;
  runPolicy: RunPolicy;
  /** Opened only when a change needs it. */
  model(): Promise<Model | undefined>;
}

const Reply = z.looseObject({ commands: z.array(z.json()) });

/** Why a proposal may not go into a plan. A model never destroys, and uses no value that the step did not. */
function faultIn(steps: Step[], edited: Step, { cloud, runPolicy }: Proposing): string | undefined {
  const known = new Set([...namesUsedBy(edited), 'REGION', 'ACCOUNT_ID']);
  for (const step of steps) {
    const command = cloud.describe(step);
    const [issue] = [
      ...violations(command, { ...runPolicy, destroyer: false }),
      ...command.problems.filter(({ severity }) => severity === 'error'),
    ];
    const unknown = namesUsedBy(step).find((name) => !known.has(name));
    if (issue || unknown) return issue?.message ?? `<${unknown}> has no value`;
    for (const name of Object.keys(step.produces ?? {})) known.add(name);
  }
  return steps.some((step) => cloud.describe(step).effect !== 'read') ? undefined : 'it changes nothing';
}

/** Asks a model, if one is configured, for the steps of a change that no definition covers. */
export const proposalsBy =
  (proposing: Proposing): Goal['propose'] =>
  (draft) =>
  async (wanted, { record: { intent, done } }, unhandled) => {
    const { cloud, host } = proposing;
    const edited = draft.stepOf(wanted);
    let fault: string | undefined;
    try {
      const model = await proposing.model();
      for (let tries = 0; model && tries < 2; tries++) {
        host.notify({ type: 'activity', text: `Asking ${model.labelOf('planner')} about step ${wanted.number}` });
        const values = Object.entries(done?.values ?? {}).filter(([name]) => !done?.secret.includes(name));
        const sections = {
          before: JSON.stringify(scrub(intent.ran)),
          after: JSON.stringify(edited.args),
          resource: JSON.stringify(scrub({ id: done?.seen?.id ?? null, ...Object.fromEntries(values) })),
          changes: unhandled.join(', '),
          'fault-in-your-last-reply': fault,
        };
        const { text } = await model.ask({ prompts: ['updater', 'plan-format', cloud.name], sections, reply: Batch });
        const commands = asList(Reply.safeParse(readValue(text, "the model's reply")).data?.commands);
        if (commands.length === 0) return undefined;
        const steps = stepsOf(commands);
        fault = faultIn(steps, edited, proposing);
        if (!fault) return { by: model.labelOf('planner'), steps };
      }
    } catch (error) {
      if (!(error instanceof ClankerError)) throw error;
      fault = error.message;
    }
    if (fault) say(host, 'warning', `the model's proposal for step ${wanted.number} was not taken: ${fault}`);
    return undefined;
  };
