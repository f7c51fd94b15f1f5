import type { Effect, Target } from '../base/events.ts';
import { type Json, mapValues } from '../base/json.ts';

import { planned, type RunState, type StepRecord } from './state.ts';
import type { Store } from './store.ts';
import { rootOf, versionNumberOf } from './versions.ts';

export interface Summary {
  id: string;
  status: string;
  started: string;
  updated: string;
  target: Target;
  question: string | null;
  vars: Record<string, string>;
  steps: number;
  finished: number;
  /** For a plan that has been updated: its first run, this version's number, and the run of the next. */
  version?: { of: string; number: number; updatedBy: string | null };
}

export interface Details extends Summary {
  deployId: string;
  altered: number | null;
  undoneBy: string | null;
  resources: { step: number; title: string; subject: string; adopted: boolean; values: Record<string, Json> }[];
  applies: { at: string; user: string; version: string }[];
  commands: {
    step: number;
    status: string;
    effect: Effect;
    at: string;
    args: string[];
    values: Record<string, Json>;
    error: string | null;
    /** Whether a fix added it to the plan. */
    added: boolean;
    healing: string[];
  }[];
}

/** The steps that this run sent itself, without those that an update has carried over from the version before. */
export const sentBy = (run: RunState): StepRecord[] => [
  ...(run.updateSlots?.values() ?? []),
  ...[...run.slots.values()].filter(({ intent }) => !intent.since),
];

export async function summaryOf(store: Store, run: RunState): Promise<Summary> {
  const { id, at, target, question = null } = run.header;
  const steps = run.stepCount;
  const done = planned(run).filter((slot) => slot.state === 'done');
  const undone = run.undo && (run.undo.state === 'done' ? 'undone' : 'undoing');
  const status = undone ?? run.status ?? ((await store.backend.holder(id)) ? 'running' : 'interrupted');
  return {
    id,
    status,
    started: at,
    updated: run.updated,
    target,
    question,
    ...((run.header.updates || run.updatedBy) && {
      version: { of: rootOf(run.header), number: versionNumberOf(run.header), updatedBy: run.updatedBy ?? null },
    }),
    vars: mapValues(run.vars ?? {}, ({ shown }) => shown),
    steps,
    finished: Math.min(steps, new Set(done.map(({ intent }) => intent.number)).size),
  };
}

export async function detailsOf(store: Store, id: string): Promise<Details> {
  const run = await store.read(id);
  return {
    ...(await summaryOf(store, run)),
    deployId: run.header.deployId,
    altered: (await store.chain(id)).altered ?? null,
    undoneBy: run.undo?.by ?? null,
    resources: [...run.slots.values()].flatMap(
      ({ intent: { number: step, title, subject, effect, evidence }, done }) => {
        const adopted = done?.how === 'adopted' || evidence.before?.includes('') === true;
        return done && effect === 'create' ? { step, title, subject, adopted, values: done.values } : [];
      },
    ),
    applies: run.applies.map(({ at, user, version }) => ({ at, user, version })),
    commands: sentBy(run).map((slot) => {
      const { number, effect, at, ran } = slot.intent;
      return {
        step: number,
        status: stepStatusOf(slot),
        effect,
        at,
        args: ran,
        values: slot.done?.values ?? {},
        error: slot.error ?? null,
        added: slot.intent.helps !== undefined,
        healing: slot.heals.map(({ text }) => text),
      };
    }),
  };
}

export function stepStatusOf({ state, done, intent }: StepRecord): string {
  if (state === 'done') return done?.how === 'ran' ? 'done' : (done?.how ?? state);
  return state === 'doubt' ? (intent.effect === 'read' ? 'unfinished' : 'in doubt') : state;
}
