import type { Json, JsonObject } from '../../../base/json.ts';
import type { ChangeRecord } from '../../../resources/change.ts';
import type { Reconciliation, RemovalOptions, Resource, Undo, UndoStep } from '../../../resources/resource.ts';
import { type Client, titleOf } from './client.ts';
import type { Input, Operation, Output, Service } from './sdk.ts';

type Member<T> = keyof T & string;
type Steps = (UndoStep | false | undefined)[];

export interface Filter {
  Name: string;
  Values: string[];
}

export interface Parent<S extends Service, Request> {
  /** The noun of its definition. It is in the same service, unless another is given. */
  noun: string;
  service?: Service;
  /** The parameter that names it. */
  key: Member<Request>;
  /** As `Definition.namespace`, for the parent's name. */
  namespace?(request: Request): string;
  /** Finds it. Needed where a look-up cannot tell a missing setting from a missing parent. */
  find?(aws: Client<S>, name: string): Promise<unknown[]>;
}

export interface RemovalContext<Request> extends RemovalOptions {
  request: Request;
  change: ChangeRecord;
}

export interface RestoreContext<Request, Found> {
  request: Request;
  /** The settings as they are to be. One that is to have no value is left out. */
  target: Partial<Request & Found>;
  changed: string[];
  now: Found | undefined;
}

export interface WriteContext<Request, Found> {
  request: Request;
  /** The settings that are to be written. */
  after: Partial<Request>;
  now: Found | undefined;
}

type Losses = (string | false | undefined)[];

/** One type of resource or setting. `Found` is what a look-up gives, and `Details` what further ones add. */
export interface Definition<S extends Service, Request, Reply, Found, Details>
  extends Pick<
    Resource,
    | 'goesWithParent'
    | 'isLink'
    | 'isData'
    | 'isRemovedLast'
    | 'hasOneTimeSecret'
    | 'cleanupOrder'
    | 'isImpliedPart'
    | 'parentSetting'
    | 'version'
  > {
  /** What it is called. By default, the operation without its verb. */
  noun?: string;
  /** Other commands that do the same, as the CLI spells them. */
  alsoBy?: string[];
  /** The operation that takes a setting away. It has the same `keys`. */
  deletedBy?: Operation<S>;
  /** By default a create fails, or for one with `marker` makes another. */
  onExisting?: Resource['onExisting'];
  /** For one that overwrites only when the request says so. */
  failsOnExisting?(request: Request): boolean;
  parent?: Parent<S, Request>;
  /** What its name is unique within, beyond the account and the region. */
  namespace?(request: Request): string;

  /** The parameters that `find` uses. */
  keys?: Member<Request>[];
  /** Parameters that `find` needs too, though they are settings. */
  keepsInLocator?: Member<Request>[];
  /** The parameters that pick it out from what `find` lists. One that the request lacks picks all. */
  match?: Member<Request>[];
  /** For an EC2 resource with no name: finds it by its id, or by the tag that it is given. */
  describe?(aws: Client<S>, ids: string[] | undefined, filters: Filter[] | undefined): Promise<Found[]>;
  find?(aws: Client<S>, request: Request, token: string | undefined): Promise<Found[]>;
  /** Finds it by its id, where that is surer or cheaper than `find`. */
  get?(aws: Client<S>, id: string, request: Request): Promise<Found[]>;
  details?(aws: Client<S>, found: Found, request: Request): Promise<Details | undefined>;
  /** The settings that a description spells differently from the request. */
  view?(found: Found & Partial<Details>, request: Request): Partial<Request>;
  /** The member that holds its id. Only for an id that a later resource of the same name would not have. */
  id?: Member<Found & Details>;
  /** Its ids in the reply, where they are not under that member's name, or are several. */
  idsIn?(reply: Reply): (string | undefined)[];
  /** It is tagged when it is made: EC2's word for its type, or `tags` for KMS's list of tags. */
  marker?: string;
  /** When it was made, if that is not in a member with a name such as `CreationDate`. */
  createdAt?(found: Found & Partial<Details>): unknown;
  /** Changes at every write, so it shows a change that no setting does. */
  revision?(found: Found & Partial<Details>): unknown;

  /** Parameters that say how to make it, and cannot be compared with what it is. */
  ignore?: Member<Request>[];
  /** Settings that the service changes by itself, always or as the resource is set up now. */
  unwatched?: Member<Request>[] | ((found: Found & Partial<Details>) => Member<Request>[]);
  /** Settings that the create does not take, yet someone may change. */
  watch?: Member<Found & Details>[];
  /** The request in the words of a description, where `view` cannot bridge the two. */
  wanted?(request: Request): object;
  /** What a lost reply held that a description does not. */
  reply?(found: Found & Partial<Details>, request: Request): Partial<Reply>;
  /** What the create takes away from another resource. `remove` finds it in `change.evidence.prior`. */
  displaces?(aws: Client<S>, request: Request): Promise<object[]>;

  /** The names of what would go with it. One that no step of the run names keeps it from being removed. */
  parts?(aws: Client<S>, found: Found & Partial<Details>, request: Request): Promise<(string | undefined)[]>;
  data?(aws: Client<S>, found: Found & Partial<Details>, request: Request): Promise<string | undefined>;
  /** Whether it is a database, a table or a file system, of which `remove` can take a final backup. */
  hasBackup?(found: Found & Partial<Details>, request: Request): boolean;
  remove?(
    aws: Client<S>,
    found: Found & Partial<Details>,
    context: RemovalContext<Request>,
  ): Steps | Promise<Steps | Undo>;
  /** For a version that someone has since built on: the steps that take its work out of the later one, if any can. */
  undoBeneathLater?(
    aws: Client<S>,
    found: Found & Partial<Details>,
    context: RemovalContext<Request>,
  ): Promise<Steps | undefined>;
  /** The settings that `remove` changes on its way. */
  removalAlters?: Member<Request>[] | 'all';
  /** `all` sends the same operation with every setting, and `changed` with those that differ. */
  restore?: 'all' | 'changed' | ((aws: Client<S>, context: RestoreContext<Request, Found & Partial<Details>>) => Steps);
  /** An update that resets each setting which it does not give, as one with `restore: 'all'` does. */
  resetsOthers?: boolean;
  /** For a create that makes a new version: the version that it takes the place of. */
  latest?(aws: Client<S>, request: Request): Promise<(Found & Partial<Details>)[]>;
  /** What a write loses besides the entries that it drops: data, instances, code. */
  loses?(aws: Client<S>, context: WriteContext<Request, Found & Partial<Details>>): Losses | Promise<Losses>;
  /** For a merge: the parameters that write some settings, where they are more than those, as with an ETag. */
  toRequest?(aws: Client<S>, context: WriteContext<Request, Found & Partial<Details>>): Partial<Request>;
  /** For a setting: what a parent that has just been made has, where that is not nothing. */
  initial?: Partial<Request>;
  /** For `changed`: the values that clear a setting. */
  empty?: Partial<Request>;
}

/** An operation on some of a resource's entries, such as its tags, rules or records, each of which has a key. */
export interface EntriesDefinition<S extends Service, Request, Found, Entry>
  extends Pick<Definition<S, Request, never, Found, object>, 'noun' | 'alsoBy' | 'parent' | 'keys'> {
  /** Gives nothing only if the resource that holds the entries is not there. */
  find(aws: Client<S>, request: Request): Promise<Found[] | undefined>;
  entriesIn(found: Found[], request: Request): [key: string, entry: Entry][];
  /** The entries as the request would leave them; null for one that it removes. */
  wantedEntries(request: Request): [key: string, entry: Entry | null][];
  /** Writes and removes entries. `now` has them as they are. */
  write(aws: Client<S>, edits: { put: [string, Entry][]; remove: [string, Entry][] }, request: Request): Steps;
  /** For a merge, where an entry has parts: the parameters that write some entries. */
  toRequest?(entries: [key: string, entry: Entry][]): Partial<Request>;
  /** As `Definition.loses`. */
  loses?(before: Record<string, Entry>, after: Record<string, Entry>): Losses;
  /** By key, the entries that a parent has when it has just been made. */
  initial?: Record<string, Entry>;
  /** By default the entries go with the resource that holds them. */
  blocksRemoval?(request: Request): boolean;
  /** As little of the request as `find` needs, where that is less than its `keys`. */
  locator?(request: Request): Partial<Request>;
  /** For an operation that fails when it is sent twice, given that the entries are as it asks. */
  whenApplied?(entries: Entry[]): Reconciliation;
  /** The entries in what the first release kept as `prior`, where that is not what `find` gives. */
  fromPrior?(prior: Json): [key: string, entry: Entry][];
}

export type AnyDefinition = Definition<Service, JsonObject, JsonObject, JsonObject, JsonObject>;
export type AnyEntriesDefinition = EntriesDefinition<Service, JsonObject, JsonObject, Json>;

/** A definition with its types erased, as the table holds it. */
export type ResourceType = { service: Service; title: string } & (
  | { form: 'resource' | 'setting' | 'update'; definition: AnyDefinition }
  | { form: 'entries'; definition: AnyEntriesDefinition }
);

const defining =
  (form: 'resource' | 'setting' | 'update') =>
  <S extends Service, O extends Operation<S>, Found, Details = object>(
    service: S,
    operation: O,
    definition: Definition<S, Input<S, O>, Output<S, O>, Found, Details>,
  ): ResourceType => ({ form, service, title: titleOf(service, operation), definition: erase(definition) });

// The one place where the SDK's types meet the CLI's JSON. Both come from the same service models.
const erase = <Erased>(definition: unknown): Erased => definition as Erased;

/** An operation that makes a resource. */
export const resource = defining('resource');

/** An operation that writes a whole setting of another resource, which may also have none: a bucket's policy. */
export const setting = defining('setting');

/** An operation that changes the settings which it names, and leaves the others. */
export const update = defining('update');

export const entries = <S extends Service, O extends Operation<S>, Found, Entry>(
  service: S,
  operation: O,
  definition: EntriesDefinition<S, Input<S, O>, Found, Entry>,
): ResourceType => ({ form: 'entries', service, title: titleOf(service, operation), definition: erase(definition) });

/** For entries that a resource always has some of, so that none means that it is not there. */
export const ifAny = <T>(found: T[]): T[] | undefined => (found.length > 0 ? found : undefined);
