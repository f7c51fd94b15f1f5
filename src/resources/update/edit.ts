import type { JsonObject } from '../../base/json.ts';
import type { Step } from '../../plan/schema.ts';
import type { UndoStep } from '../resource.ts';

/** How the step that made a resource has been edited, or how the resource has drifted from it. */
export interface Edit {
  /** The step as it is now, and its request. There is no step if a file that it reads has changed since it ran. */
  step: Step | undefined;
  request: JsonObject;
  /** The request's parameters as they were and as they are to be. For drift: the settings now, and as the run left them. */
  before: JsonObject;
  target: JsonObject;
  changed: string[];
  /** The request of an update that stopped midway. */
  attempted?: JsonObject;
  /** A file that the step reads has changed. */
  hasNewFile?: boolean;
  isDrift: boolean;
}

export type UpdatePlan =
  /** `unhandled` are the changes that the steps do not make. `settings` are those that they write, where a request's parameters have other names. */
  | { is: 'in-place'; steps: UndoStep[]; unhandled: string[]; settings?: string[] }
  /** The edited step itself makes the change, when it is sent again. */
  | { is: 'resend' }
  /** `isOldFirst`: the two cannot be there at once. */
  | { is: 'replacement'; because: string[]; isOldFirst?: boolean };
