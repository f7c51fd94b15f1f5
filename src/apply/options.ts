import type { Config } from '../base/config/load.ts';
import type { Host } from '../base/events.ts';
import type { Json } from '../base/json.ts';
import type { Secrets } from '../base/secrets.ts';
import type { Checked } from '../check/check.ts';
import type { FileHashes } from '../check/digest.ts';
import type { RunPolicy } from '../check/gate.ts';
import type { Model } from '../llm/model.ts';
import type { Cloud, Failure, Session, Values } from '../providers/cloud.ts';
import type { ResourceProvider } from '../providers/resource-provider.ts';
import type { Journal } from '../runs/journal.ts';
import type { Store } from '../runs/store.ts';
import type { Inputs } from './inputs.ts';
import type { Task } from './schedule/tasks.ts';
import type { ReadBacks } from './step/read-backs.ts';

export const CONFIRM_MODES = ['risky', 'always', 'never'] as const;

export interface ApplyOptions {
  cloud: Cloud;
  host: Host;
  openStore(): Promise<Store>;
  secrets: Secrets;
  policies: Config['policies'];
  connect(fallbackRegion: string | undefined): Promise<Session>;
  vars: Record<string, Json>;
  secretVars: Record<string, string>;
  confirm: (typeof CONFIRM_MODES)[number];
  /** How many steps may run at once. */
  parallel: number;
  /** False stops at a failure that waiting does not cure. */
  heal: boolean;
  /** Opened only when a step needs it. */
  model(): Promise<Model | undefined>;
  /** For a deploy whose wait has failed: the likely cause and the evidence, if any is found. */
  diagnose?(failure: Failure, running: RunContext): Promise<string | undefined>;
  /** The groups to run. */
  only: string[];
  /** The one step to run, from 1. */
  step?: number;
  destroyer?: boolean;
  dryRun?: boolean;
  fresh?: boolean;
  /** That of the review. */
  digest?: string;
  retarget?: boolean;
  timeoutMs?: number;
  /** Start nothing new. */
  stopping?: AbortSignal;
  /** End what is running, too. */
  abort?: AbortSignal;
}

/** What is needed to send a command. */
export interface SendContext extends Pick<ApplyOptions, 'host' | 'timeoutMs' | 'abort'> {
  session: Session;
  runPolicy: RunPolicy;
}

/** A plan that has passed every check, and where it is to run. */
export interface PreparedApply extends ApplyOptions, SendContext {
  store: Store;
  checked: Checked;
  /** For each step, whether this apply is to run it. */
  chosen: boolean[];
  inputs: Inputs;
  /** With a digest: the local files as they were when it matched. */
  reviewedFiles?: FileHashes;
}

export interface RunContext extends PreparedApply {
  journal: Journal;
  resources: ResourceProvider;
  readBacks: ReadBacks;
  tasks: Task[];
  /** The built-in values and the user's. */
  base: Values;
  /** Aborted once nothing new may start, because a step failed or a stop was asked for. */
  halt: AbortController;
}
