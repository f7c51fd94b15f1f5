import { rejected } from '../base/errors.ts';
import { describeTarget } from '../base/events.ts';
import { canonical } from '../base/json.ts';
import { count, sha256 } from '../base/text.ts';
import type { Cloud } from '../clouds/cloud.ts';
import type { Deed, Drift, Steward } from '../clouds/steward.ts';
import { literal } from '../plan/placeholders.ts';
import type { Plan } from '../plan/schema.ts';
import type { RunState } from '../runs/state.ts';
import { changesIn, deedOf } from './deeds.ts';
import type { Sending } from './options.ts';
import { steadyReaderFor } from './send.ts';
import { verdictOn } from './settle.ts';
import { progressOf } from './undoing.ts';

interface Retraced {
  steward: Steward;
  deeds: Deed[];
  /** The steps of which nothing can be said, and why. */
  unknown: string[];
}

/** All that a run did, with each step that lacks a reply settled from the account. Only reads are sent. */
async function retrace(run: RunState, { accountFlag }: Cloud, sending: Sending): Promise<Retraced> {
  const { id, target, deployId } = run.header;
  const here = sending.session.target;
  if (canonical(target) !== canonical(here)) {
    if (target.sandbox && here.sandbox) throw rejected('runs/target', `the sandbox has been emptied since run ${id}`);
    const hint = `choose its account with ${accountFlag} or --endpoint-url`;
    throw rejected(
      'runs/target',
      `run ${id} was on ${describeTarget(target)}, and this is ${describeTarget(here)}`,
      hint,
    );
  }
  const steward = sending.session.steward(steadyReaderFor(sending), deployId);
  const retraced: Retraced = { steward, deeds: [], unknown: [] };
  for (const slot of changesIn(run).filter(({ state, doubted }) => state !== 'failed' || doubted)) {
    const deed = deedOf(slot);
    const verdict = slot.output === undefined ? await verdictOn(slot, steward, sending) : undefined;
    if (verdict?.is === 'absent') continue;
    // Without a marker, nothing ties a thing that is there now to a step that was seen to fail.
    const isTied = slot.state !== 'failed' || (verdict?.is === 'done' && deed.evidence.marker !== undefined);
    if (verdict && !slot.done && (verdict.is === 'unknown' || !isTied)) {
      retraced.unknown.push(
        `step ${deed.step} (${`${deed.title} ${deed.subject}`.trim()}): whether it took effect is not known`,
      );
      continue;
    }
    if (verdict?.is === 'done') deed.output = verdict.output;
    steward.learn(deed);
    retraced.deeds.push(deed);
  }
  return retraced;
}

/** A plan that removes what a run made and puts back what it changed. */
export async function planRollback(run: RunState, cloud: Cloud, sending: Sending): Promise<Plan> {
  const { id, target, question } = run.header;
  if (run.undo?.state === 'done') throw rejected('runs/undone', `run ${id} was already undone, by run ${run.undo.by}`);
  const { steward, deeds, unknown } = await retrace(run, cloud, sending);
  const { steps, left } = await steward.undo(deeds);
  const notes = [...left, ...unknown].map((text) => literal(`Not undone: ${text}`));
  const digest = progressOf(run);
  return {
    version: 1,
    id: `undo-${id}-${sha256(canonical([digest, steps])).slice(0, 8)}`,
    createdAt: new Date().toISOString(),
    provider: target.cloud,
    target: { account: target.account, region: target.region },
    destroyer: true,
    undoes: { run: id, digest },
    question: `Undo run ${id}${question ? `: ${question}` : ''}`,
    summary: `Roll back the ${count(deeds.length, 'change')} of run ${id}${notes.length > 0 ? `, except for ${notes.length}` : ''}`,
    commands: steps.length > 0 ? steps : [{ ...cloud.idleStep, reason: 'Nothing is left to undo' }],
    ...(notes.length > 0 && { notes }),
  };
}

export async function driftOf(run: RunState, cloud: Cloud, sending: Sending): Promise<Drift[]> {
  const { steward, deeds } = await retrace(run, cloud, sending);
  return steward.drift(deeds.filter(({ how, output }) => how !== undefined || output !== undefined));
}
