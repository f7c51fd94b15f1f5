import type { Step } from '../plan/schema.ts';
import type { ChangeRecord } from '../resources/change.ts';
import type { ResourceEngine } from '../resources/engine.ts';
import type { Fix } from '../runs/entries.ts';
import type { Failure } from './cloud.ts';

export type Remedy =
  /** `otherwise` is what remains once waiting has not helped. */
  | { act: 'wait'; span: 'throttle' | 'short' | 'brief' | 'long' | 'longest'; why: string; otherwise?: Remedy }
  | { act: 'adopt' }
  /** What the step was to remove is gone. */
  | { act: 'accept' }
  | { act: 'drop-marker' }
  | { act: 'fix'; fix: Fix }
  | { act: 'stop'; hint?: string };

/** The resource engine on one account, with what only that cloud knows of its failures. */
export interface ResourceProvider extends ResourceEngine {
  remedy(change: ChangeRecord, failure: Failure, step: Step): Promise<Remedy>;
  /** Why a command that nobody reviewed needs approval. `was` is the step that it stands in for. */
  risks(change: ChangeRecord, isNamed: (name: string) => boolean, was?: ChangeRecord): string[];
}
