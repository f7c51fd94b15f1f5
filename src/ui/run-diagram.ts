import { groupBy } from '../base/group-by.ts';
import { type Json, mapStrings, own } from '../base/json.ts';
import { buildDiagram, type Status } from '../check/diagram/model.ts';
import { diagramAsFigure } from '../check/diagram/svg.ts';
import { withValues } from '../check/known-steps.ts';
import { costView } from '../check/review/cost.ts';
import { bindPlain } from '../plan/bind.ts';
import type { KnownStep } from '../providers/known-step.ts';
import type { RunState, StepRecord } from '../runs/state.ts';
import type { DiagramView } from './api.ts';
import type { OpenRun } from './open-runs.ts';

const BY_EFFECT = { create: 'create', change: 'update', destroy: 'delete', read: 'none' } as const;
/** A shorter value, such as a port, is no id. */
const SHORTEST_ID = 8;

/** What the run has sent so far, coloured by how each step ended. */
export async function diagramView({ run, cloud, text }: OpenRun, isRunning: boolean): Promise<DiagramView> {
  const { region, endpoint } = run.header.target;
  const records = [...run.slots.values()].sort((a, b) => a.intent.number - b.intent.number);
  const { steps, ids } = linkedSteps(records);
  const byNumber = groupBy(records, ({ intent }) => intent.number);
  const cost = await cloud.estimateCost?.(steps, { written: steps.map(({ step }) => step), region, endpoint });
  const diagram = await buildDiagram({
    ...{ cloud, steps, region, cost },
    statusOf(step, name) {
      const all = byNumber.get(step);
      const record = all?.find(({ intent }) => intent.subject === name) ?? all?.at(-1);
      return record && statusOf(record, run, isRunning);
    },
    redact: (name) => text(bindPlain(name, (placeholder) => ids.get(placeholder))),
  });
  const isPriced = cost !== undefined && cost.priced.length > 0;
  return {
    figure: diagram.boxes.length > 0 ? diagramAsFigure(diagram, 'ran') : null,
    cost: isPriced ? costView(cost)?.heading : undefined,
  };
}

/**
 * The steps with the values that they ran with. An id that an earlier step produced stays a placeholder, since that is
 * what links the two. Each gets a name of its own, as the iterations of a loop all produce the same one.
 */
function linkedSteps(records: StepRecord[]): { steps: KnownStep[]; ids: Map<string, string> } {
  const ids = new Map<string, string>();
  const placeholders = new Map<string, string>();
  const linked = (value: Json | undefined): Json | undefined =>
    value === undefined ? undefined : mapStrings(value, (id) => placeholders.get(id) ?? id);
  const steps = records.map(({ intent: { number, slot, step, inputs, effect }, done }): KnownStep => {
    const bound = withValues({ ...step, forEach: undefined }, (name) => linked(own(inputs, name)));
    const produces = Object.entries(done?.produces ?? {}).flatMap(([name, path]) => {
      const value = done?.values[name];
      const isId = typeof value === 'string' && value.length >= SHORTEST_ID && !done?.secret.includes(name);
      if (!isId || placeholders.has(value) || (effect === 'read' && !/[:/]/.test(value))) return [];
      ids.set(`${name}_${slot}`, value);
      placeholders.set(value, `<${name}_${slot}>`);
      return [[`${name}_${slot}`, path]];
    });
    return { number, step: { ...bound, produces: Object.fromEntries(produces) } };
  });
  return { steps, ids };
}

function statusOf({ intent, state, done }: StepRecord, run: RunState, isRunning: boolean): Status {
  if (state !== 'done') return isRunning ? 'running' : state === 'failed' ? 'failed' : 'unknown';
  if (intent.since === undefined) {
    const wasThere =
      done?.how === 'adopted' ||
      done?.how === 'gone' ||
      (intent.effect === 'create' && intent.evidence.before?.includes(''));
    return wasThere ? 'none' : BY_EFFECT[intent.effect];
  }
  // After an update the records are those of the whole plan, and only the update's own steps say what it changed.
  if (intent.since >= run.header.at) return BY_EFFECT[intent.effect];
  const isTouched = [...(run.updateSlots?.values() ?? [])].some(
    ({ intent: { effect, subject } }) =>
      effect !== 'read' && intent.subject !== '' && subject.split(/[/:]/).includes(intent.subject),
  );
  return isTouched ? 'update' : 'none';
}
