import { canonical, type JsonObject, stringsIn } from '../../../base/json.ts';
import { clip } from '../../../base/text.ts';
import type { ChangeRecord } from '../../../resources/change.ts';
import { overwrites } from '../../../resources/observe.ts';
import type { OwnedResources, Tracked } from '../../../resources/ownership.ts';
import { NAMES_A_RESOURCE } from './references.ts';

const ADDRESS = /arn:[\w-]+:[^\s"',]+|\b[a-z]+-[0-9a-f]{8,17}\b|https?:\/\/[^\s"',]+/g;
const PROTECTS =
  /encrypt|kms|\bsse|protect|tls|ssl|condition|boundary|retention|backup|authoriz|auth-?type|(?<!b)lock/i;

/** The resources that a request acts on or points to. */
const targetsOf = (request: JsonObject): string[] =>
  Object.entries(request).flatMap(([name, value]) =>
    stringsIn(value).flatMap((text) => (NAMES_A_RESOURCE.test(name) ? text : (text.match(ADDRESS) ?? []))),
  );

export function risksOf(
  { change, resource }: Tracked,
  owned: OwnedResources,
  isNamed: (name: string) => boolean,
  was?: ChangeRecord,
): string[] {
  const { title, effect, request } = change;
  // A new resource may have any name, unless making it would overwrite an older one.
  const own = resource && effect === 'create' && !resource.restore ? resource.names : [];
  const strangers = targetsOf(request).filter(
    (text) =>
      !own.includes(text) && !isNamed(text) && !(text.startsWith('arn:') && isNamed(text.replace(/.*[:/]/, ''))),
  );
  const weakened = Object.entries(was?.request ?? {}).flatMap(([name, value]) =>
    PROTECTS.test(name + JSON.stringify(value)) && canonical(request[name]) !== canonical(value) ? name : [],
  );
  const isUndoable = was?.title === title || Boolean(resource?.remove ?? resource?.restore);
  const isInOurs = resource && (owned.parentOf(resource) ?? (overwrites(resource) && owned.creatorOf(resource)));
  const altersOlder =
    !isInOurs && (effect !== 'create' || resource?.restore !== undefined || Boolean(resource?.parents.length));
  const added = Object.keys(request).filter((name) => was && !(name in was.request));
  return [
    altersOlder && was?.title !== title && `${title} alters something that this run did not make`,
    altersOlder &&
      was?.title === title &&
      added.length > 0 &&
      `it adds ${added.join(' and ')}, on something that this run did not make`,
    title.startsWith('cloudformation ') && 'a stack can make or remove anything',
    strangers.length > 0 &&
      `${title} acts on ${clip([...new Set(strangers)].join(', '), 200)}, which the plan does not name`,
    weakened.length > 0 && `it alters ${weakened.join(' and ')}, which may protect something`,
    !isUndoable && `${title} cannot be undone`,
  ].filter((risk) => risk !== false);
}
