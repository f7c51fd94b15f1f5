import type { JsonObject } from '../../base/json.ts';
import { literal } from '../../plan/placeholders.ts';
import type { Snapshot } from '../../resources/resource.ts';
import type { Edit, UpdatePlan } from '../../resources/update/edit.ts';
import { changedIn } from '../../resources/update/values.ts';
import type { CliResource, InPlace } from './resource.ts';

/** The resource that a request means. */
export type Define = (request: JsonObject) => CliResource | undefined;

const asPlan = ({ commands, replacedBy, unhandled, settings, isOldFirst }: InPlace): UpdatePlan =>
  replacedBy.length > 0
    ? { is: 'replacement', because: replacedBy, isOldFirst }
    : { is: 'in-place', steps: commands.map((args) => ({ args: args.map(literal) })), unhandled, settings };

/** How a resource follows an edit of the command that made it, or goes back from drift. */
export function planUpdate(edit: Edit, { description }: Snapshot, define: Define): UpdatePlan {
  const unknown = (unhandled: string[]): UpdatePlan => ({ is: 'in-place', steps: [], unhandled });
  const next = define(edit.request);
  if (edit.isDrift)
    return next?.putBack ? asPlan(next.putBack(edit.target, edit.changed, description)) : unknown(edit.changed);
  const former = define(edit.before);
  if (!next || !former) return unknown(['its command']);
  if (former.key !== next.key && !(former.collection && former.collection === next.collection))
    return { is: 'replacement', because: ['its name or place'] };
  // What the step read before is not kept, so there is nothing to compare.
  if (edit.changed.length === 0 || edit.hasNewFile) return unknown(['what it reads from a file or from stdin']);
  const attempted = edit.attempted && define(edit.attempted)?.given;
  const [was, given] = [former.given ?? {}, next.given ?? {}];
  const changed = [...new Set([...changedIn(was, given), ...changedIn(attempted ?? given, given)])];
  return next.update
    ? asPlan(next.update({ before: { ...attempted, ...was }, changed }, description))
    : unknown(changed);
}
