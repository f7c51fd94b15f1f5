import type { Json, JsonObject } from '../../../../base/json.ts';
import type { Step } from '../../../../plan/schema.ts';
import type { UndoStep } from '../../../../resources/resource.ts';
import { type Client, titleOf } from '../client.ts';
import type { Input, Operation, Service } from '../sdk.ts';

type Member<T> = keyof T & string;
export type Steps = (UndoStep | false | undefined)[];

export interface UpdateContext<Request> {
  /** The create's request as the plan now has it. */
  request: Request;
  /** The changed parameters as they were, and as they are to be. One that is absent has its value in `defaults`. */
  before: Partial<Request>;
  target: Partial<Request>;
  /** `target` again, for the settings that the create does not take. */
  watched: JsonObject;
  /** The request with every change made, those of other entries too. */
  whole: Request;
  /** Those of this entry's `members` that have changed. */
  changed: Member<Request>[];
  /** The resource as its definition's look-up gives it now, details included. */
  found: JsonObject;
  /** Its settings now, in the create's words. */
  settings: Partial<Request>;
  /** The id in its definition, if it has one. */
  id: string;
  /** The step as the plan now has it, for what a request leaves out: a function's code. See `Edit`. */
  step: Step | undefined;
}

/** The calls that change some parameters of a resource in place. */
export interface InPlace<S extends Service, Request> {
  /** Parameters of the create, or settings that its definition watches. */
  members?: (Member<Request> | { watched: string })[];
  /** More members, each with the value that puts it back when an edit drops it. Dropping any other cannot be derived. */
  defaults?: Partial<Request>;
  /** Unless this is set: `steps` itself sees to a member that is dropped. */
  handlesDropped?: boolean;
  /** Undefined if this very change cannot be derived. */
  steps(aws: Client<S>, context: UpdateContext<Request>): Steps | undefined | Promise<Steps | undefined>;
}

export interface TagEdits {
  put: Record<string, string>;
  remove: string[];
}

/** How a resource follows an edit of the step that made it. A parameter that is in no list cannot be derived. */
export interface UpdateDefinition<S extends Service, Request> {
  /** CloudFormation's name for the type, by which a test checks `replacedBy`. */
  cloudFormation?: string;
  /** The parameters, or paths into them, that force a replacement. Those that name it do, unless they are in `inPlace`. */
  replacedBy?: (Member<Request> | `${Member<Request>}.${string}`)[];
  /** What those parameters are when a request leaves them out, so that spelling one out replaces nothing. */
  implied?: Partial<Request>;
  /** The parameters that force a replacement only for some edits. */
  replacedWhen?(before: Partial<Request>, target: Partial<Request>): Member<Request>[];
  /** In the order in which they are to be sent. */
  inPlace?: InPlace<S, Request>[];
  /** Parameters that only say how to make it. */
  noEffect?: Member<Request>[];
  /** The members of the create's reply that these changes make wrong. A step that produces one cannot be followed. */
  outdates?(changed: string[], request: Request): string[];
  tags?(aws: Client<S>, edits: TagEdits, context: UpdateContext<Request>): Steps;
}

export interface Updatable {
  service: Service;
  title: string;
  definition: UpdateDefinition<Service, Record<string, Json>>;
}

/** `operation` is the create, which has a definition in `types/`. */
export const updatable = <S extends Service, O extends Operation<S>>(
  service: S,
  operation: O,
  definition: UpdateDefinition<S, Input<S, O>>,
): Updatable => ({ service, title: titleOf(service, operation), definition: Object(definition) });
