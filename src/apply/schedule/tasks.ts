import { type ClankerError, rejected } from '../../base/errors.ts';
import type { StepRef } from '../../base/events.ts';
import { type Json, mapValues, own } from '../../base/json.ts';
import { HIDDEN } from '../../base/secrets.ts';
import { clip } from '../../base/text.ts';
import type { Checked } from '../../check/check.ts';
import { bindText, valueAt } from '../../plan/bind.ts';
import { listNames, namesIn, namesNeededBy, referencesOf } from '../../plan/placeholders.ts';
import type { Reviewed, Step } from '../../plan/schema.ts';
import type { Command, Values } from '../../providers/cloud.ts';
import type { StepRecord } from '../../runs/state.ts';

/** A step of the plan, in one apply. */
export interface Task {
  ref: StepRef;
  step: Step;
  command: Command;
  /** What its placeholders stand for, as far as that is known by now. */
  scope: Values;
  /** The task that made the resource from which this one removes something. */
  maker?: Task;
  /** Its place in the journal, once it has one. */
  slot?: number;
  /** For a command that a fix added: the slot of the step that it is for. */
  helps?: number;
  /** The tasks whose values it needs. */
  sources: Task[];
  /** It is not among the steps that this apply is to run. */
  isLeftOut?: boolean;
  /** For a step of a rollback: what has happened since the plan was made that keeps it from being sent. */
  objection?: string;
  /** What a person was shown that it replaces, as they approved it. */
  approved?: Reviewed['replaces'];
  /** What it produces may differ from one apply to the next. */
  isVolatile?: boolean;
  /** The names, in the whole plan, that are lists however few items they have. */
  lists: ReadonlySet<string>;
  /** For a loop: its turns once its list is known, and by their keys those that the journal has. */
  iterations?: Task[];
  earlierIterations?: Map<string, StepRecord[]>;
  /** For an iteration: what tells it from the others, and its index in each loop. */
  turn?: { key: string; indexes: number[]; varying: string[] };
  finished: boolean;
  values: Record<string, Json>;
  secret: string[];
}

/** A name may be produced more than once, so each task is tied to the producers that precede it. */
export function tasksOf(
  { plan, commands }: Checked,
  base: Values,
  chosen?: boolean[],
): { tasks: Task[]; finalScope: Values } {
  const producers = new Map<string, Task>();
  const scopeOf = (sources: Map<string, Task | undefined>): Values => ({
    lookup: (name) => (sources.get(name) ? own(sources.get(name)?.values, name) : base.lookup(name)),
    isSecret: (name) => sources.get(name)?.secret.includes(name) ?? base.isSecret(name),
  });
  const lists = listNames(plan.commands);
  const tasks: Task[] = [];
  for (const [index, step] of plan.commands.entries()) {
    const command = commands[index];
    if (!command) continue;
    const names = namesNeededBy(step);
    const task: Task = {
      ref: {
        step: index + 1,
        of: commands.length,
        title: command.title,
        reason: step.reason ?? '',
        effect: command.effect,
      },
      step,
      command,
      scope: scopeOf(new Map(names.map((name) => [name, producers.get(name)]))),
      maker: command.madeBy === undefined ? undefined : tasks[command.madeBy],
      sources: [...new Set(names.flatMap((name) => producers.get(name) ?? []))],
      lists,
      isLeftOut: chosen?.[index] === false,
      finished: false,
      values: {},
      secret: [],
    };
    tasks.push(task);
    for (const name of Object.keys(step.produces ?? {})) producers.set(name, task);
  }
  return { tasks, finalScope: scopeOf(producers) };
}

export const shownValues = ({ values, secret }: Pick<Task, 'values' | 'secret'>): Record<string, Json> =>
  mapValues(values, (value, name) => (secret.includes(name) ? HIDDEN : value));

export const shownLookup =
  (scope: Values): Values['lookup'] =>
  (name) =>
    scope.isSecret(name) ? HIDDEN : scope.lookup(name);

export const shownArgs = ({ step, scope }: Task): string[] =>
  step.args.map((text) => bindText(text, shownLookup(scope)));

/** The values that went into a step, secrets aside. */
export const inputsOf = ({ step, scope }: Pick<Task, 'step' | 'scope'>): Record<string, Json> =>
  Object.fromEntries(
    referencesOf(step).flatMap((reference) =>
      namesIn(reference).some(scope.isSecret) ? [] : [[reference, valueAt(reference, scope.lookup) ?? null]],
    ),
  );

/** Why a step cannot be bound, though each name in it has a value. */
export function missingKey({ step, scope }: Pick<Task, 'step' | 'scope'>): ClankerError | undefined {
  const reference = referencesOf(step).find(
    (used) =>
      namesIn(used).every((name) => scope.lookup(name) !== undefined) && (valueAt(used, scope.lookup) ?? null) === null,
  );
  if (reference === undefined) return undefined;
  const [name = ''] = namesIn(reference);
  return rejected(
    'wiring/unknown-key',
    `there is no value at <${reference}>`,
    `<${name}> is ${clip(JSON.stringify(shownLookup(scope)(name)), 300)}`,
  );
}

export const progress = (tasks: Task[]): { steps: number; finished: number } => ({
  steps: tasks.length,
  finished: tasks.filter((task) => task.finished).length,
});
