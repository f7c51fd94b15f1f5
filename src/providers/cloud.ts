import type { ConfigFile } from '../base/config/schema.ts';
import type { Effect, Finding, Host, Target } from '../base/events.ts';
import type { Json, JsonObject } from '../base/json.ts';
import type { Secrets } from '../base/secrets.ts';
import type { Lookup } from '../plan/bind.ts';
import type { Plan, Step, StepCommand } from '../plan/schema.ts';
import type { Evidence } from '../runs/entries.ts';
import type { Bucket } from '../runs/shared/bucket.ts';
import type { Architecture } from './architecture.ts';
import type { Collecting } from './collector.ts';
import type { Pricing } from './cost.ts';
import type { Deploying } from './deploying.ts';
import type { AccountReader, KnownStep } from './known-step.ts';
import type { Permissions } from './permissions.ts';
import type { ResourceProvider } from './resource-provider.ts';

export type Issue = Omit<Finding, 'step'>;

const issue =
  (severity: Issue['severity']) =>
  (code: string, message: string, hint?: string): Issue => ({ severity, code, message, hint: hint ?? null });
export const error = issue('error');
export const warning = issue('warning');
export const note = issue('note');

export interface Mark {
  kind: 'grants' | 'exposes' | 'bills';
  text: string;
}

export interface LocalFile {
  path: string;
  access: 'read' | 'write';
}

/** What a step means, judged from its parsed command. */
export interface Command {
  title: string;
  /** Every `service operation` that a policy may know it by. */
  aliases: string[];
  /** The name of what it acts on, for people. */
  subject: string;
  effect: Effect;
  marks: Mark[];
  files: LocalFile[];
  /** It hands over a stored secret, or mints a credential. */
  reveals?: boolean;
  /** Set when the step names its own region. */
  region?: string;
  /** The regions that its parameters name, such as a replica's. */
  otherRegions?: string[];
  /** The path, in its reply, of a secret that cannot be read again. */
  oneTimeSecret?: string;
  /** The accounts, projects or subscriptions that the step says it changes. */
  accounts?: string[];
  /** A script that it hands to a machine, decoded. */
  script?: { text: string; wasEncoded: boolean };
  /** Why the CLI would refuse it. */
  problems: Issue[];
  /** Why no plan may run it. */
  refusals: Issue[];
  /** The tag that is added to what it makes, so that this can be found after a crash. */
  marker?: string;
  /** Secrets written out in the step. */
  secrets: string[];
  /** What is probably a secret too, going by its name or its form. */
  likelySecrets?: string[];
  /** The same for steps that run the same thing, however they are spelt. */
  identity: string;
  /** `rewrites`: a merge reads the setting and writes it back. `adds`: the command only ever adds, so it needs no merge. */
  merging?: 'rewrites' | 'adds';
  /** For a removal that counts as a change: the index of the step that made the resource it is removed from. */
  madeBy?: number;
}

/** What a step's place among others depends on, beyond the placeholders and names in its text. */
export interface Footprint {
  /** `make` leaves what it refers to as it was. `alone` may matter to any step, or any step to it. */
  acts: 'make' | 'change' | 'wait' | 'read' | 'alone';
  /** The names of what it makes, or else of what it acts on, within its own service. */
  names: string[];
  /** The texts in which it may refer to resources of any service. */
  mentions: string[];
  /** The resources that it acts on or builds on, other than the one that it makes. */
  relies: string[];
  /** About how long it takes, where that is more than a moment. */
  seconds?: number;
}

/** Puts other steps, or none, in the place of one. */
export interface Edit {
  index: number;
  steps: Step[];
  code: string;
  message: string;
}

/** Gives at most one edit a step, and is asked again until it has none. `given` are the names that the user binds. */
export type Fixer = (plan: Plan, given: ReadonlySet<string>, region: string | undefined) => Edit[];

/** All that the rest of the program knows of a cloud. */
export interface Cloud extends Pricing, Permissions {
  name: string;
  /** The flag that chooses among its accounts, for a hint. */
  accountFlag: string;
  describe(step: StepCommand): Command;
  /** As `describe`, but knowing what earlier steps made. */
  describeAll(steps: Step[]): Command[];
  footprint(step: Step): Footprint;
  /** Tells, from the graph of the steps' resources, which two may run in either order. Each is given by its index. */
  independence?(steps: KnownStep[]): Promise<(earlier: number, later: number) => boolean>;
  /** Keep a plan's meaning, so they also run at apply. */
  normalisers: Fixer[];
  /** Do what Clanker does as it runs a plan. They follow the other normalisers. */
  clankerNormalisers?: Fixer[];
  /** A way to bind a name that the step at `index` lacks, if the cloud knows one. */
  howToBind?(name: string, steps: Step[], index: number): string | undefined;
  /** Fix a plan, so they run only where a person reviews the result. */
  fixers: Fixer[];
  findings(plan: Plan): Finding[];
  /** Why the resources that the steps make would not work together. It sends no call. */
  graphFindings?(steps: KnownStep[], target: { account?: string; region?: string }): Finding[];
  /** The same, taking in the existing resources that the steps build on. */
  graphFindingsIn?(steps: KnownStep[], account: AccountReader): Promise<Finding[]>;
  /** The resources that the steps change or name, where they are, and how they connect. `commands` describe the steps. */
  architecture(steps: KnownStep[], commands: Command[], region: string | undefined): Promise<Architecture>;
  /** The step with another script in the place of its `Command.script`. */
  withScript(step: Step, script: string): Step;
  /** Values of built-in placeholders that follow from the plan itself. */
  builtIns(plan: Plan): Record<string, string>;
  /** Every `service operation` that a policy may name under a service; undefined if that cannot be told. */
  operations(service: string): string[] | undefined;
  /** An operation's flags and output, for a model to read. */
  signature(title: string): string | undefined;
  /** The read that gets a stored secret, and the path to it in the reply. `key` picks a member of a secret in JSON. */
  secretRead(source: string): { args: string[]; path: string; key?: string } | undefined;
  /** Whether a step's `produces` is known to hold a secret. */
  producesSecret(step: Step): boolean;
  /** The forms of such a source, for a hint. */
  secretSources: string;
  collecting: Collecting;
  deploying: Deploying;
  /** A read that does nothing, for a plan that would have no step. */
  noOpStep: Step;
  /** What is installed, in a line; throws with the remedy if that is not enough. */
  tooling(): string;
  /** How commands would be run for a profile, in a line, where there is more than one way. */
  method?(profile: string | undefined): Promise<string>;
  /** Where to go, from flags, the environment and config, in that order. */
  place(flags: AccountFlags, config: ConfigFile): Place;
  connect(options: Connection): Promise<Session>;
}

export interface Opening {
  /** Given when commands will be sent, so that the CLI can get ready while the plan is checked. */
  config?: ConfigFile;
}

/** What the user said, in flags, of where to go. */
export interface AccountFlags {
  profile?: string;
  region?: string;
  endpointUrl?: string;
  gcpProject?: string;
  azureSubscription?: string;
  cloudflareAccount?: string;
}

export type Place = Pick<Connection, 'profile' | 'account' | 'token' | 'region' | 'endpoint'>;

export interface Connection {
  profile?: string;
  /** The project, subscription or account, where credentials reach several. */
  account?: string;
  token?: string;
  region?: string;
  /** Used when neither the user nor the profile names a region. */
  fallbackRegion?: string;
  endpoint?: string;
  /** The emulator's instance; `endpoint` is then its address. */
  sandbox?: string;
  secrets: Secrets;
  timeoutMs?: number;
  withTerminal?: Host['withTerminal'];
}

export interface Values {
  lookup: Lookup;
  isSecret(name: string): boolean;
}

export interface Control {
  signal?: AbortSignal;
  timeoutMs?: number;
  onSpawn?(pid: number): void;
}

export interface Failure {
  kind:
    | 'transient'
    | 'missing'
    /** A role, policy or other dependency cannot be used. That passes if it was just made or changed. */
    | 'not-propagated'
    | 'busy'
    | 'exists'
    | 'in-use'
    | 'credentials'
    | 'denied'
    | 'timeout'
    | 'other';
  code: string;
  message: string;
  hint?: string;
  /** False when the cloud may have acted all the same. */
  certain: boolean;
  /** The service turned the call down. Otherwise some work ran and failed, such as a function or a stack. */
  isRefusal?: boolean;
  /** It was denied for a quota, and not for a permission. */
  isQuota?: boolean;
  /** The resource was written by someone else between the read of a merge and its write. */
  isConflict?: boolean;
}

export type Reply = { ok: true; output: Json } | { ok: false; failure: Failure };

/** Runs a read that a cloud's own code needs, through the same gate as any step. */
export type Read = (args: string[]) => Promise<Reply>;

/** A change that the cloud has worked out, and not made yet. */
export interface Staged {
  /** The resources that it would delete or replace. */
  destroys: string[];
  /** Why those are not known. */
  unknown?: string;
  /** Makes the change, in the place of the step's own call. */
  send?: Call['send'];
  discard?(): Promise<void>;
}

/** A step with its values filled in, ready to send. */
export interface Call {
  command: Command;
  /** For people: secrets are in it, so it is redacted before it is shown. */
  args: string[];
  /** Its parameters, with secrets masked. */
  request(): JsonObject;
  /** Its parameters with no mask, to compare and to merge. They are never stored or shown. */
  unmaskedRequest?(): JsonObject;
  /** The same command with other parameters, as a step and as a call that keeps `secrets` out of sight. */
  withRequest?(request: JsonObject, secrets: string[]): { step: Step; call: Call };
  /** For a change that the cloud can work out before it makes it. Undefined if there is nothing to work out. */
  stage?(run: (call: Call) => Promise<Reply>, read: Read, control: Control): Promise<Staged | undefined>;
  /** `evidence` is added to the command, where it has a place for a token or a marker. */
  send(control: Control, evidence?: Evidence): Promise<Reply>;
  /** The reply as the step asked to see it. */
  view(output: Json): Json;
  /** The reply without its sensitive members. */
  conceal(output: Json): Json;
  /** The body that the last sending got, if the step asks for it on standard output. */
  body?(): string | undefined;
  /** For work that goes on after the call returns: waits for its end. */
  finish?(output: Json, read: Read, control: Control): Promise<Failure | undefined>;
  /** Adds what the cloud knows of the cause. */
  explain?(failure: Failure, read: Read): Promise<Failure>;
}

export interface Session {
  target: Target;

  /** Throws unless what is installed can run these steps. */
  require?(steps: Step[]): void;
  prepare(step: StepCommand, values: Values): Call;
  /** Where shared state is kept, from an address such as s3://bucket/prefix. */
  bucket?(location: string): Bucket;
  resources(read: Read, deployId: string): ResourceProvider;
}
