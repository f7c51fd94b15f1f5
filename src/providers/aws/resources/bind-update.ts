import { canonical, dig, type Json, type JsonObject } from '../../../base/json.ts';
import type { Snapshot } from '../../../resources/resource.ts';
import { isBlank, isSame, omit, pick } from '../../../resources/settings.ts';
import type { Edit, UpdatePlan } from '../../../resources/update/edit.ts';
import { keysOf } from './address.ts';
import { asJson, type Client } from './client.ts';
import { isCallOption } from './compare.ts';
import type { ResourceType } from './definition.ts';
import { fact } from './facts.ts';
import type { Service } from './sdk.ts';
import { tagMap } from './types/tag-calls.ts';
import type { InPlace, Steps, TagEdits, Updatable, UpdateContext } from './updates/definition.ts';
import { editsBetween } from './updates/edits.ts';
import { UPDATES_BY_TITLE } from './updates/index.ts';

type Entry = InPlace<Service, JsonObject>;
type Context = UpdateContext<JsonObject>;

const isTags = (name: string): boolean => /^(tags|TagSpecifications|TagList)$/i.test(name);

function tagsIn(request: JsonObject, marker: string | undefined): Record<string, string> {
  const specified = dig(request.TagSpecifications).filter((one) => !marker || fact(one, 'ResourceType') === marker);
  return tagMap(specified.length > 0 ? dig(specified, 'Tags') : (fact(request, 'Tags') ?? request.TagList));
}

const tagEdits = ({ before, target }: Edit, marker: string | undefined): TagEdits =>
  editsBetween(tagsIn(before, marker), tagsIn(target, marker));

/** Tags for what a create makes on the side, such as an instance's volumes. */
const otherTagsIn = (request: JsonObject, marker: string | undefined): string =>
  canonical(dig(request.TagSpecifications).filter((one) => marker && fact(one, 'ResourceType') !== marker));

export const membersOf = ({ members = [], defaults = {} }: Entry): string[] => [
  ...members.map((member) => (typeof member === 'string' ? member : member.watched)),
  ...Object.keys(defaults),
];

/** Whether an edit changes a parameter, or a path into one. Spelling out what the resource has anyway does not. */
function differsAt(path: string, { before, target, changed }: Edit, implied: object, found: Snapshot): boolean {
  const names = path.split('.');
  const at = (request: JsonObject): Json[] =>
    dig({ ...implied, ...request }, ...names).filter((value) => !isBlank(value) && value !== 'false');
  const isSpeltOut = at(before).length === 0 && at(target).length > 0 && isSame(at(target), at(found.settings));
  return changed.includes(names[0] ?? '') && canonical(at(before)) !== canonical(at(target)) && !isSpeltOut;
}

function contextOf(edit: Edit, found: Snapshot, names: string[], defaults: object = {}): Context {
  const valuesIn = (request: JsonObject): JsonObject => pick({ ...asJson(defaults), ...request }, names);
  return {
    ...{ request: edit.request, step: edit.step, found: found.description, settings: found.settings, id: found.id },
    ...{ changed: names, before: valuesIn(edit.before), target: valuesIn(edit.target), watched: valuesIn(edit.target) },
    whole: { ...omit(edit.request, edit.changed), ...pick(edit.target, edit.changed) },
  };
}

/** The steps of one entry, and those of its members that they do not change. */
async function planEntry(
  entry: Entry,
  aws: Client<Service>,
  edit: Edit,
  found: Snapshot,
): Promise<{ steps: Steps; unhandled: string[] }> {
  const members = edit.changed.filter((name) => membersOf(entry).includes(name));
  const { before, target } = contextOf(edit, found, members, entry.defaults);
  const dropped = members.filter((name) => target[name] === undefined && !entry.handlesDropped);
  // Some services refuse a call that changes nothing, as one would that only spells out a default.
  const isDefault = (name: string): boolean =>
    !(name in edit.before && name in edit.target) && canonical([before[name]]) === canonical([target[name]]);
  const names = members.filter((name) => !dropped.includes(name) && !isDefault(name));
  const steps = names.length > 0 ? await entry.steps(aws, contextOf(edit, found, names, entry.defaults)) : [];
  return { steps: steps ?? [], unhandled: steps ? dropped : [...dropped, ...names] };
}

/** How a resource follows an edit: by its entry in `updates/`, or else by the form of its definition. */
export async function planUpdate(
  type: ResourceType,
  aws: Client<Service>,
  edit: Edit,
  found: Snapshot,
): Promise<UpdatePlan> {
  const definition: Updatable['definition'] = UPDATES_BY_TITLE.get(type.title)?.definition ?? {};
  const { replacedBy = [], replacedWhen, implied = {}, inPlace = [], noEffect = [], tags } = definition;
  const handled = [...inPlace.flatMap(membersOf), ...noEffect];
  const fixed = [...new Set([...replacedBy, ...keysOf(type).filter((key) => !handled.includes(key))])];
  const because = [
    ...fixed.filter((path) => differsAt(path, edit, implied, found)),
    ...(replacedWhen?.(edit.before, edit.target) ?? []),
  ];
  if (because.length > 0) return { is: 'replacement', because };

  const rest = edit.changed.filter((name) => !handled.includes(name) && !fixed.includes(name));
  const unhandled = rest.filter((name) => (isTags(name) ? !tags : !isCallOption(name)));
  const steps: Steps = [];
  for (const entry of inPlace) {
    const planned = await planEntry(entry, aws, edit, found);
    steps.push(...planned.steps);
    unhandled.push(...planned.unhandled);
  }
  if (tags && rest.some(isTags)) {
    const marker = type.form === 'resource' ? type.definition.marker : undefined;
    steps.push(...tags(aws, tagEdits(edit, marker), contextOf(edit, found, rest.filter(isTags))));
    if (otherTagsIn(edit.before, marker) !== otherTagsIn(edit.target, marker)) unhandled.push('TagSpecifications');
  }
  const outdated = edit.isDrift ? [] : (definition.outdates?.(edit.changed, edit.request) ?? []);
  for (const [name, path] of Object.entries(edit.step?.produces ?? {}))
    if (outdated.some((member) => path.endsWith(`.${member}`)))
      unhandled.push(`<${name}>, which the edit makes out of date (produce it from a later read with "always": true)`);
  return { is: 'in-place', steps: steps.flatMap((step) => step || []), unhandled };
}
