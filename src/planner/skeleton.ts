import * as z from 'zod';
import { rejected } from '../base/errors.ts';
import { count } from '../base/text.ts';
import { LIMITS, type Step } from '../plan/schema.ts';
import { askModel, type Body, bodyOf, isBadReply, isCutOff, type Job, signaturesOf, stepsOf } from './conversation.ts';
import { Batch, OutlineEntry, Skeleton } from './replies.ts';

type Entry = z.infer<typeof OutlineEntry>;

const BATCH = 6;
const AT_ONCE = 4;

const Outline = z
  .array(z.object({ ...OutlineEntry.shape, produces: OutlineEntry.shape.produces.default([]) }))
  .min(1)
  .max(LIMITS.steps);

export const outlineOf = (entries: Entry[]): string =>
  entries
    .map(
      ({ operation, details, produces }, i) =>
        `${i + 1}. ${operation}: ${details}${produces.map((name) => ` → <${name}>`).join('')}`,
    )
    .join('\n');

export async function fromSkeleton(job: Job): Promise<Body> {
  job.host.notify({ type: 'activity', text: 'Outlining a large plan' });
  const reply = await askModel(job, ['planner', 'skeleton'], {}, Skeleton);
  const entries = Outline.safeParse(reply.steps).data;
  if (!entries) throw rejected('model/unfit', 'the reply has no outline');
  job.host.notify({ type: 'activity', text: `Filling in ${count(entries.length, 'step')}` });
  const outline = outlineOf(entries);
  const batches: Step[][] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    try {
      while (next * BATCH < entries.length) {
        const batch = next++;
        batches[batch] = await fillOutline(
          job,
          outline,
          entries.slice(batch * BATCH, (batch + 1) * BATCH),
          batch * BATCH,
        );
      }
    } catch (error) {
      next = Infinity;
      throw error;
    }
  };
  // All calls end before a failure is passed on, so that none runs on behind the fallback.
  for (const outcome of await Promise.allSettled(Array.from({ length: AT_ONCE }, work)))
    if (outcome.status === 'rejected') throw outcome.reason;
  return bodyOf({ ...reply, commands: JSON.parse(JSON.stringify(batches.flat())) });
}

export async function fillOutline(
  job: Job,
  outline: string,
  entries: Entry[],
  offset: number,
  fault?: string,
): Promise<Step[]> {
  const sections = {
    outline,
    signatures: signaturesOf(
      job,
      entries.map(({ operation }) => operation.replace(/^aws /, '')),
    ),
    'write-steps': `${offset + 1} to ${offset + entries.length}`,
    'fault-in-your-last-reply': fault,
  };
  try {
    const steps = stepsOf((await askModel(job, ['hydrate'], sections, Batch)).commands);
    if (steps.length !== entries.length)
      throw rejected('model/unfit', `${count(entries.length, 'step')} were asked for, and ${steps.length} came`);
    return steps;
  } catch (error) {
    const half = Math.ceil(entries.length / 2);
    if (isCutOff(error) && entries.length > 1) {
      return [
        ...(await fillOutline(job, outline, entries.slice(0, half), offset)),
        ...(await fillOutline(job, outline, entries.slice(half), offset + half)),
      ];
    }
    if (!isBadReply(error) || fault !== undefined) throw error;
    return fillOutline(job, outline, entries, offset, error.message);
  }
}
