import type * as z from 'zod';
import { ClankerError, rejected } from '../base/errors.ts';
import { type Host, say } from '../base/events.ts';
import type { Model } from '../llm/model.ts';
import { readValue } from '../plan/read.ts';

/** A deploy works with no model, so a model that fails costs only what it would have added. */
export async function optionally<T>(host: Host, activity: string, work: () => Promise<T>): Promise<T | undefined> {
  host.notify({ type: 'activity', text: activity });
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof ClankerError) || error.status === 'undecided') throw error;
    say(host, 'warning', `${activity.toLowerCase()} goes on without the model: ${error.message}`);
    return undefined;
  }
}

export const tryAsking = <T>(
  model: Model,
  activity: string,
  prompts: string[],
  sections: Record<string, string | undefined>,
  reply: z.ZodType<T>,
  lenient = reply,
): Promise<T | undefined> =>
  optionally(model.host, activity, async () => {
    const { data } = lenient.safeParse(
      readValue((await model.ask({ prompts, sections, reply })).text, "the model's reply"),
    );
    if (data === undefined) throw rejected('model/unfit', 'its reply has the wrong shape');
    return data;
  });
