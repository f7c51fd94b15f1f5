import { byStep, type Checked } from '../check/check.ts';
import type { Cloud } from '../providers/cloud.ts';
import type { AccountReader } from '../providers/known-step.ts';
import { withCost } from './cost.ts';

/** A compared plan, with whether the caller may apply it, and what it costs. */
export async function withAssessment(checked: Checked, cloud: Cloud, account: AccountReader): Promise<Checked> {
  const [priced, access = []] = await Promise.all([
    withCost(checked, cloud, account),
    cloud.checkAccess?.(checked.knownSteps(), account),
  ]);
  return { ...priced, findings: byStep([...checked.findings, ...access]) };
}
