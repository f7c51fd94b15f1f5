import { canonical, type JsonObject } from '../../../../base/json.ts';
import type { Step } from '../../../../plan/schema.ts';
import type { UndoStep } from '../../../../resources/resource.ts';
import { omit } from '../../../../resources/settings.ts';
import { asJson, type Client, known } from '../client.ts';
import { withoutEmpty } from '../merging.ts';
import type { Service } from '../sdk.ts';
import { type TagCalls, tagSteps } from '../types/tag-calls.ts';
import type { Steps, TagEdits, UpdateContext } from './definition.ts';

export const differs = (a: unknown, b: unknown): boolean => canonical([a]) !== canonical([b]);

/** The items of a list that another lacks. */
export const without = <T>(items: T[] = [], others: T[] = []): T[] =>
  items.filter((item) => others.every((other) => differs(item, other)));

export const droppedKeys = (before: object = {}, target: object = {}): string[] =>
  without(Object.keys(before), Object.keys(target));

export const editsBetween = (before: Record<string, string> = {}, target: Record<string, string> = {}): TagEdits => ({
  put: Object.fromEntries(Object.entries(target).filter(([key, value]) => before[key] !== value)),
  remove: droppedKeys(before, target),
});

/** The entries of a map that differ, with its default for each that is gone. */
export function changedEntries(
  before: object = {},
  target: object = {},
  defaults: Record<string, string> = {},
): Record<string, string> {
  const [was, now] = [asJson(before), asJson(target)];
  const names = Object.keys({ ...was, ...now }).filter((name) => was[name] !== now[name]);
  return Object.fromEntries(names.map((name) => [name, String(now[name] ?? defaults[name] ?? '')]));
}

/** For a call that resets what it does not give. It keeps what other steps have set, and drops what the edit drops. */
export function everySetting<Request extends object>({ settings, whole, changed }: UpdateContext<Request>): Request {
  return { ...omit(withoutEmpty(asJson(settings), undefined), changed), ...whole };
}

/** A member of a description that names the resource. */
export const nameIn = (found: JsonObject, member: string): string => String(known(found[member]));

/** Follows an edit of the tags, for a resource that its service knows by a member of its description. */
export const tagsBy =
  <S extends Service>(calls: TagCalls<S>, member: string) =>
  (aws: Client<S>, edits: TagEdits, { found }: { found: JsonObject }): Steps =>
    tagSteps(aws, calls, nameIn(found, member), edits);

/** A call with one more flag, as the plan's step has it. For content that a request leaves out. */
export function withFlagOf(step: Step | undefined, flag: string, call: UndoStep): UndoStep | undefined {
  const { args = [], stdin } = step ?? {};
  const at = args.findLastIndex((arg) => arg === flag || arg.startsWith(`${flag}=`));
  if (at < 0) return undefined;
  const given = args.slice(at, args[at] === flag ? at + 2 : at + 1);
  return { args: [...call.args, ...given], ...(stdin !== undefined && { stdin }) };
}
