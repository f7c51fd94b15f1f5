import { ClankerError } from '../../base/errors.ts';
import { isObject, type Json, own, stringsIn, tryJson } from '../../base/json.ts';
import { parsePath, select } from '../../plan/path.ts';
import { namesUsedBy } from '../../plan/placeholders.ts';
import { SEALED_SOURCE } from '../../plan/vars.ts';
import { decrypt } from '../../runs/seal.ts';
import type { RunContext } from '../options.ts';
import type { Task } from '../schedule/tasks.ts';
import { send, withRetry } from './send.ts';

async function resolveSecret(source: string, running: RunContext): Promise<{ value: Json } | { why: string }> {
  if (source.startsWith(SEALED_SOURCE)) {
    const value = decrypt(source.slice(SEALED_SOURCE.length), await running.store.backend.keys());
    running.secrets.add(value);
    return { value };
  }
  const read = running.cloud.secretRead(source);
  if (!read) return { why: 'that is no source of secrets' };
  const reply = await withRetry(() => send(running.session.prepare(read, running.base), running), running);
  if (!reply.ok) return { why: reply.failure.message };
  const whole = select(reply.output, parsePath(read.path) ?? []);
  const members = tryJson(String(whole));
  const value = read.key === undefined ? whole : isObject(members) ? own(members, read.key) : undefined;
  for (const text of stringsIn(value)) running.secrets.add(text);
  return value === undefined ? { why: read.key === undefined ? 'it holds no text' : 'it has no such key' } : { value };
}

/** Reads the stored secrets that a step uses. That waits until now, since an earlier step may have made them. */
export async function resolveSecrets({ step }: Task, running: RunContext): Promise<void> {
  const { values, sources } = running.inputs;
  for (const name of namesUsedBy(step).filter((used) => own(values, used) === undefined)) {
    const source = own(sources, name);
    if (source === undefined) continue;
    const found = await resolveSecret(source, running);
    if ('why' in found)
      throw new ClankerError('failed', 'step/secret', `cannot read <${name}> from ${source}: ${found.why}`);
    values[name] = found.value;
  }
}

/** An earlier apply may have put a stored secret where this one will see it, so each is learnt in order to be hidden. */
export async function learnStoredSecrets(running: RunContext): Promise<void> {
  for (const source of Object.values(running.inputs.sources ?? {})) await resolveSecret(source, running);
}
