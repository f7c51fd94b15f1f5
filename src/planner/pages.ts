import { rejected } from '../base/errors.ts';
import { asList, canonical, type JsonObject } from '../base/json.ts';
import type { Step } from '../plan/schema.ts';
import { askModel, type Body, bodyOf, isCutOff, type Job, listSteps, stepsOf } from './conversation.ts';
import { Page } from './replies.ts';

const MOST_PAGES = 40;
const PAGE_STEPS = 8;

/** Asks for a few steps at a time. A plan that the model does not call done is never taken as whole. */
export async function inPages(job: Job): Promise<Body> {
  const steps: Step[] = [];
  const replies: JsonObject[] = [];
  let size = PAGE_STEPS;
  for (let page = 1; page <= MOST_PAGES; page++) {
    job.host.notify({ type: 'activity', text: `Asking for page ${page}` });
    let reply: JsonObject;
    try {
      reply = await askModel(
        job,
        ['planner', 'page'],
        { 'steps-so-far': listSteps(steps), 'page-size': String(size) },
        Page,
      );
    } catch (error) {
      if (!isCutOff(error) || size === 1) throw error;
      size = Math.floor(size / 2);
      continue;
    }
    const fresh = withoutOverlap(steps, stepsOf(reply.commands ?? []));
    steps.push(...fresh);
    replies.push(reply);
    if (reply.done === true) return join(replies, steps);
    if (fresh.length === 0) break;
  }
  throw rejected(
    'model/unfinished',
    'the model did not finish the plan',
    'ask for less at a time, or use a stronger model',
  );
}

/** A page may begin by repeating how the last one ended. One repeated step alone may be meant. */
function withoutOverlap(steps: Step[], page: Step[]): Step[] {
  for (let length = Math.min(steps.length, page.length); length > 0; length--) {
    const isRepeat = canonical(steps.slice(-length)) === canonical(page.slice(0, length));
    if (isRepeat && (length > 1 || page[0]?.produces)) return page.slice(length);
  }
  return page;
}

function join(replies: JsonObject[], steps: Step[]): Body {
  const commands = JSON.parse(JSON.stringify(steps));
  const frames = replies.map((reply) => bodyOf({ ...reply, commands }));
  const merged = (pick: (frame: Body) => object | undefined): JsonObject => Object.assign({}, ...frames.map(pick));
  const notes = [...new Set(replies.flatMap((reply) => asList(reply.notes)))];
  return bodyOf({
    summary: frames[0]?.summary ?? '',
    vars: merged(({ vars }) => vars),
    outputs: merged(({ outputs }) => outputs),
    notes,
    commands,
  });
}
