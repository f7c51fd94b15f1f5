import { stringsIn } from '../../base/json.ts';
import { clip } from '../../base/text.ts';
import type { Expectation } from '../../plan/schema.ts';
import { addressOf, hashesOf, identityOf } from '../expect.ts';
import { type DefinedNode, isCreation, type Node, otherRunOf, sharesKey } from '../graph.ts';
import { type Inspection, inspect } from '../inspect.ts';
import { isDefined } from '../ownership.ts';
import type { Difference, Snapshot } from '../resource.ts';
import { isBlank } from '../settings.ts';
import { catchUnknown } from '../unknown.ts';
import type { RollbackOptions } from './decision.ts';

// The reasons not to remove a resource that the run made.

export const ownFollowers = ({ followers }: Node): Node[] => followers.filter((later) => !otherRunOf(later));

const listOf = (items: string[]): string => clip([...new Set(items)].join(', '), 200);

export const laterRunThat = ({ followers }: Node, test: (later: Node) => boolean): string | undefined =>
  followers.filter(test).map(otherRunOf).find(Boolean);

export const remakes = (later: Node, { resource }: DefinedNode): boolean =>
  isCreation(later) && sharesKey(resource, later.resource);

export const laterUserOf = (node: DefinedNode): string | undefined =>
  laterRunThat(node, (later) => later.change.effect !== 'destroy' && !remakes(later, node));

export function usedByLaterRun(node: DefinedNode): string[] {
  const run = laterUserOf(node);
  return run ? [`the later run ${run} uses it`] : [];
}

export interface ChangesSince {
  objections: string[];
  warnings: string[];
  /** Its members as they are now, for the step to check again. */
  members: Expectation[];
}

/** What others have changed in the resource, or in the settings and parts that the run gave it. */
export async function changesSince(
  node: DefinedNode,
  own: Inspection,
  members: Node[],
  { hasBegun }: RollbackOptions,
): Promise<ChangesSince> {
  const since: ChangesSince = { objections: [], warnings: [], members: [] };
  // A removal turns these off first, and may have stopped after that.
  const isOurDoing = ({ path, actual }: Difference): boolean =>
    hasBegun === true && /Protection|Enabled$|SetAsDefault/.test(path) && (isBlank(actual) || actual === 'INACTIVE');
  const paths = own.differences.filter((difference) => !isOurDoing(difference)).map(({ path }) => path);
  for (const member of members) {
    if (!isDefined(member) || member.resource.isData || member.resource.action === 'delete') continue;
    const look = async (): Promise<void> => {
      const { is, found, differences, supersededBy } = await inspect(member, ownFollowers(member));
      if (is === 'replaced' && !supersededBy) paths.push(`its ${member.resource.noun}`);
      // An entry that is gone cannot be lost.
      paths.push(...differences.filter(({ actual }) => actual !== null).map(({ path }) => path));
      if (!supersededBy) since.members.push(...found.map((now) => expectationOfMember(member, now)));
    };
    await catchUnknown(look, ({ message, isReadFailure }) => {
      if (isReadFailure)
        since.warnings.push(`its ${member.resource.noun} could not be checked for changes: ${message}`);
    });
  }
  if (paths.length > 0) since.objections.push(`it has changed since the run (${listOf(paths)})`);
  else if (!node.change.after || own.untracked) since.warnings.push(NO_AFTER_STATE);
  else if (node.change.after.isLate)
    since.warnings.push('the run was cut off at this step, so changes until it went on do not show');
  return since;
}

function expectationOfMember(member: DefinedNode, now: Snapshot): Expectation {
  const [resource, only] = [addressOf(member), member.resource.scope];
  const hashing = { resource, only, isSecret: Boolean(now.secrets?.length) };
  // An entry that is gone cannot be lost.
  const hashes = [now.settings, {}].flatMap((settings) => hashesOf(settings, hashing));
  return { resource, ...identityOf(now), mayBeGone: true, only, hashes };
}

export const NO_AFTER_STATE = 'its state after the run was not recorded, so only what the step asked for was compared';

/** Parts that no step of the run names, such as a policy that a colleague attached. */
export function addedParts(node: DefinedNode, members: Node[], parts: string[]): string[] {
  if (parts.length === 0) return [];
  const named = new Set(
    [node, ...members, ...ownFollowers(node)].flatMap(({ change, resource }) => [
      ...stringsIn([change.subject, change.request, change.output ?? null]),
      change.title,
      ...Object.entries(change.request).flatMap(([name, value]) =>
        typeof value === 'number' ? [name, String(value)] : name,
      ),
      ...(resource ? [resource.noun, ...(resource.scope ?? []), ...resource.ids] : []),
    ]),
  );
  const added = parts.filter((part) => !named.has(part) && !node.resource.isImpliedPart?.(part, named));
  return added.length > 0 ? [`it holds ${listOf(added)}, which the run did not add`] : [];
}
