import { asList, canonical, dig, isObject, type Json, type JsonObject } from '../../../base/json.ts';
import type { Snapshot, UndoStep } from '../../../resources/resource.ts';
import { isBlank, pick } from '../../../resources/settings.ts';
import type { Edit, UpdatePlan } from '../../../resources/update/edit.ts';
import { keysOf } from './address.ts';
import type { Client } from './client.ts';
import { isCallOption } from './compare.ts';
import type { ResourceType } from './definition.ts';
import { fact } from './facts.ts';
import type { Service } from './sdk.ts';
import type { TagEdits, Updatable } from './updates/definition.ts';
import { UPDATES_BY_TITLE } from './updates/index.ts';

const isTags = (name: string): boolean => /^(tags|TagSpecifications|TagList)$/i.test(name);

/** Tags as a map, from any of the forms that requests and descriptions give them in. */
function tagsIn(request: JsonObject, marker: string | undefined): Record<string, string> {
  const specified = dig(request.TagSpecifications).filter((one) => !marker || fact(one, 'ResourceType') === marker);
  const tags = specified.length > 0 ? dig(specified, 'Tags') : (fact(request, 'Tags') ?? request.TagList);
  const pairOf = (tag: Json): [Json | undefined, Json | undefined] => [
    fact(tag, 'Key') ?? fact(tag, 'TagKey'),
    fact(tag, 'Value') ?? fact(tag, 'TagValue'),
  ];
  const pairs = isObject(tags) ? Object.entries(tags) : asList(tags).map(pairOf);
  return Object.fromEntries(pairs.map(([key, value]) => [String(key), String(value ?? '')]));
}

function tagEdits({ before, target }: Edit, marker: string | undefined): TagEdits {
  const [was, now] = [tagsIn(before, marker), tagsIn(target, marker)];
  return {
    put: Object.fromEntries(Object.entries(now).filter(([key, value]) => was[key] !== value)),
    remove: Object.keys(was).filter((key) => !(key in now)),
  };
}

const nameOf = (member: string | { watched: string }): string => (typeof member === 'string' ? member : member.watched);

function forcingIn({ before, target, changed }: Edit, paths: string[]): string[] {
  const at = (request: JsonObject, path: string): string =>
    canonical(dig(request, ...path.split('.')).filter((value) => !isBlank(value) && value !== 'false'));
  return paths.filter((path) =>
    path.includes('.')
      ? changed.includes(path.replace(/\..*/, '')) && at(before, path) !== at(target, path)
      : changed.includes(path),
  );
}

/** How a resource follows an edit: by its entry in `updates/`, or else by the form of its definition. */
export async function planUpdate(
  type: ResourceType,
  aws: Client<Service>,
  edit: Edit,
  found: Snapshot,
): Promise<UpdatePlan> {
  const definition: Updatable['definition'] = UPDATES_BY_TITLE.get(type.title)?.definition ?? {};
  const { replacedBy = [], inPlace = [], noEffect = [], tags } = definition;
  const handled = inPlace.flatMap(({ members }) => members.map(nameOf));
  const forcing = forcingIn(edit, [...replacedBy, ...keysOf(type).filter((key) => !handled.includes(key))]);
  if (forcing.length > 0) return { is: 'replacement', because: forcing };

  const changed = edit.changed.filter((name) => !noEffect.includes(name) && (!isCallOption(name) || isTags(name)));
  const unhandled = changed.filter((name) => !handled.includes(name) && !(tags && isTags(name)));
  const contextFor = (names: string[]): Parameters<NonNullable<typeof tags>>[2] => ({
    ...{ request: edit.request, step: edit.step, found: found.description, id: found.id },
    ...{ changed: names, before: pick(edit.before, names), target: pick(edit.target, names) },
  });
  const steps: (UndoStep | false | undefined)[] = [];
  for (const entry of inPlace) {
    const names = changed.filter((name) => entry.members.map(nameOf).includes(name));
    const own = names.length > 0 ? await entry.steps(aws, contextFor(names)) : [];
    if (own) steps.push(...own);
    else unhandled.push(...names);
  }
  const marker = type.form === 'resource' ? type.definition.marker : undefined;
  if (tags && changed.some(isTags))
    steps.push(...tags(aws, tagEdits(edit, marker), contextFor(changed.filter(isTags))));
  return { is: 'in-place', steps: steps.flatMap((step) => step || []), unhandled };
}
