import { undecided } from '../../base/errors.ts';
import { say } from '../../base/events.ts';
import { canonical } from '../../base/json.ts';
import type { RunState, StepRecord } from '../../runs/state.ts';
import { rootOf } from '../../runs/versions.ts';
import type { RunContext } from '../options.ts';
import type { Task } from '../schedule/tasks.ts';
import { changeOf, changesIn } from '../step/change-records.ts';
import { ifShared } from './other-runs.ts';

const finishedChanges = (run: RunState): StepRecord[] => changesIn(run).filter(({ done }) => done);

/** A name is the last part of an ARN or a URL. */
const nameIn = (subject: string): string | undefined => subject.split(/[/:]/).findLast(Boolean);

/** Whether a later change may have taken the place of an earlier one. */
function mayReplace({ intent: later, at }: StepRecord, { intent: earlier, at: since }: StepRecord): boolean {
  const isSameSubject = nameIn(later.subject) === nameIn(earlier.subject);
  const isRepeat = canonical([later.ran, later.contents ?? []]) === canonical([earlier.ran, earlier.contents ?? []]);
  return at > since && isSameSubject && later.subject !== '' && !isRepeat;
}

/**
 * A finished run is "already applied" only while no later run has replaced its work. The journals name the candidates,
 * and the account decides: many changes to one resource only add to each other.
 */
export async function refuseSuperseded(
  state: RunState,
  tasks: Task[],
  { store, resources, host }: Pick<RunContext, 'store' | 'resources' | 'host'>,
): Promise<void> {
  if (state.status !== 'done' || !tasks.every((task) => task.finished || task.isLeftOut || task.isVolatile)) return;
  const ours = finishedChanges(state).filter(({ intent }) => !intent.step.always);
  const earliest = ifShared(store, state.header.at);
  const touched: { own: StepRecord; later: StepRecord; by: string }[] = [];
  for (const header of ours.length > 0 ? await store.headers() : []) {
    const { id, at, target } = header;
    if (
      rootOf(header) === rootOf(state.header) ||
      at < earliest ||
      canonical(target) !== canonical(state.header.target)
    )
      continue;
    const run = await store.read(id);
    for (const later of run.undo?.state === 'done' || run.updatedBy ? [] : finishedChanges(run))
      for (const own of ours.filter((change) => mayReplace(later, change))) touched.push({ own, later, by: id });
  }
  if (touched.length === 0) return;
  const drift = await resources.drift(ours.map(changeOf));
  const hint = `see what differs with "clanker drift ${state.header.id}", or apply every step again with --fresh`;
  const warnings = new Set<string>();
  for (const { own, later, by } of touched) {
    const { number, title, subject } = own.intent;
    const statuses = drift.filter(({ step }) => step === number).map(({ status }) => status);
    const what = `step ${number} (${title} ${subject})`;
    if (statuses.includes('changed') || statuses.includes('gone'))
      throw undecided('runs/superseded', `${what} ran, but the later run ${by} has changed that resource`, hint);
    const isSameService = later.intent.step.args[0] === own.intent.step.args[0];
    const isOpposed = later.intent.title === title || later.intent.effect !== own.intent.effect;
    if (!statuses.includes('same') && isSameService && isOpposed)
      warnings.add(`the later run ${by} may have replaced the work of ${what}, which could not be checked`);
  }
  for (const warning of warnings) say(host, 'warning', warning);
}
