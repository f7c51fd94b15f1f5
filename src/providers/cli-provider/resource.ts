import type { Json, JsonObject } from '../../base/json.ts';
import type { Comparison, Resource } from '../../resources/resource.ts';

/** The commands that set something back, and what they cannot. */
export interface Commands {
  commands: string[][];
  left?: string;
}

/** How a command has been edited: what it gave before, and which of that differs. */
export interface Changes {
  before: JsonObject;
  changed: string[];
}

/** The commands that change a resource in place, unless `replacedBy` names something. `settings` are those that they write. */
export interface InPlace {
  commands: string[][];
  replacedBy: string[];
  isOldFirst?: boolean;
  unhandled: string[];
  settings: string[];
}

export type Prediction = ReturnType<NonNullable<Resource['predict']>>;

/** What a command acts on, in terms of commands and JMESPaths. `bind-resource.ts` gives it to the resource engine. */
export interface CliResource extends Pick<Resource, 'action' | 'onExisting'> {
  noun: string;
  /** The same for all commands that act on it. */
  key: string;
  /** The key of commands that know it by the id that it was given. */
  alias?(id: string): string;
  /** What its parts call it, and what it calls those that it belongs to and goes with. */
  handle?: string;
  parents?: string[];
  /** The read that finds it, and the JMESPath to it in the reply. */
  find: string[];
  pick?: string;
  /** Tells it from the others that the read lists. */
  matches?(found: JsonObject, parent: Json): boolean | undefined;
  /** A read whose reply `matches` needs. */
  parentRead?: string[];
  /** JMESPath to what differs between it and a later one of the same name. */
  id: string;
  /** JMESPaths to its settings. */
  watched: string[];
  /** What the command asks for, by those paths. */
  wanted: JsonObject;
  compare(found: JsonObject): Comparison;
  /** For a diff: the settings that it writes, where `wanted` is not in their form. */
  predict?(found: JsonObject): Prediction;
  /** Whether the cloud has finished making it. */
  isReady?(found: JsonObject): boolean;
  /** A reply like the command's own. */
  reply?(found: JsonObject): Json;
  /** It only links other resources, so its subject is not its own name. */
  isLink?: boolean;
  /** What it holds: a read, and the JMESPath to their names. Parts that others added keep it; data does not. */
  contents?(found: JsonObject): { are: 'parts' | 'data'; read: string[]; pick: string };
  /** The data that goes with it, in a few words, where no read lists that. */
  holds?: string;
  /** For a database or a file system: the flags that make its removal take a final backup, if there are any. */
  backupFlags?: string[];
  remove(found: JsonObject): Commands;
  /** Sets the watched settings to those in `target`. */
  restore?(target: JsonObject, found: JsonObject): Commands;
  /** All that the command says of it, by flag or member. */
  given?: JsonObject;
  /** Where it is listed, if an update can give it another name there. */
  collection?: string;
  /** For a command that makes it: brings one that was made otherwise in line with this command. */
  update?(changes: Changes, found: JsonObject): InPlace;
  /** For a command that makes it: sets the watched settings in `changed` to those in `target`. */
  putBack?(target: JsonObject, changed: string[], found: JsonObject): InPlace;
}

/** A link that is there or is not, with no settings to compare or put back. */
export const plainResource = (
  given: Partial<CliResource> & Pick<CliResource, 'noun' | 'key' | 'find' | 'id' | 'remove'>,
): CliResource => ({
  action: 'create',
  onExisting: 'overwrites',
  isLink: true,
  watched: [],
  wanted: {},
  compare: () => ({ differences: [], unseen: [] }),
  restore: () => ({ commands: [] }),
  ...given,
});
