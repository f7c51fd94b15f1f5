import type { Json } from './json.ts';

export type Effect = 'read' | 'create' | 'change' | 'destroy';

export interface Finding {
  /** Counts from 1; null when the finding is about the whole plan. */
  step: number | null;
  severity: 'error' | 'warning' | 'note';
  code: string;
  message: string;
  hint: string | null;
}

/** Where a run happens. */
export interface Target {
  cloud: string;
  account: string;
  region: string;
  endpoint?: string;
  /** Changes whenever the emulator is emptied. */
  sandbox?: string;
}

export interface StepRef {
  step: number;
  of: number;
  title: string;
  reason: string;
  effect: Effect;
  /** In a loop: which iteration, from 1, and of how many. */
  turn?: number;
  turns?: number;
}

export interface Problem {
  code: string;
  message: string;
  hint?: string;
  step?: number;
}

export interface Made {
  step: number;
  title: string;
  subject: string;
  values: Record<string, Json>;
  /** It was there before the run. */
  adopted?: boolean;
}

/** What one step would do to one resource. Secret values are masked. */
export interface PlannedChange {
  step: number;
  resource: string;
  action: 'create' | 'update' | 'delete' | 'none' | 'conflict' | 'unknown';
  /** The settings that the step concerns; null where there are none, or they are not known. */
  before: Json;
  after: Json;
  loses: string[];
  /** Each setting or entry that differs. Null stands for no value. */
  edits: { path: string; before: Json; after: Json }[];
  why?: string;
  /** It deletes or replaces resources, and so needs --destroyer, though its command does not show that. */
  destroys?: boolean;
}

export interface Result {
  type: 'result';
  status: 'done' | 'failed' | 'rejected' | 'not-ready' | 'needs-decision' | 'interrupted';
  run: string | null;
  outputs: Record<string, Json>;
  /** How many steps this invocation finished. */
  ran?: number;
  dryRun?: boolean;
  /** The plan was an update of a run. */
  update?: boolean;
  /** How many unfinished steps --only or --step left out. */
  left?: number;
  made?: Made[];
  notes?: string[];
  error?: Problem;
  resume?: string;
  log?: string;
}

export type Event =
  | { type: 'message'; level: 'debug' | 'info' | 'warning'; text: string }
  /** Work of unknown length, which the next event ends; no text is just that end. */
  | { type: 'activity'; text: string }
  | ({ type: 'finding' } & Finding)
  | { type: 'usage'; model: string; calls: number; inputTokens: number | null; outputTokens: number | null }
  | { type: 'run'; run: string | null; target: Target; steps: number; finished: number }
  | ({ type: 'step-skipped' } & StepRef)
  | ({ type: 'step-planned'; args: string[] } & StepRef)
  | ({ type: 'step-started'; args: string[] } & StepRef)
  /** What a loop that destroys has found to act on, before any of it is destroyed. */
  | ({ type: 'targets'; commands: string[][] } & StepRef)
  | { type: 'diff'; changes: PlannedChange[] }
  | ({ type: 'print'; text: string } & StepRef)
  | ({ type: 'heal'; rung: number; text: string } & StepRef)
  | ({ type: 'step-done'; how: string; ms: number; values: Record<string, Json>; output?: Json } & StepRef)
  | ({ type: 'step-failed'; ms: number; message: string } & StepRef)
  | Result;

/** All that the core knows of its front end. */
export interface Host {
  notify(event: Event): void;
  /** Adds a few words to the current activity, for a person who is watching. */
  progress?(text: string): void;
  /** Says which steps of a parallel run are next, and for which running steps each waits. */
  queued?(steps: (StepRef & { waitsFor: number[] })[]): void;
  /** A person is at a terminal, and can be asked. */
  isInteractive?: boolean;
  /** False when there is nobody to ask, or when the signal withdraws the question. */
  confirm(question: string, signal?: AbortSignal): Promise<boolean>;
  /** Keeps the screen still while another program may ask for input on it. */
  withTerminal?<T>(work: () => Promise<T>): Promise<T>;
  /** Asks for a value; undefined when there is nobody to ask. */
  input?(question: string, isSecret: boolean): Promise<string | undefined>;
}

export const say = (host: Host, level: 'debug' | 'info' | 'warning', text: string): void =>
  host.notify({ type: 'message', level, text });

export function describeTarget(target: Partial<Target>): string {
  const place = [target.account && `account ${target.account}`, target.region].filter(Boolean).join(', ');
  if (target.sandbox) return `the sandbox (${place})`;
  return target.endpoint ? `${place} at ${target.endpoint}` : place;
}
