import type { Finding } from '../base/events.ts';
import type { JsonObject } from '../base/json.ts';
import type { AccountReader, KnownStep } from './known-step.ts';

export interface PolicyOptions {
  account?: string;
  region?: string;
  /** Also what undoing the steps needs. */
  rollback: boolean;
  /** The reads that get the plan's stored secrets. */
  secretReads: string[][];
  /** Where runs are kept, if that is in the cloud and reached with the same credentials. */
  state?: { location: string; kmsKey?: string };
}

export interface NeededPolicy {
  policy: JsonObject;
  /** What could not be determined. */
  findings: Finding[];
}

export interface Permissions {
  /** The policy document that applying the steps needs. It sends no call. */
  policyFor?(steps: KnownStep[], options: PolicyOptions): Promise<NeededPolicy>;
  /** What the caller may not do, and the quotas that the steps would exceed. */
  checkAccess?(steps: KnownStep[], account: AccountReader): Promise<Finding[]>;
}
