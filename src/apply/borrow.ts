import { ClankerError } from '../base/errors.ts';
import { isObject, own, stringsIn, tryJson } from '../base/json.ts';
import { parsePath, select } from '../plan/path.ts';
import { namesUsedBy } from '../plan/placeholders.ts';
import type { Running } from './options.ts';
import { send, steadily } from './send.ts';
import type { Task } from './tasks.ts';

/** Reads the stored secrets that a step uses. That waits until now, since an earlier step may have made them. */
export async function borrowSecrets({ step }: Task, running: Running): Promise<void> {
  const { inputs, cloud, session, base, secrets } = running;
  for (const name of namesUsedBy(step)) {
    const source = own(inputs.sources, name);
    const read = source === undefined || own(inputs.values, name) !== undefined ? undefined : cloud.secretRead(source);
    if (!read) continue;
    const fail = (why: string): Error =>
      new ClankerError('failed', 'step/secret', `cannot read <${name}> from ${source}: ${why}`);
    const reply = await steadily(() => send(session.prepare(read, base), running), running);
    if (!reply.ok) throw fail(reply.failure.message);
    const whole = select(reply.output, parsePath(read.path) ?? []);
    const members = tryJson(String(whole));
    const value = read.key === undefined ? whole : isObject(members) ? own(members, read.key) : undefined;
    if (value === undefined) throw fail(read.key === undefined ? 'it holds no text' : 'it has no such key');
    for (const text of stringsIn(value)) secrets.borrow(text);
    inputs.values[name] = value;
  }
}
