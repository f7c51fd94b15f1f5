import type { Effect, Problem } from '../base/events.ts';
import type { Json } from '../base/json.ts';
import type { Element } from '../check/diagram/element.ts';

// What the board's server sends to its page. It is no public interface: the two are built together.

export interface RunRow {
  id: string;
  status: string;
  /** The plan's summary, or else its request. */
  title: string;
  /** False for an update that has only a title which we wrote. */
  hasOwnTitle: boolean;
  target: string;
  /** Its variables, in a line. */
  values: string;
  by: string;
  updated: string;
  steps: number;
  finished: number;
  /** The first run of its plan. */
  root: string;
  version: number;
  isReplaced: boolean;
  app?: string;
  /** Why it waits for a person. */
  waitsFor?: string;
}

export interface RunList {
  location: string;
  waiting: RunRow[];
  /** For each plan or app, its versions, the newest first. */
  plans: RunRow[][];
  /** How many plans match beyond those. */
  more: number;
  /** How many journals are still being read. */
  unread: number;
  pollMs: number;
}

export interface StepRow {
  /** Names it for `/steps/KEY`. Absent for a step that has not been sent. */
  key?: string;
  number: number;
  title: string;
  subject: string;
  reason: string;
  status: string;
  effect?: Effect;
  began?: string;
  ms?: number;
  isAddedByFix: boolean;
  fixes: number;
}

export interface StepDetails {
  command: string;
  values: [name: string, value: string][];
  /** Null if the journal keeps none. */
  reply: Json;
  error?: string;
  fixes: string[];
}

export type Decision = {
  /** Changes when the question does. An answer carries it. */
  key: string;
  step: number;
  command: string;
} & (
  | { kind: 'doubt' | 'values'; needs: string[] }
  | { kind: 'fix'; lines: string[]; notes: string[]; risks: string[] }
);

export interface RunView extends RunRow {
  facts: [label: string, text: string][];
  /** Why the last apply stopped. */
  error?: Problem;
  /** A person has answered since then. */
  isAnswered: boolean;
  warning?: string;
  decisions: Decision[];
  stepRows: StepRow[];
  versions: RunRow[];
  undoneBy?: string;
  pollMs: number;
}

export type DiagramView = { heading: string; figure: Element; cost?: string }[];

export interface DriftView {
  summary: string;
  drifted: boolean;
  /** The command that prints the plan to put it back. */
  fix: string;
  rows: { step: number; resource: string; status: string; details: string[] }[];
}

export interface Failure {
  error: Problem;
}
