import { type Json, stringsIn } from '../../../base/json.ts';
import type { ChangeRecord } from '../../../resources/change.ts';
import type { Resource } from '../../../resources/resource.ts';
import type { Client } from './client.ts';
import { flatten } from './facts.ts';
import { removes } from './repeatable.ts';

// Longer than IAM takes to spread a change.
export const PROPAGATION_MS = 10 * 60_000;
// Longer than anything takes to finish being made, changed or deleted.
export const RECENT_MS = 60 * 60_000;

const IDENTITY_KEY = /^((Role|User|Group|InstanceProfile)Name|Arn)$/;
const SETS_RESOURCE_POLICY = / (put-.*(policy|acl)|set-.*(policy|attributes)|add-.*permission|create-grant|grant-.*)$/;
// Any role may have the policy attached.
const CHANGES_MANAGED_POLICY = /^iam (create|set-default)-policy-version$/;

/** A text, and the names and ARNs inside it. */
export const mentionsIn = (value: Json): string[] =>
  stringsIn(value).flatMap((text) => [text, ...text.split(/[\s"',]+/), ...text.split(/[^\w.-]+/)]);

export const serviceOf = ({ title }: ChangeRecord): string => `service:${title.replace(/ .*/, '')}`;

/** When each of some names was last changed. */
class Times {
  readonly #at = new Map<string, number>();

  constructor(readonly windowMs: number) {}

  add(names: string[], at: number): void {
    for (const name of names.filter(Boolean)) this.#at.set(name, at);
  }

  /** The first recent name that a value mentions. */
  in(value: Json, windowMs = this.windowMs): string | undefined {
    return mentionsIn(value).find((name) => Date.now() - (this.#at.get(name) ?? 0) < windowMs);
  }

  get any(): string | undefined {
    return this.in([...this.#at.keys()].reverse());
  }
}

/** What a run has changed lately, whoever owns it. That tells an error which will pass from one which will not. */
export class RecentChanges {
  /** Roles, users, groups and instance profiles that were made, or given other permissions. */
  readonly identities = new Times(PROPAGATION_MS);
  readonly managedPolicies = new Times(PROPAGATION_MS);
  /** Resources whose own policy was set. */
  readonly resourcePolicies = new Times(PROPAGATION_MS);
  readonly resources = new Times(RECENT_MS);
  /** By the names of the resources, and of their services. */
  readonly removals = new Times(RECENT_MS);

  /** The names, ids and ARNs of the resources that the run has made. */
  readonly made = new Times(RECENT_MS);

  get hasJustDestroyed(): boolean {
    return this.removals.any !== undefined;
  }

  learn(change: ChangeRecord, made: Resource | undefined): void {
    const { title, subject, request, output, how } = change;
    if (how === 'adopted' || change.effect === 'read') return;
    const at = Date.parse(change.at);
    if (made?.remove) this.made.add([...made.names, ...made.addresses], at);
    // A queue is named by its URL in one call, and by its ARN in the next.
    const names = [subject, subject.replace(/^(https?|arn):.*[/:]/, '')];
    this.resources.add([...names, ...stringsIn(request).filter((text) => text.startsWith('arn:'))], at);
    if (removes(change)) this.removals.add([serviceOf(change), ...names], at);
    else if (CHANGES_MANAGED_POLICY.test(title)) this.managedPolicies.add(names, at);
    else if (title.startsWith('iam ')) {
      const facts = Object.entries({ ...flatten(output, 1), ...request });
      this.identities.add(stringsIn(facts.filter(([key]) => IDENTITY_KEY.test(key)).map(([, value]) => value)), at);
    } else if (SETS_RESOURCE_POLICY.test(title)) this.resourcePolicies.add(names, at);
  }
}

/** What is known when a change has failed. */
export interface FailedChange {
  change: ChangeRecord;
  resource: Resource | undefined;
  recent: RecentChanges;
  /** In the change's region. Other services are reached through it. */
  ec2: Client<'ec2'>;
}
