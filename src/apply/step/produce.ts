import { ClankerError, undecided } from '../../base/errors.ts';
import { canonical, isObject, type Json, own, stringsIn } from '../../base/json.ts';
import type { Secrets } from '../../base/secrets.ts';
import { clip } from '../../base/text.ts';
import { parsePath, select, selectList } from '../../plan/path.ts';
import type { Call } from '../../providers/cloud.ts';
import type { Done } from '../../runs/entries.ts';
import type { Task } from '../schedule/tasks.ts';

/** Binds a task's `produces` from a reply. Values that it already has are kept, since later steps have used them. */
export function produce(
  task: Pick<Task, 'step' | 'lists' | 'turn' | 'scope' | 'values' | 'secret'>,
  call: Call,
  output: Json,
  secrets: Secrets,
): void {
  const [view, concealed] = [output, call.conceal(output)].map((reply) => viewOf(call, reply));
  for (const [name, path] of Object.entries(task.step.produces ?? {})) {
    const pick = (reply: Json = null): Json | undefined =>
      (task.lists.has(name) && !task.turn ? selectList : select)(reply, parsePath(path) ?? [], task.scope.lookup);
    const value = pick(view);
    if (value === undefined || own(task.values, name) !== undefined) continue;
    task.values[name] = value;
    if (canonical(value) === canonical(pick(concealed))) continue;
    task.secret.push(name);
    const open = stringsIn(pick(concealed));
    for (const text of stringsIn(value)) if (!open.includes(text)) secrets.add(text);
  }
}

export function viewOf(call: Call, output: Json): Json {
  try {
    return call.view(output);
  } catch (error) {
    if (error instanceof ClankerError) return null;
    throw error;
  }
}

export const unproduced = (task: Task): string[] =>
  Object.keys(task.step.produces ?? {}).filter((name) => own(task.values, name) === undefined);

export function requireProduced(task: Task, call: Call, output: Json, how: Done['how']): void {
  const [name] = unproduced(task);
  if (name === undefined) return;
  if (how !== 'ran') {
    const message = `the step is done, but with no reply of its own, and a look-up gave no value for <${name}>`;
    throw undecided('wiring/no-match', message, `give it with: clanker runs resolve --done --var ${name}=…`);
  }
  const reply = viewOf(call, call.conceal(output));
  const said =
    isObject(reply) && Object.keys(reply).length === 0 ? 'is empty' : `is ${clip(JSON.stringify(reply), 400)}`;
  const next =
    task.command.effect === 'read'
      ? 'fix the path or the step'
      : 'the step is done and will not be repeated; fix the path';
  const message = `the path ${task.step.produces?.[name]} for <${name}> matches nothing; the reply ${said}`;
  throw new ClankerError('failed', 'wiring/no-match', message, `${next}, then continue`);
}
