import { differences, keysOf, stepsDigest } from '../../apply/identity/match-run.ts';
import { rejected, undecided } from '../../base/errors.ts';
import { describeTarget, type Target } from '../../base/events.ts';
import { type Json, own } from '../../base/json.ts';
import type { Checked } from '../../check/check.ts';
import type { Cloud } from '../../providers/cloud.ts';
import type { Header } from '../../runs/entries.ts';
import { openStepOf, planned, type RunState } from '../../runs/state.ts';
import type { Store } from '../../runs/store.ts';
import { rootOf, type Versions, versionsAfter } from '../../runs/versions.ts';

interface Search {
  store: Store;
  cloud: Cloud;
  target: Target;
  /** The plan itself will be printed if there is no run to update. */
  orCreate: boolean;
}

/** For a plan with no name: the share of a run's changes that it still has, edited or not. */
function likeness(run: RunState, { plan, commands }: Checked, cloud: Cloud): number {
  const known = new Set(commands.flatMap(({ identity, title, subject }) => [identity, `${title} ${subject}`]));
  const steps = planned(run)
    .filter(({ intent }) => intent.effect !== 'read')
    .map(({ intent }) => cloud.describe(intent.step));
  const shared = steps.filter(
    ({ identity, title, subject }) => known.has(identity) || known.has(`${title} ${subject}`),
  );
  const isOtherRequest =
    plan.question && run.header.question && !plan.question.startsWith(run.header.question.replace(/…$/, ''));
  return isOtherRequest ? 0 : shared.length / Math.max(1, steps.length);
}

/** A run that began with no id belongs to the first plan that gave it one. */
function isOfAnotherId({ header, applies }: RunState, key: string | undefined): boolean {
  const keys = header.updates ? [header.createdKey] : applies.map(({ planKey }) => planKey);
  return !keys.includes(key) && keys.some((used) => used?.startsWith('id:'));
}

/** The newest version of each time that a plan was applied here and not rolled back, the latest first. */
async function deploymentsOf(checked: Checked, { store, cloud, target }: Search): Promise<Versions[]> {
  const { plan } = checked;
  const without = keysOf({ ...plan, id: undefined });
  const ownKey = keysOf(plan).planKey;
  for (const planKey of new Set([ownKey, without.planKey, without.createdKey])) {
    const found = new Map<string, Versions>();
    for (const header of await store.headers({ planKey, target }))
      if (!found.has(rootOf(header)))
        found.set(rootOf(header), await versionsAfter(await store.read(header.id), store));
    const isOfThisPlan = ({ newest }: Versions): boolean =>
      planKey === ownKey && planKey !== undefined
        ? true
        : !isOfAnotherId(newest, ownKey) && (planKey !== undefined || likeness(newest, checked, cloud) >= 0.5);
    const live = [...found.values()].filter(
      (versions) => versions.newest.undo?.state !== 'done' && isOfThisPlan(versions),
    );
    if (live.length > 0) return live;
  }
  return [];
}

/** A first run that was cut off in a step is finished by applying its plan again, which settles that step. */
const isContinuedBy = ({ commands }: Checked, { newest }: Versions): boolean =>
  !newest.header.updates &&
  !newest.undo &&
  newest.header.digest === stepsDigest(commands) &&
  openStepOf(newest) !== undefined;

/** The run that an edited plan updates; undefined if the plan has none here. */
export async function runToUpdate(
  checked: Checked,
  vars: Header['vars'],
  search: Search,
): Promise<Versions | undefined> {
  const all = await deploymentsOf(checked, search);
  const [latest] = all;
  const fitting = all.filter(({ newest, pending }) =>
    [newest.vars, pending?.header.vars].some((had) => had && differences(had, vars).length === 0),
  );
  const [first] = fitting;
  // A value that is not given fits every run, staging and production alike.
  if (first && fitting.every(({ newest }) => differences(newest.vars, first.newest.vars).length === 0))
    return search.orCreate && isContinuedBy(checked, first) ? undefined : first;
  if (all.length <= 1) return latest;
  const choices = (first ? fitting : all).map(
    ({ newest }) =>
      `${newest.header.id} (${Object.entries(newest.vars ?? {})
        .map(([name, { shown }]) => `${name}=${shown}`)
        .join(' ')})`,
  );
  throw undecided(
    'update/which-run',
    `the plan has runs with other values: ${choices.join(', ')}`,
    'name the one to update with --run',
  );
}

export const neverApplied = (target: Target): Error =>
  rejected(
    'update/no-run',
    `the plan has no run on ${describeTarget(target)}`,
    'apply it with: clanker apply FILE; or name its run with --run',
  );

/** The plain values that a run was given, as far as its journal has them. */
export function valuesGivenTo(run: RunState): Record<string, Json> {
  const inputs: Record<string, Json> = Object.assign({}, ...planned(run).map(({ intent }) => intent.inputs));
  const given = Object.entries(run.vars ?? {}).flatMap(([name, { isDefault, shown }]): [string, Json][] => {
    const isWhole = shown.length < 60 && !/^[[{]/.test(shown);
    const value = own(inputs, name) ?? (isWhole ? shown : undefined);
    return isDefault || value === undefined ? [] : [[name, value]];
  });
  return Object.fromEntries(given);
}
