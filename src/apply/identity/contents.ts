import { scryptSync } from 'node:crypto';
import { rejected, undecided } from '../../base/errors.ts';
import { canonical, own } from '../../base/json.ts';
import { type FileHashes, hashInputFiles, isWorkingFolder, planDigest } from '../../check/digest.ts';
import { namesUsedBy } from '../../plan/placeholders.ts';
import type { Plan } from '../../plan/schema.ts';
import type { Content } from '../../plan/updates.ts';
import type { Command } from '../../providers/cloud.ts';
import { mayHaveChanged, type RunState } from '../../runs/state.ts';
import { rootOf } from '../../runs/versions.ts';
import type { PreparedApply } from '../options.ts';
import type { Task } from '../schedule/tasks.ts';

type Sources = Pick<PreparedApply, 'checked' | 'inputs'>;

const slowHashes = new Map<string, string>();

/** Slow and salted, so that a journal does not help to guess a secret. */
function slowHash(text: string, runId: string): string {
  const hash = slowHashes.get(runId + text) ?? `scrypt:${scryptSync(text, runId, 8).toString('hex')}`;
  slowHashes.set(runId + text, hash);
  return hash;
}

/** A secret that is read from a store is left out: it is rotated there, on purpose. */
function hashSecret(name: string, { inputs: { secret, sources, values } }: Sources, runId: string): string | undefined {
  const value = secret.has(name) && own(sources, name) === undefined ? own(values, name) : undefined;
  return value === undefined ? undefined : slowHash(canonical(value), runId);
}

/** What went into a change and is not in the journal: its local files and the user's secrets. */
export function contentsOf({ step }: Task, command: Command, sources: Sources, runId: string): Content[] | undefined {
  if (command.effect === 'read') return undefined;
  // The working folder holds the plan and its logs too, which change between attempts.
  const inputs = { files: command.files.filter(({ path }) => !isWorkingFolder(path)) };
  const files = [...hashInputFiles([inputs], sources.checked.commands)].map(([name, hash]) => ({
    type: 'file' as const,
    name,
    hash: hash && command.secrets.length > 0 ? slowHash(hash, runId) : hash,
  }));
  const secrets = [...new Set(namesUsedBy(step))].map((name) => ({
    type: 'secret' as const,
    name,
    hash: hashSecret(name, sources, runId),
  }));
  const contents = [...files, ...secrets].flatMap(({ hash, ...rest }) => (hash ? { ...rest, hash } : []));
  return contents.length > 0 ? contents : undefined;
}

/** A file that is gone has not changed: a finished step no longer needs it. */
function hasChanged({ type, name, hash }: Content, sources: Sources, runId: string): boolean {
  if (type === 'secret') return (hashSecret(name, sources, runId) ?? hash) !== hash;
  const now = hashInputFiles([{ files: [{ path: name, access: 'read' }] }], sources.checked.commands).get(name);
  return now !== undefined && (hash.startsWith('scrypt:') ? slowHash(now, runId) : now) !== hash;
}

/** Refuses to go on if a step that ran would now send another file or secret. */
export function refuseChangedContents(tasks: Task[], run: RunState, sources: Sources): void {
  for (const { slot, step, ref } of tasks.flatMap((task) => task.iterations ?? task)) {
    const record = run.slots.get(slot ?? 0);
    if (!record || !mayHaveChanged(record) || step.always) continue;
    const changed = record.intent.contents?.find((content) => hasChanged(content, sources, rootOf(run.header)));
    if (!changed) continue;
    const what = changed.type === 'file' ? changed.name : `the secret <${changed.name}>`;
    throw rejected(
      'runs/changed-content',
      `step ${ref.step} (${ref.title}) already ran with ${what}, which has changed`,
      'to change the account to match, use "clanker update"; or give the step "always": true to send it at every apply, or start a new run with --fresh',
    );
  }
}

/** Refuses a plan, values or files other than those reviewed. Returns the files as they were found. */
export function requireDigest(digest: string, plan: Plan, checked: Sources['checked']): FileHashes {
  const files = hashInputFiles(checked.commands, checked.commands);
  if (planDigest(plan, checked, files) === digest.trim()) return files;
  throw rejected(
    'plan/digest',
    'the plan, its values or its local files do not match --digest, so nothing ran',
    'give the values that the review was given, or review it again with: clanker show',
  );
}

/** A run can be long, so each file is compared again when its step is about to be sent. */
export function requireReviewedFiles(command: Command, reviewed: FileHashes, wholePlan: Command[]): void {
  for (const [path, hash] of hashInputFiles([command], wholePlan))
    if (reviewed.has(path) && reviewed.get(path) !== hash)
      throw undecided('plan/digest', `${path} has changed since the review`, 'put it back as it was, then continue');
}
