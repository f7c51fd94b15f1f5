import type { Json, JsonObject } from '../base/json.ts';
import type { Step } from '../plan/schema.ts';
import type { ResourceState } from '../runs/entries.ts';
import type { ChangeRecord } from './change.ts';
import type { Edit, UpdatePlan } from './update/edit.ts';

// What the engine needs from a cloud. Each provider builds these from its own definitions of resource types.

/** A resource as a look-up has just found it. */
export interface Snapshot extends ResourceState {
  /** All that the look-up gave. Only the provider reads it. */
  description: JsonObject;
  isBeingDeleted?: boolean;
  /** Settings that are left out, since the cloud changes them by itself as things stand. */
  unwatched?: string[];
}

export interface Difference {
  path: string;
  wanted: Json;
  actual: Json;
}

export interface Comparison {
  differences: Difference[];
  /** What was asked for and cannot be read back. */
  unseen: string[];
}

export interface UndoStep extends Omit<Step, 'expect'> {
  /** It only reads or waits. */
  isRead?: boolean;
}

export interface Undo {
  steps: UndoStep[];
  /** What the steps do not put right. */
  left?: string;
  /** The settings that a removal changes on its way, such as deletion protection. */
  alters?: string[];
}

export interface RemovalOptions {
  /** Given when a final backup is to be taken. It is unique to the run, not to the resource. */
  backupName?: string;
  /** The run's later changes that name the resource. */
  followers?: ChangeRecord[];
}

/** A name, an id or an address in a request, and the service that it is most likely a name in. */
export interface Reference {
  text: string;
  service: string;
}

/** How a command treats the settings that it writes. Each path has the names of members, and none of entries. */
export interface SettingRules {
  /** Whether the keys at a path are the user's own, as those of tags and variables are. */
  isMap(path: string[]): boolean;
  /** Whether a value makes sense only as a whole, as a command line or a choice of one action does. */
  isAtomic?(path: string[]): boolean;
  isOrdered?(path: string[]): boolean;
  /** The members of a structure that cannot stay once the given ones are merged into it. */
  ruledOut?(path: string[], current: JsonObject, given: JsonObject): string[];
  /** Whether the cloud gives a setting this value when a request leaves it out. */
  isDefault?(path: string[], value: Json): boolean;
  /** It resets each setting that it does not give. */
  resetsOthers?: boolean;
}

/** What one change makes, sets or removes. */
export interface Resource extends SettingRules {
  /** Its type and its name, for people. */
  label: string;
  /** The noun for its type, for people. */
  noun: string;
  service: string;
  action: 'create' | 'update' | 'delete';
  /** What a create does when a resource of its name is there. */
  onExisting: 'fails' | 'returns' | 'overwrites' | 'duplicates';
  /** It is a setting of another resource, so having none is the same as having an empty one. */
  isSetting?: boolean;
  /** It only connects other resources. */
  isLink?: boolean;
  /** It is the content of its parent, as an object is of its bucket. */
  isData?: boolean;
  /** Resources that were made before it may come to depend on it, so it is removed last. */
  isRemovedLast?: boolean;
  /** The reply of its create holds a secret that cannot be read again. */
  hasOneTimeSecret?: boolean;
  /** It has no name, so it is tagged when it is made. `listed`: the cloud cannot filter by that tag. */
  marker?: 'filtered' | 'listed';
  /** Writing it twice is not harmless, so a lost first write is looked for before it is sent again. */
  isLookedForBeforeResend?: boolean;
  /** It can be removed, but not read. */
  hasNoLookUp?: boolean;
  /** Its create looks like any other in a review, yet resets each setting that it does not give. */
  mustNotExist?: boolean;
  /** Its type overwrites, but this request does not ask for that. */
  failsOnExisting?: boolean;
  /** Each of its settings is one entry of another resource, such as a tag or a record. */
  isEntries?: boolean;
  /** No definition covers its command, so it serves diffs alone. */
  isInferred?: boolean;
  /** Its `losses` are whole resources, so a command that has any destroys. */
  lossesDestroy?: boolean;
  /** What a diff of it cannot show. */
  caveat?: string;

  /** Changes that share a key act on the same resource. */
  keys: string[];
  /** The keys by which its parts know it. */
  handles: string[];
  /** The handles of what it belongs to, the nearest first. */
  parents: string[];
  /** Removing its parent removes it too. */
  goesWithParent?: boolean;
  /** Its names within its service. Those of its parent, for a setting. */
  names: string[];
  /** The texts that mean it in any service: ids, ARNs and URLs. */
  addresses: string[];
  /** The ids that the cloud gave it, if it gives any and they are known. */
  ids: string[];
  /** When the reply says that it was made. */
  createdAt?: string;
  /** As little of the request as finds it again. */
  locator: JsonObject;

  /** The settings that the change is about, where that is not all of them. */
  scope?: string[];
  /** The names of all the settings that its after-state may hold. Absent if the next step needs that state first. */
  stateNames?: string[];
  /** The setting of its parent that it writes, where its request does not name that. */
  parentSetting?: string;
  /** What the change asks for, in the form of `ResourceState.settings`. */
  wanted: JsonObject;
  /** The state that the first release kept as `prior`. */
  stateFromPrior(prior: Json): ResourceState;

  /** The resources that answer to its name. Any look-up throws `UnknownStateError` if it gets no answer. */
  find(): Promise<Snapshot[]>;
  findById?(id: string): Promise<Snapshot[]>;
  findByMarker?(marker: string, skippedIds: string[]): Promise<Snapshot[]>;
  /** For a new version of something: the version that it takes the place of. */
  findLatest?(): Promise<Snapshot[]>;
  /** Adds what needs further look-ups. */
  withDetails(found: Snapshot): Promise<Snapshot>;
  /** What a create takes away from another resource, which its removal gives back. */
  readDisplaced?(): Promise<Json | undefined>;
  parentExists?(): Promise<boolean>;
  /** How a resource differs from what the change asks for. */
  compare(found: Snapshot, options?: { ignoresLabels: boolean }): Comparison;
  /** The settings as they are and as the change would write them, where `wanted` is not in their form. */
  predict?(found: Snapshot): { current: JsonObject; written: JsonObject; unseen: string[] };
  /** The values in the request that a look-up has shown to be secret. */
  secretsGiven?(): string[];
  /** What writing these settings would lose, besides the entries that they lack. */
  losses?(found: Snapshot | undefined, after: JsonObject): Promise<string[]>;
  /** The request that writes merged settings; undefined if they are empty, and the cloud takes that only as a removal. */
  requestFor?(settings: JsonObject, found: Snapshot | undefined): JsonObject | undefined;
  /** The reply that making these would have given. */
  reply(found: Snapshot[]): Json;
  /** For a lost call that cannot simply be sent again. */
  reconcile?(found: Snapshot): Reconciliation | undefined;

  /** The names of what has been added to it and would go with it, such as a role's policies. */
  parts?(found: Snapshot): Promise<string[]>;
  /** Whether a part that no step names came with one that a step does name. */
  isImpliedPart?(part: string, named: ReadonlySet<string>): boolean;
  /** What data it holds, in a few words; undefined if none. */
  data?(found: Snapshot): Promise<string | undefined>;
  /** For a database, a table or a file system: whether `remove` can take a final backup. */
  backup?(found: Snapshot): 'supported' | 'unsupported' | undefined;
  /** Stands in for a resource that no look-up shows, from its id and the reply. */
  assume?(id: string): Snapshot;
  remove?(found: Snapshot, options?: RemovalOptions): Promise<Undo>;
  /** For a version that someone has since built on: takes its work out of the later one, if that can be done. */
  undoBeneathLater?(found: Snapshot): Promise<Undo | undefined>;
  /** All that a command line gives, of which `wanted` has only what is watched. */
  parameters?: string[];
  /** How it follows an edit of the step that made it. */
  planUpdate?(edit: Edit, found: Snapshot): Promise<UpdatePlan>;
  /** For a setting: what it is on a parent that has just been made, where that is not nothing. */
  initialSettings?: JsonObject;
  /** It is one version of something, so an edit makes another and leaves this one. `snapshot`: of its parent as it then is. */
  version?: 'plain' | 'snapshot';
  /** Sets the `changed` settings to what they are in `target`. `now` is absent if the resource is. */
  restore?(target: JsonObject, changed: string[], now: Snapshot | undefined): Promise<Undo>;
  isRemovedBy(later: ChangeRecord): boolean;
  /** Whether a command with no definition, which names it, may have changed any of its settings. */
  mayBeAlteredBy(later: ChangeRecord): boolean;
  /** Of the resources that it uses, those of type `last` must outlast those of the types in `first`. */
  cleanupOrder?: { first: string[]; last: string };
}

export type Reconciliation =
  /** `discard` removes what it made, for when the lost reply held something that cannot be read again. */
  | { is: 'done'; output: Json; discard?: Step[] }
  /** `mayLag`: it could be there and not show yet, and sending it again would then make a second one. */
  | { is: 'absent'; mayLag: boolean }
  /** Sending it again does no harm, with these parameters in the place of its own. */
  | { is: 'repeatable'; instead?: JsonObject }
  | { is: 'unknown'; why: string };

/** One account of one cloud, as the engine sees it. */
export interface ResourceSource {
  /** Undefined if no definition covers the command. */
  resourceOf(change: ChangeRecord): Resource | undefined;
  /** For a diff: what a command removes or sets, where its definition does not say or there is none. */
  inferTargets?(change: ChangeRecord): { change: ChangeRecord; resource: Resource }[] | undefined;
  /** The resources that a command names and that do not exist. Those that `isSkipped` names are not looked for. */
  missingIn?(change: ChangeRecord, isSkipped: (service: string, name: string) => boolean): Promise<string[]>;
  serviceOf(change: ChangeRecord): string;
  referencesIn(change: ChangeRecord): Reference[];
  /** The resources that a command's whole effect stays inside, each by its names. For when no definition says. */
  containersOf(change: ChangeRecord): Reference[][];
  /** Whether sending it twice leaves what sending it once does. */
  isRepeatable(change: ChangeRecord): boolean;
  /** The idempotency token that it will be sent with, if it takes one. */
  tokenFor?(change: ChangeRecord): string | undefined;
  /** The CLI sends a request again by itself when its reply is lost. */
  retriesByItself?: boolean;
}
