import type { Finding } from '../base/events.ts';
import { type Json, mapValues, own } from '../base/json.ts';
import type { Cloud, Command } from '../clouds/cloud.ts';
import { bindText } from '../plan/bind.ts';
import { namesProducedBy, namesUsedBy } from '../plan/placeholders.ts';
import type { Plan } from '../plan/schema.ts';
import { isSecretVar } from '../plan/vars.ts';

const RESTS_ON_VALUES = /^(advice\/(open-|public-|wildcard-)|wiring\/(subnet-|bad-range))/;

/** Adds the marks and findings that show once variables have their values: a range of 0.0.0.0/0 is open however it is given. */
export function withKnownValues(
  plan: Plan,
  cloud: Cloud,
  given: Record<string, Json | undefined>,
  seen: { commands: Command[]; findings: Finding[] },
): { commands: Command[]; findings: Finding[] } {
  const values = { ...mapValues(plan.vars ?? {}, ({ default: fallback }) => fallback), ...given };
  const produced = namesProducedBy(plan.commands);
  const lookup = (name: string): Json | undefined =>
    produced.has(name) || isSecretVar(plan, name) ? undefined : own(values, name);
  const steps = plan.commands.map((step) =>
    namesUsedBy(step).some((name) => lookup(name) !== undefined)
      ? { ...step, args: step.args.map((text) => bindText(text, lookup)) }
      : step,
  );
  if (steps.every((step, i) => step === plan.commands[i])) return seen;
  const known = new Set(seen.findings.map(({ step, code }) => `${step} ${code}`));
  const more = cloud
    .findings({ ...plan, commands: steps })
    .filter(({ step, code }) => RESTS_ON_VALUES.test(code) && !known.has(`${step} ${code}`));
  return {
    commands: seen.commands.map((command, i) => {
      const step = steps[i];
      return step && step !== plan.commands[i] ? { ...command, marks: cloud.describe(step).marks } : command;
    }),
    findings: [...seen.findings, ...more],
  };
}
