import type { PlannedChange } from '../../base/events.ts';
import type { JsonObject } from '../../base/json.ts';
import type { ChangeRecord } from '../change.ts';
import type { Merged } from '../merge.ts';
import type { OwnedResources } from '../ownership.ts';
import type { Resource, ResourceSource, Snapshot } from '../resource.ts';
import { type Edit, editsBetween } from './edits.ts';

/** What a command would do to one resource. It holds secrets; `display.ts` gives the form that may be shown. */
export interface Preview {
  label: string;
  action: PlannedChange['action'];
  resource?: Resource;
  /** As it was read, with what earlier steps of the plan do to it. */
  found?: Snapshot;
  before?: JsonObject;
  after?: JsonObject;
  edits: Edit[];
  /** What is lost besides the entries that are dropped: data, instances, the resource itself. */
  losses: string[];
  /** It deletes or replaces resources, though its command is not one that destroys. */
  destroys?: boolean;
  why?: string;
  /** It may overwrite something, and the read that would show what has failed. */
  isUnread?: boolean;
  /** It rests on a guess at what an earlier step of the plan leaves. */
  isPredicted?: boolean;
  /** It is made by the plan, so nothing older is at stake. */
  isNew?: boolean;
  /** What the command needs to be there is not. */
  isAbsent?: boolean;
  /** `found` is what a look-up of the resource itself gave, if only nothing. */
  wasRead?: boolean;
  /** For a step with `merge`. */
  merged?: Merged;
}

export interface PreviewOptions {
  /** Given for a step with `merge`. */
  remove?: string[];
  /** Why a text's value is not known: it is of something that the plan makes, or it could not be read. */
  unknownIn?(text: string): 'new' | 'unknown' | undefined;
  /** By key, the settings that earlier steps of the plan write. Null is for a setting or a resource that they remove. */
  planned?: ReadonlyMap<string, JsonObject | null>;
}

export interface PreviewContext extends PreviewOptions {
  source: ResourceSource;
  owned: OwnedResources;
}

export const keyOf = ({ keys, label }: Resource): string => keys[0] ?? label;

/** For a resource that one step names by its id, and another by its name. */
export const idKeyOf = ({ service, noun }: Resource, { id }: Snapshot): string => `${service} ${noun} with id ${id}`;

export type Outcome = Pick<Preview, 'action'> & Partial<Preview>;

/** Whether all that a command acts on is of the plan's own making, going by names alone. */
export function isInsideOwn(change: ChangeRecord, context: PreviewContext): boolean {
  const containers = context.source.containersOf(change);
  const isOwn = ({ text, service }: { text: string; service: string }): boolean =>
    context.owned.hasName(service, text) || context.unknownIn?.(text) === 'new';
  return containers.length > 0 && containers.every((names) => names.some(isOwn));
}

export const asNew = (resource: Resource): Outcome => ({
  action: 'create',
  isNew: true,
  after: resource.wanted,
  edits: editsBetween({}, resource.wanted, resource),
});
