import { ClankerError, undecided } from '../../base/errors.ts';
import { type Host, say } from '../../base/events.ts';
import { stringsIn } from '../../base/json.ts';
import type { RunState, StepRecord } from '../../runs/state.ts';
import type { RunContext } from '../options.ts';
import { inputsOf, type Task } from '../schedule/tasks.ts';
import { changesIn } from './change-records.ts';
import { ask } from './job.ts';
import { produce } from './produce.ts';
import { send, withRetry } from './send.ts';

/** A read of an earlier apply that chose what to destroy, and would now choose otherwise. */
export interface StaleRead {
  read: Task;
  /** The values that it gave, and no longer gives. */
  lost: Set<string>;
  /** The run has changed something since, which may be the cause. */
  mayBeOurDoing: boolean;
}

// An apply that is never interrupted may act on a list as old as this too.
const RECENT_MS = 60 * 60_000;

const recordOf = ({ slot }: Task, run: RunState): StepRecord | undefined => run.slots.get(slot ?? 0);

/** The reads that a task's values come from, directly or through other reads. */
export const readsBehind = ({ sources }: Task): Task[] =>
  sources
    .filter(({ command }) => command.effect === 'read')
    .flatMap((source) => [...(source.iterations ?? [source]), ...readsBehind(source)]);

/** One that may have been sent is reconciled instead: it would be missing from the list if it took effect. */
const unsentIn = (task: Task, run: RunState): Task[] =>
  (task.iterations ?? [task]).filter((one) => !one.finished && (recordOf(one, run)?.state ?? 'failed') === 'failed');

async function lostValues(read: Task, running: RunContext): Promise<string[]> {
  const call = running.session.prepare(read.step, read.scope);
  const reply = await withRetry(() => send(call, running), running);
  const again = { ...read, values: {}, secret: [] };
  if (reply.ok) produce(again, call, reply.output, running.secrets);
  else if (reply.failure.kind !== 'missing') {
    const message = `step ${read.ref.step} chose what to destroy, and cannot be read again: ${reply.failure.message}`;
    throw new ClankerError(reply.failure.kind === 'credentials' ? 'notReady' : 'failed', 'runs/stale-list', message);
  }
  const still = new Set(stringsIn(again.values));
  return stringsIn(read.values).filter((value) => !still.has(value));
}

/** Repeats the reads that chose what is still to be destroyed. It must come before the first change of a resume. */
export async function findStaleReads(running: RunContext): Promise<StaleRead[]> {
  const run = running.journal.state;
  const destroying = running.tasks.filter(
    (task) => task.command.effect === 'destroy' && !task.isLeftOut && unsentIn(task, run).length > 0,
  );
  const stale: StaleRead[] = [];
  for (const read of new Set(destroying.flatMap(readsBehind))) {
    const readAt = recordOf(read, run)?.done?.at;
    if (!read.finished || readAt === undefined || read.command.files.length > 0) continue;
    // Making something, such as a snapshot, takes nothing off a list. Detaching or stopping may.
    const since = changesIn(run).filter(
      ({ intent, state, at }) => state !== 'failed' && intent.effect !== 'create' && at > readAt,
    );
    const handled = new Set(since.flatMap(({ intent }) => stringsIn(intent.inputs)));
    const listed = new Set(stringsIn(read.values));
    const mayBeOurDoing = since.some(({ intent }) => !stringsIn(intent.inputs).some((value) => listed.has(value)));
    if (mayBeOurDoing && Date.now() - Date.parse(readAt) < RECENT_MS) continue;
    const lost = new Set((await lostValues(read, running)).filter((value) => !handled.has(value)));
    stale.push({ read, lost, mayBeOurDoing });
  }
  return stale;
}

/** A loop leaves out what no longer qualifies. It takes in nothing new, which may be what the run has made since. */
export async function dropStaleTargets(task: Task, staleReads: StaleRead[], running: RunContext): Promise<void> {
  for (const { read, lost, mayBeOurDoing } of staleReads.filter((one) => readsBehind(task).includes(one.read))) {
    const lostIn = (one: Task): string[] => stringsIn(inputsOf(one)).filter((value) => lost.has(value));
    const stale = unsentIn(task, running.journal.state).filter((one) => lostIn(one).length > 0);
    if (stale.length === 0) continue;
    const fact = `step ${read.ref.step} (${read.ref.title}) no longer finds ${stale.flatMap(lostIn).join(', ')}`;
    if (task.iterations && !mayBeOurDoing) {
      say(running.host, 'warning', `${fact}, so step ${task.ref.step} leaves that out`);
      for (const iteration of stale) leaveOut(iteration, `not sent: ${fact}`, running);
    } else if (!(await ask(`Since the last apply, ${fact}. Destroy it anyway?`, running)))
      throw undecided(
        'runs/stale-list',
        `${fact}, which this step would destroy`,
        'continue on a terminal to be asked, name the resources in this step, or read anew with --fresh',
      );
  }
}

/** It is journalled as having nothing to remove, so that no later apply sends it. */
function leaveOut(task: Task, text: string, { journal, session }: RunContext): void {
  const { command, args } = session.prepare(task.step, task.scope);
  const { title, subject, effect, region } = command;
  task.slot ??= journal.state.claimSlot();
  const { slot, step, ref, turn } = task;
  const change = { title, subject, effect, region, ran: args, request: {}, evidence: {} };
  journal.append({ type: 'intent', slot, number: ref.step, step, inputs: inputsOf(task), turn: turn?.key, ...change });
  journal.append({ type: 'done', slot, how: 'gone', output: {}, produces: {}, values: {}, secret: [] });
  journal.append({ type: 'heal', slot, rung: 1, text });
  task.finished = true;
}

/** A list that is read anew may lose a resource whose removal failed, as when the run has detached it since. */
export function warnOfForgottenTargets({ earlierIterations, ref }: Task, host: Host): void {
  for (const { state, intent } of [...(earlierIterations?.values() ?? [])].flat())
    if (state === 'failed')
      say(
        host,
        'warning',
        `step ${ref.step} failed to destroy ${intent.subject} before, and no longer lists it; it may remain`,
      );
}
