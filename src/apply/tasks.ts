import type { StepRef } from '../base/events.ts';
import { type Json, mapValues, own } from '../base/json.ts';
import { HIDDEN } from '../base/secrets.ts';
import type { Checked } from '../check/check.ts';
import type { Command, Values } from '../clouds/cloud.ts';
import { namesUsedBy, placeholdersIn, untilNames } from '../plan/placeholders.ts';
import type { Step } from '../plan/schema.ts';

/** A step of the plan, in one apply. */
export interface Task {
  ref: StepRef;
  step: Step;
  command: Command;
  /** What its placeholders stand for, as far as that is known by now. */
  scope: Values;
  /** The task that made the thing from which this one removes something. */
  maker?: Task;
  /** Its place in the journal, once it has one. */
  slot?: number;
  /** For a command that a fix added: the slot of the step that it is for. */
  helps?: number;
  finished: boolean;
  values: Record<string, Json>;
  secret: string[];
}

/** A name may be produced more than once, so each task is tied to the producers that precede it. */
export function tasksOf({ plan, commands }: Checked, base: Values): { tasks: Task[]; finalScope: Values } {
  const producers = new Map<string, Task>();
  const scopeOf = (sources: Map<string, Task | undefined>): Values => ({
    lookup: (name) => (sources.get(name) ? own(sources.get(name)?.values, name) : base.lookup(name)),
    isSecret: (name) => sources.get(name)?.secret.includes(name) ?? base.isSecret(name),
  });
  const tasks: Task[] = [];
  for (const [index, step] of plan.commands.entries()) {
    const command = commands[index];
    if (!command) continue;
    const names = [
      ...namesUsedBy(step),
      ...untilNames(step),
      ...Object.values(step.produces ?? {}).flatMap(placeholdersIn),
    ];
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

/** The values that went into a step, secrets aside. */
export const inputsOf = ({ step, scope }: Pick<Task, 'step' | 'scope'>): Record<string, Json> =>
  Object.fromEntries(
    namesUsedBy(step).flatMap((name) => (scope.isSecret(name) ? [] : [[name, scope.lookup(name) ?? null]])),
  );
