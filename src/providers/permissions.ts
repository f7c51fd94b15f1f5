import type { Finding } from '../base/events.ts';
import type { AccountReader, KnownStep } from './known-step.ts';

export interface Permissions {
  /** What the caller may not do, and the quotas that the steps would exceed. */
  checkAccess?(steps: KnownStep[], account: AccountReader): Promise<Finding[]>;
}
