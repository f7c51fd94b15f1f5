import { rejected } from '../base/errors.ts';
import { say } from '../base/events.ts';
import { asList } from '../base/json.ts';
import { type Body, bodyOf, isBadReply, isCutOff, type Job } from './conversation.ts';
import { askAfterLooking } from './look.ts';
import { inPages } from './pages.ts';
import { Draft } from './replies.ts';
import { fromSkeleton } from './skeleton.ts';

/** One call where the plan fits in one reply; else an outline filled in by batches; else page by page. */
export async function draft(job: Job): Promise<Body> {
  const whole = await inOneReply(job);
  if (whole) return whole;
  try {
    return await fromSkeleton(job);
  } catch (error) {
    if (!isBadReply(error)) throw error;
    say(job.host, 'info', `The outline did not work out (${error.message}), so the plan is asked for page by page.`);
    return inPages(job);
  }
}

async function inOneReply(job: Job, fault?: string): Promise<Body | undefined> {
  try {
    const reply = await askAfterLooking(
      job,
      ['planner', 'look', 'draft'],
      { 'fault-in-your-last-reply': fault },
      Draft,
    );
    if (asList(reply.commands).length > 0) return bodyOf(reply);
    if (reply.large === true) return undefined;
    if (typeof reply.summary !== 'string' || reply.commands === undefined)
      throw rejected('model/unfit', 'the reply has no "commands"');
    const hint = job.destroyer ? undefined : 'a request that deletes resources needs --destroyer';
    throw rejected(
      'model/no-plan',
      `the model made no plan: ${[reply.summary, ...asList(reply.notes)].join(' ')}`,
      hint,
    );
  } catch (error) {
    if (isCutOff(error)) return undefined;
    if (!isBadReply(error) || fault !== undefined) throw error;
    return inOneReply(job, error.message);
  }
}
