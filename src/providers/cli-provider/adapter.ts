import type { Effect, Target } from '../../base/events.ts';
import type { Json } from '../../base/json.ts';
import type { Lookup } from '../../plan/bind.ts';
import type { Step } from '../../plan/schema.ts';
import type { Reference } from '../../resources/resource.ts';
import type { Fix } from '../../runs/entries.ts';
import type { Cloud, Connection, Control, Failure, Issue, LocalFile, Mark, Reply } from '../cloud.ts';
import type { Deploying, Workload } from '../deploying.ts';
import type { Line } from './line.ts';
import type { CliResource } from './resource.ts';

export interface Classification {
  effect: Effect;
  subject: string;
  marks: Mark[];
  files: LocalFile[];
  refusals: Issue[];
  advice?: Issue[];
  region?: string;
  accounts?: string[];
  /** Sending it twice leaves what sending it once does. */
  isRepeatable: boolean;
  /** Its values are secrets, whatever they are called. */
  secrets?: string[];
}

/** One account, reached through one CLI or API. */
export interface Client {
  target: Target;
  require?(line: Line): void;
  /** Gets a command ready, or throws if it cannot be sent as it is. */
  ready(line: Line, isSecret: (text: string) => boolean): (control: Control) => Promise<Reply>;
}

/** What sets one cloud apart, of those whose commands are `Line`s. `cloud.ts` makes a whole `Cloud` of it. */
export interface Adapter
  extends Pick<
    Cloud,
    'name' | 'accountFlag' | 'secretRead' | 'secretSources' | 'noOpStep' | 'tooling' | 'place' | 'collecting'
  > {
  deploying: Omit<Deploying, 'workload'> & { workload(lines: Line[]): Workload };
  /** What a policy may put before a title. */
  program?: string;
  /** For the diagram: the groups of commands whose resources hold others, each with the name of its type. */
  boundaries?: Record<string, string>;
  /** Other names for built-in placeholders. */
  synonyms: Record<string, string>;
  /** Reads the grammar of many steps at once, which is quicker. */
  learn(steps: Pick<Step, 'args'>[]): void;
  parse(step: Pick<Step, 'args' | 'stdin'>): Line;
  /** Why the syntax of these went unchecked, if it did. */
  unchecked(lines: Line[]): string | undefined;
  classifyCommand(line: Line): Classification;
  /** For lines whose values need other care than `bindLine` gives. */
  bind?(line: Line, lookup: Lookup): Line | undefined;
  /** The same path into the reply as we shape it. */
  path?(line: Line, written: string): string;
  view?(line: Line, output: Json): Json;
  /** Whether all of its reply is a secret, or the members of some names are. */
  secretsInReply(line: Line): boolean | RegExp;
  /** By title, the path of a secret that the reply gives once and never again. */
  oneTimeSecrets?: Record<string, string>;
  /** Whether its purpose is to hand over a secret, where that is not the same as having one in its reply. */
  reveals?(line: Line): boolean;
  /** What the command makes, alters or removes, if that can be looked up. */
  resourceOf(line: Line, target: Target): CliResource | undefined;
  /** The same for commands about one type of resource, where their group does not say so. */
  family?(line: Line): string | undefined;
  /** What holds all that a command leaves, where that is not its subject. */
  containersOf?(line: Line): Reference[][] | undefined;
  proposal?(failure: Failure): Fix | undefined;
  connect(connection: Connection): Promise<Client>;
}

/** The region of a run for which nobody chose one. */
export const NO_REGION = 'global';
