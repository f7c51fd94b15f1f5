import { say } from '../base/events.ts';
import { canonical, mapValues, own } from '../base/json.ts';
import type { Secrets } from '../base/secrets.ts';
import { clip, sha256 } from '../base/text.ts';
import type { Checked } from '../check/check.ts';
import type { Cloud } from '../clouds/cloud.ts';
import { asText } from '../plan/bind.ts';
import type { Plan } from '../plan/schema.ts';
import type { Header } from '../runs/entries.ts';
import { leftMark, planned, type RunState } from '../runs/state.ts';
import type { Inputs } from './inputs.ts';
import type { Prepared } from './options.ts';

export function planKeyOf({ id, createdAt, question }: Plan): string | undefined {
  if (id !== undefined) return `id:${sha256(id)}`;
  // Go prints an unset time like this, and every plan that has it would be the same plan.
  return createdAt && !createdAt.startsWith('0001-') && question
    ? `made:${sha256(`${createdAt}\n${question}`)}`
    : undefined;
}

export const varsOf = ({ chosen = {} }: Inputs, secrets: Secrets): Header['vars'] =>
  mapValues(chosen, ({ value, isDefault }) => ({
    hash: sha256(canonical(value)).slice(0, 16),
    shown: clip(secrets.redact(asText(value)), 60),
    isDefault,
  }));

/** Adding a variable or altering a default is an edit of the plan, and does not make another run. */
const differences = (was: Header['vars'] = {}, now: Header['vars'] = {}): string[] =>
  Object.entries(was).flatMap(([name, { hash, isDefault }]) => {
    const other = own(now, name);
    return other && other.hash !== hash && !(isDefault && other.isDefault) ? name : [];
  });

/** The id of the run that applying a plan continues, if there is one. */
export async function findRun(
  checked: Checked,
  vars: Header['vars'],
  { session: { target }, store, cloud, host }: Prepared,
): Promise<string | undefined> {
  if (checked.commands.every(({ effect }) => effect === 'read')) return undefined;
  const key = planKeyOf(checked.plan);
  const all = await store.headers({ planKey: key, target });
  const headers = all.filter((header) => differences(header.vars, vars).length === 0);
  const [other] = all;
  if (key !== undefined && other && headers.length === 0)
    say(
      host,
      'info',
      `Run ${other.id} of this plan had another value for ${differences(other.vars, vars).join(' and ')}, so this is a run of its own.`,
    );
  const [newest] = headers;
  if (key !== undefined) return newest && (await store.read(newest.id)).undo?.state !== 'done' ? newest.id : undefined;
  const identities = new Set(checked.commands.map(({ identity }) => identity));
  const scored = [];
  for (const { id } of headers)
    scored.push({ id, score: likeness(await store.read(id, true), checked, identities, cloud) });
  return scored.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)[0]?.id;
}

/**
 * How surely a run is of a plan that has no name. All of its changes being in the plan settles it. Some of them may
 * be an edit of a finished step, which must be refused, or another plan that shares a step, which must not be.
 */
function likeness(run: RunState, { plan, commands }: Checked, identities: Set<string>, cloud: Cloud): number {
  if (run.undo?.state === 'done') return 0;
  const slots = planned(run);
  const isInPlan = (slot: (typeof slots)[number]): boolean => identities.has(cloud.describe(slot.intent.step).identity);
  const marks = slots.filter(leftMark);
  const shared = marks.filter(isInPlan).length;
  const isOpen = run.status !== 'done';
  const sameLength = run.applies.at(-1)?.steps === commands.length;
  const sameQuestion = plan.question !== undefined && plan.question === run.header.question;
  if (marks.length === 0)
    return isOpen && (slots.some(isInPlan) || (slots.length === 0 && run.header.digest === digestOf(commands)))
      ? 0.1
      : 0;
  if (shared === marks.length) return 1 + shared;
  const share = shared / marks.length;
  const stoppedAtSameStep = isOpen && slots.some((slot) => slot.state === 'failed' && isInPlan(slot));
  return share > 0.5 || stoppedAtSameStep || (shared > 0 && (sameQuestion || sameLength)) ? 0.2 + share : 0;
}

export const digestOf = (commands: Checked['commands']): string =>
  sha256(commands.map(({ identity }) => identity).join('\n'));
