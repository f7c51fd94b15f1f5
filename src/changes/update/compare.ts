import type { SendContext } from '../../apply/options.ts';
import { changeOf, plannedChange } from '../../apply/step/change-records.ts';
import { produce } from '../../apply/step/produce.ts';
import { callWith } from '../../apply/versions/bind-record.ts';
import { canonical, type JsonObject, mapValues, own, stringsIn } from '../../base/json.ts';
import { HIDDEN, type Secrets } from '../../base/secrets.ts';
import { hashInputFiles } from '../../check/digest.ts';
import { namesIn, referencesOf } from '../../plan/placeholders.ts';
import type { Call } from '../../providers/cloud.ts';
import type { ChangeRecord } from '../../resources/change.ts';
import type { StepRecord } from '../../runs/state.ts';
import type { Earlier } from './pairing.ts';
import type { Symbols } from './symbols.ts';
import type { Produced, Wanted } from './wanted.ts';

// How a wanted step differs from the earlier one that it stands for.

export interface Comparing extends Pick<SendContext, 'session'> {
  symbols: Symbols;
  secrets: Secrets;
}

const FORMER_SECRET = 'the-secret-as-it-was';

/** The files and secrets that went into both, and differ. */
const changedContents = ({ contents }: Wanted, { intent }: StepRecord): Wanted['contents'] =>
  contents.filter(({ name, hash }) => intent.contents?.some((was) => was.name === name && was.hash !== hash));

export const hasChangedFile = (wanted: Wanted, old: StepRecord): boolean =>
  changedContents(wanted, old).some(({ type }) => type === 'file');

const isNewSecret = (reference: string, wanted: Wanted, old: StepRecord, symbols: Symbols): boolean =>
  symbols.isNew(wanted.valueFor(reference)) ||
  changedContents(wanted, old).some(({ name }) => namesIn(reference).includes(name));

/** Quick, since most steps of most updates are. */
export function isUnchanged(wanted: Wanted, { record, identity }: Earlier, { symbols }: Comparing): boolean {
  const { inputs, attempted } = record.intent;
  return (
    identity === wanted.command.identity &&
    !attempted &&
    canonical(inputs) === canonical(wanted.inputs) &&
    changedContents(wanted, record).length === 0 &&
    !referencesOf(wanted.step).some((reference) => symbols.isNew(wanted.valueFor(reference)))
  );
}

/** For a step of an earlier version: a file that it read is no longer as it was then. */
export function isOutdated({ contents, recordedRequest }: Wanted): boolean {
  const files = recordedRequest
    ? contents.filter(({ type, hash }) => type === 'file' && !hash.startsWith('scrypt:'))
    : [];
  const now = hashInputFiles([{ files: files.map(({ name: path }) => ({ path, access: 'read' })) }], []);
  return files.some(({ name, hash }) => now.get(name) !== hash);
}

export const callFor = (wanted: Wanted, { session }: Comparing): Call =>
  callWith(session, wanted.step, wanted.valueFor);

/** The change that a step now asks for, with no mask. */
export function wantedChange(wanted: Wanted, comparing: Comparing): ChangeRecord {
  const call = callFor(wanted, comparing);
  const request = (isOutdated(wanted) && wanted.recordedRequest) || (call.unmaskedRequest?.() ?? call.request());
  return { ...plannedChange(wanted.number, call), request };
}

/** The change that the step asked for before. Its secrets are the same symbols as now, unless they have changed. */
export function formerChange(wanted: Wanted, old: StepRecord, comparing: Comparing): ChangeRecord {
  const { step, inputs } = old.intent;
  if (
    hasChangedFile(wanted, old) ||
    (old.intent.contents ?? []).some(
      ({ type, name }) => type === 'file' && !wanted.contents.some((one) => one.name === name),
    )
  )
    return changeOf(old);
  const call = callWith(
    comparing.session,
    step,
    (reference) =>
      own(inputs, reference) ??
      ((!isNewSecret(reference, wanted, old, comparing.symbols) && wanted.valueFor(reference)) || FORMER_SECRET),
  );
  return { ...changeOf(old), request: call.unmaskedRequest?.() ?? call.request() };
}

/** The values that an earlier step gives a wanted one. A new path is read from the stored reply. */
export function carriedValues(wanted: Wanted, { done, output }: StepRecord, comparing: Comparing): Produced {
  const { produces = {} } = wanted.step;
  const names = Object.keys(produces).filter(
    (name) => own(done?.produces, name) === produces[name] && own(done?.values, name) !== undefined,
  );
  const task = {
    ...{ step: wanted.step, lists: new Set<string>(), scope: { lookup: wanted.valueFor, isSecret: () => false } },
    values: Object.fromEntries(names.map((name) => [name, done?.values[name] ?? null])),
    secret: names.filter((name) => done?.secret.includes(name)),
  };
  if (names.length < Object.keys(produces).length && output !== undefined)
    produce(task, callFor(wanted, comparing), output, comparing.secrets);
  const known = Object.entries(task.values).filter(
    ([, value]) => !stringsIn(value).some((text) => text.includes(HIDDEN)),
  );
  const values: JsonObject = mapValues(Object.fromEntries(known), (value, name) =>
    task.secret.includes(name) ? comparing.symbols.hide(value) : value,
  );
  return { values, secret: task.secret };
}
