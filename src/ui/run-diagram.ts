import { groupBy } from '../base/group-by.ts';
import { BY_EFFECT, buildDiagram, type Status } from '../check/diagram/model.ts';
import { diagramAsFigure } from '../check/diagram/svg.ts';
import { costView } from '../check/review/cost.ts';
import { bindPlain } from '../plan/bind.ts';
import type { KnownStep } from '../providers/known-step.ts';
import type { StepRecord } from '../runs/state.ts';
import type { DiagramView } from './api.ts';
import type { OpenRun } from './open-runs.ts';
import { type SentStep, sentSteps } from './run-steps.ts';

/** A shorter value, such as a port, is no id. */
const SHORTEST_ID = 8;

type Drawn = Pick<SentStep, 'record' | 'number'>;

/** What the run has sent so far, coloured by how each step ended. A finished update also gets the whole of its version. */
export async function diagramView(opened: OpenRun, isRunning: boolean): Promise<DiagramView> {
  const { run } = opened;
  const sent = sentSteps(run).filter(({ isDropped }) => !isDropped);
  const own = await draw(opened, sent, (record) => statusOf(record, isRunning));
  if (!run.version) return own ? [{ ...own, heading: run.header.updates ? 'Changes' : 'Resources' }] : [];
  const all = [...run.slots.values()].map((record) => ({ record, number: record.intent.number }));
  const whole = await draw(
    opened,
    all.sort((a, b) => a.number - b.number),
  );
  return [
    ...(own ? [{ figure: own.figure, heading: 'Changes' }] : []),
    ...(whole ? [{ ...whole, heading: 'All resources of this version' }] : []),
  ];
}

/** With no `statusOfRecord`, the boxes have no colour and lead to no step. */
async function draw(
  { run, cloud, text }: OpenRun,
  drawn: Drawn[],
  statusOfRecord?: (record: StepRecord) => Status,
): Promise<Omit<DiagramView[number], 'heading'> | undefined> {
  const { region, endpoint } = run.header.target;
  const { steps, ids } = linkedSteps(drawn);
  const byNumber = groupBy(drawn, ({ number }) => number);
  const cost = await cloud.estimateCost?.(steps, { written: steps.map(({ step }) => step), region, endpoint });
  const diagram = await buildDiagram({
    ...{ cloud, steps, region, cost },
    statusOf(step, name) {
      const all = byNumber.get(step)?.map(({ record }) => record);
      const record = all?.findLast(({ intent }) => intent.subject === name) ?? all?.at(-1);
      return record && statusOfRecord?.(record);
    },
    redact: (name) => text(bindPlain(name, (placeholder) => ids.get(placeholder))),
  });
  if (diagram.boxes.length === 0) return undefined;
  const boxes = diagram.boxes.map((box) =>
    statusOfRecord || box.steps.length === 0 ? box : { ...box, steps: [], status: 'present' as const },
  );
  return {
    figure: diagramAsFigure({ ...diagram, boxes }, 'ran'),
    cost: cost?.priced.length ? costView(cost)?.heading : undefined,
  };
}

/**
 * The commands as they ran, with a placeholder again for each id that an earlier step produced, since that is what links
 * the two. Each gets a name of its own, as the iterations of a loop all produce the same one.
 */
function linkedSteps(drawn: Drawn[]): { steps: KnownStep[]; ids: Map<string, string> } {
  const ids = new Map<string, string>();
  const placeholders = new Map<string, string>();
  const placeholderFor = (id: string): string => placeholders.get(id) ?? id;
  // An id may also be a part of an ARN or a path.
  const linked = (word: string): string =>
    word.replace(/[^\s"',=[\]{}\\]+/g, (token) => placeholders.get(token) ?? token.replace(/[^:/]+/g, placeholderFor));
  const steps = drawn.map(({ number, record: { intent, done } }): KnownStep => {
    const args = intent.ran.map(linked);
    const produces = Object.entries(done?.produces ?? {}).flatMap(([name, path]) => {
      const value = done?.values[name];
      const isId = typeof value === 'string' && value.length >= SHORTEST_ID && !done?.secret.includes(name);
      if (!isId || placeholders.has(value) || (intent.effect === 'read' && !/[:/]/.test(value))) return [];
      ids.set(`${name}_${intent.slot}`, value);
      placeholders.set(value, `<${name}_${intent.slot}>`);
      return [[`${name}_${intent.slot}`, path]];
    });
    return { number, step: { args, stdin: intent.step.stdin, produces: Object.fromEntries(produces) } };
  });
  return { steps, ids };
}

function statusOf({ intent, state, done }: StepRecord, isRunning: boolean): Status {
  if (state !== 'done') return isRunning ? 'running' : state === 'failed' ? 'failed' : 'unknown';
  if (done?.how === 'adopted' || done?.how === 'gone') return 'none';
  if (intent.effect !== 'create' || !intent.evidence.before?.includes('')) return BY_EFFECT[intent.effect];
  // A create that found its resource has either overwritten it or only returned it.
  return intent.evidence.state ? 'update' : 'none';
}
