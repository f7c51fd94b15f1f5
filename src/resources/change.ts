import type { Effect } from '../base/events.ts';
import type { Json, JsonObject } from '../base/json.ts';
import type { Done, Evidence, ResourceState } from '../runs/entries.ts';

/** A command that was sent, or is about to be, as the journal knows it. */
export interface ChangeRecord {
  step: number;
  /** Its place in the journal. The iterations of a loop share a step, but not a slot. */
  slot: number;
  title: string;
  subject: string;
  effect: Effect;
  region?: string;
  /** Its parameters. Secrets are masked, except in those that name a resource. */
  request: JsonObject;
  evidence: Evidence;
  /** When it was last heard of. */
  at: string;
  /** Absent while its outcome is not known. */
  how?: Done['how'];
  output?: Json;
  /** The resource as it was read back. Absent if that read failed, and in the AWS journals of the first release. */
  after?: ResourceState;
}

/** A change that another run made. */
export interface OtherRunChange extends ChangeRecord {
  run: string;
  /** It has been rolled back. */
  isUndone?: boolean;
}

export const nameOf = ({ title, subject }: ChangeRecord): string => `${title} ${subject}`.trim();

export const labelOf = (change: ChangeRecord): string => `step ${change.step} (${nameOf(change)})`;

export const hasOutcome = ({ how, output }: ChangeRecord): boolean => how !== undefined || output !== undefined;
