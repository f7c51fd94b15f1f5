import type * as z from 'zod';
import { ClankerError, rejected } from '../base/errors.ts';
import { isObject, type Json, type JsonObject } from '../base/json.ts';
import { clip } from '../base/text.ts';
import { readPlan, readValue } from '../plan/read.ts';
import type { Plan, Step } from '../plan/schema.ts';
import type { Read } from '../providers/cloud.ts';
import type { PlanOptions } from './options.ts';

/** The planning of one request: what every question about it carries. */
export interface Job extends PlanOptions {
  sections: Record<string, string>;
  /** Runs a read that the model asks for, if the account can be reached. */
  read?: Read;
  /** How many rounds of reads, and how many questions, the model has had. */
  spent?: { rounds: number; questions: number };
}

/** The part of a plan that a model decides. */
export type Body = Pick<Plan, 'summary' | 'vars' | 'commands' | 'outputs' | 'notes'>;

const SOURCE = "the model's reply";

export const isCutOff = (error: unknown): boolean => error instanceof ClankerError && error.code.endsWith('/cut-off');

/** Whether a model answered, but with nothing of use. */
export const isBadReply = (error: unknown): error is ClankerError =>
  error instanceof ClankerError && /^(input\/|model\/(cut-off|unfit))/.test(error.code);

/** Asks about the plan, with the request and the rules of plans at hand. */
export const askModel = (
  job: Job,
  prompts: string[],
  sections: Record<string, string | undefined>,
  reply: z.ZodType,
): Promise<JsonObject> =>
  askModelAlone(job, [...prompts, 'plan-format', job.cloud.name], { ...job.sections, ...sections }, reply);

export async function askModelAlone(
  job: Job,
  prompts: string[],
  sections: Record<string, string | undefined>,
  reply: z.ZodType,
): Promise<JsonObject> {
  const answer = await job.model.ask({ prompts, sections, reply });
  if (answer.cutOff)
    throw rejected('model/cut-off', `${SOURCE} was cut off`, 'raise max_tokens for this provider, or ask for less');
  if (!/[[{]/.test(answer.text))
    throw rejected('model/unfit', `the model gave no plan, and said: ${clip(answer.text.trim(), 600) || 'nothing'}`);
  const value = readValue(answer.text, SOURCE);
  return isObject(value) && !('args' in value) ? value : { commands: Array.isArray(value) ? value : [value] };
}

/** Takes only what is the model's to decide: it cannot set the id, the target or what was seen, or authorise destroying. */
export function bodyOf({ summary, vars, commands, outputs, notes }: JsonObject): Body {
  const given = Object.entries({ summary, vars, outputs, notes }).filter(
    ([, value]) => !(Array.isArray(value) && value.length === 0),
  );
  const {
    version: _,
    provider: __,
    ...body
  } = readPlan(JSON.stringify({ ...Object.fromEntries(given), commands }, null, 1), SOURCE);
  return { ...body, commands: body.commands.map(({ expect: _expect, ...step }) => step) };
}

export const stepsOf = (commands: Json | undefined): Step[] =>
  Array.isArray(commands) && commands.length === 0 ? [] : bodyOf({ commands: commands ?? null }).commands;

export const listSteps = (steps: Step[], first = 1): string =>
  steps.map((step, i) => `${first + i}. ${JSON.stringify(step)}`).join('\n');

export const listPlan = ({ commands, vars = {}, outputs = {} }: Plan): string =>
  `${listSteps(commands)}\nvars: ${JSON.stringify(vars)}\noutputs: ${JSON.stringify(outputs)}`;

export const signaturesOf = ({ cloud }: Job, titles: string[]): string =>
  [...new Set(titles)].flatMap((title) => cloud.signature(title) ?? []).join('\n\n');
