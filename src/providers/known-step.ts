import type { Target } from '../base/events.ts';
import type { Step } from '../plan/schema.ts';
import type { Read, Reply } from './cloud.ts';

/**
 * A step, or one iteration of it, with the values that are known filled in. Other placeholders, and all secrets, stay as
 * they are written. `step.forEach` remains only where the list is not known.
 */
export interface KnownStep {
  /** Its number in the plan, from 1. The iterations of a loop share it. */
  number: number;
  step: Step;
  /** Its run has applied it, or the diff found the account already as it says. */
  isDone?: boolean;
  /** The diff found its resource, which the step only updates. */
  isUpdate?: boolean;
}

/** An account that may be read. Each read passes the gate, and is retried after a passing fault. */
export interface AccountReader {
  target: Target;
  read: Read;
  /** One attempt with a time limit, for what is not worth waiting for. */
  readOnce(args: string[], timeoutMs?: number): Promise<Reply>;
}
