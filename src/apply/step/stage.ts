import { undecided } from '../../base/errors.ts';
import { say } from '../../base/events.ts';
import { indent } from '../../base/text.ts';
import type { Staged } from '../../providers/cloud.ts';
import { ask, type Job } from './job.ts';
import { reviewedFor } from './losses.ts';
import { retryingReaderFor, send } from './send.ts';

/**
 * Has the cloud work out a change whose command does not show what it destroys, and asks for the consent that any
 * destroying step needs. `foreseen` is what a diff shows of that.
 */
export async function stageChange(job: Job, foreseen: string[]): Promise<Staged | undefined> {
  const { call, running } = job;
  // Discarding what was worked out counts as destroying, and loses nothing.
  const sending = { ...running, runPolicy: { ...running.runPolicy, destroyer: true } };
  const control = { signal: running.abort, timeoutMs: running.timeoutMs };
  const staged = await call.stage?.((inner) => send(inner, sending), retryingReaderFor(running), control);
  if (!staged) return undefined;
  const nameOf = (text: string): string => text.replace(/\).*/, '');
  const unforeseen = staged.destroys.filter((text) => !foreseen.some((other) => nameOf(other) === nameOf(text)));
  const destroys = [...foreseen, ...unforeseen];
  if (destroys.length === 0 && staged.unknown === undefined) return staged;
  const lines = [...destroys, ...(staged.unknown ? [`what else it destroys is not known: ${staged.unknown}`] : [])];
  const notice = `${call.command.title} ${call.command.subject} destroys resources:\n${indent(lines.join('\n'), '  ')}`;
  const wasShown = reviewedFor(job.task, running) !== undefined && unforeseen.length === 0;
  const asks = running.host.isInteractive && (!running.destroyer || (!wasShown && running.confirm !== 'never'));
  let isApproved = false;
  try {
    isApproved = asks ? await ask(`${notice}\nGo ahead?`, running) : Boolean(running.destroyer);
  } finally {
    if (!isApproved) await staged.discard?.();
  }
  if (!isApproved) throw undecided('policy/destroy', notice, asks ? undefined : 'if that is meant, pass --destroyer');
  if (!asks && !job.hasWarned) say(running.host, 'warning', notice);
  return staged;
}
