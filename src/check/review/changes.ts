import type { Finding, PlannedChange, Target } from '../../base/events.ts';
import type { Json } from '../../base/json.ts';
import { clip, count, oneLine } from '../../base/text.ts';
import { byStep, type Checked, errorsIn, isGraphFinding } from '../check.ts';

// A diff as lines for people. The three formats only arrange them.

export interface ResourceRow {
  action: PlannedChange['action'];
  resource: string;
  steps: number[];
  why: string;
  /** One for each setting or entry that differs. */
  lines: { sign: '+' | '-' | '~'; text: string }[];
}

export interface ChangesView {
  loses: string[];
  resources: ResourceRow[];
  tally: string;
}

/** A checked plan with what it would do to an account. */
export function withDiff(
  checked: Checked,
  diff: { changes: PlannedChange[]; findings: Finding[] } & Pick<Checked, 'knownSteps'>,
  target: Target,
): Checked {
  return {
    ...checked,
    diff: { target, changes: diff.changes },
    knownSteps: diff.knownSteps,
    // The diff has judged the graph again, with what exists.
    findings: byStep([...checked.findings.filter((finding) => !isGraphFinding(finding)), ...diff.findings]),
    ok: checked.ok && errorsIn(diff.findings).length === 0,
  };
}

const VALUE_WIDTH = 240;

const textOf = (value: Json): string => clip(oneLine(JSON.stringify(value)), VALUE_WIDTH);

/** Long values are shown from a little before the point where they differ. */
function changeOf(before: Json, after: Json): string {
  const [was, now] = [JSON.stringify(before), JSON.stringify(after)];
  let same = 0;
  while (same < was.length && was[same] === now[same]) same++;
  const start = same > VALUE_WIDTH / 2 && was !== now ? same - VALUE_WIDTH / 4 : 0;
  return [was, now]
    .map((text) => clip(oneLine(`${start > 0 ? '…' : ''}${text.slice(start)}`), VALUE_WIDTH))
    .join(' → ');
}

function lineOf({ path: given, before, after }: PlannedChange['edits'][number]): ResourceRow['lines'][number] {
  const path = oneLine(given);
  if (before !== null && after !== null) return { sign: '~', text: `${path}: ${changeOf(before, after)}` };
  const value = before ?? after;
  // A plain entry of a list is named by its value.
  const isOwnName = typeof value !== 'object' && given.endsWith(`.${value}`);
  return {
    sign: before === null ? '+' : '-',
    text: `${isOwnName ? oneLine(given.slice(0, -`.${value}`.length)) : path}: ${textOf(value)}`,
  };
}

const TALLIES: Record<PlannedChange['action'], string> = {
  create: 'to create',
  update: 'to update',
  delete: 'to delete',
  conflict: 'in conflict',
  unknown: 'unknown',
  none: 'already so',
};

export function changesView(changes: PlannedChange[]): ChangesView {
  const rows = new Map<string, ResourceRow>();
  for (const { step, resource, action, why = '', edits, before } of changes) {
    const key = `${action} ${resource} ${why}`;
    const row = rows.get(key) ?? { action, resource: oneLine(resource), steps: [], why: oneLine(why), lines: [] };
    if (!row.steps.includes(step)) row.steps.push(step);
    // The settings of a new resource are in the plan's own steps.
    if (action !== 'create' || before !== null) row.lines.push(...edits.map(lineOf));
    rows.set(key, row);
  }
  const resources = [...rows.values()];
  const tally = Object.entries(TALLIES).flatMap(([action, text]) => {
    const n = resources.filter((row) => row.action === action).length;
    return n > 0 ? `${n.toLocaleString('en-US')} ${text}` : [];
  });
  const loses = changes.flatMap(({ step, resource, loses: texts }) =>
    texts.map((text) => oneLine(`step ${step}: ${text.includes(resource) ? '' : `${resource}: `}${text}`)),
  );
  return { loses, resources, tally: tally.join(', ') || 'nothing to change' };
}

export const stepsOf = ({ steps }: Pick<ResourceRow, 'steps'>): string =>
  steps.length > 6 ? count(steps.length, 'step') : `step${steps.length > 1 ? 's' : ''} ${steps.join(', ')}`;
