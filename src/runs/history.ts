import type { Effect, Target } from '../base/events.ts';
import type { Json } from '../base/json.ts';
import { holderOf } from '../base/lock.ts';
import type { RunState, Slot } from './state.ts';
import type { Store } from './store.ts';

export interface Summary {
  id: string;
  status: string;
  started: string;
  updated: string;
  target: Target;
  question: string | null;
  steps: number;
  finished: number;
}

export interface Details extends Summary {
  deployId: string;
  altered: number | null;
  applies: { at: string; user: string; version: string }[];
  commands: {
    step: number;
    status: string;
    effect: Effect;
    at: string;
    args: string[];
    values: Record<string, Json>;
    error: string | null;
  }[];
}

export function summaryOf(store: Store, run: RunState): Summary {
  const { id, at, target, question = null } = run.header;
  const steps = run.applies.at(-1)?.steps ?? 0;
  const done = [...run.slots.values()].filter((slot) => slot.state === 'done');
  const status = run.status ?? (holderOf(store.path(id)) ? 'running' : 'interrupted');
  return {
    id,
    status,
    started: at,
    updated: run.updated,
    target,
    question,
    steps,
    finished: Math.min(steps, done.length),
  };
}

export function detailsOf(store: Store, id: string): Details {
  const run = store.read(id);
  return {
    ...summaryOf(store, run),
    deployId: run.header.deployId,
    altered: store.chain(id).altered ?? null,
    applies: run.applies.map(({ at, user, version }) => ({ at, user, version })),
    commands: [...run.slots.values()].map((slot) => {
      const { number, effect, at, ran } = slot.intent;
      return {
        step: number,
        status: statusOf(slot),
        effect,
        at,
        args: ran,
        values: slot.done?.values ?? {},
        error: slot.error ?? null,
      };
    }),
  };
}

function statusOf({ state, done, intent }: Slot): string {
  if (state === 'done') return done?.how === 'ran' ? 'done' : (done?.how ?? state);
  return state === 'doubt' ? (intent.effect === 'read' ? 'unfinished' : 'in doubt') : state;
}
