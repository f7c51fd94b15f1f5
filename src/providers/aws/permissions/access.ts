import { ClankerError, messageOf } from '../../../base/errors.ts';
import type { Finding } from '../../../base/events.ts';
import { withPlaceholdersReplaced } from '../../../plan/placeholders.ts';
import type { Read } from '../../cloud.ts';
import type { AccountReader, KnownStep } from '../../known-step.ts';
import type { Catalog } from '../cli/catalog.ts';
import { placeOf } from './calls.ts';
import { callsOf, planNeeds } from './plan-needs.ts';
import { checkQuotas } from './quotas.ts';
import { simulate, unchecked } from './simulate.ts';

/** Team policy may forbid these reads, and that must not stop a diff. */
const withoutRefusals =
  (read: Read): Read =>
  (args) =>
    read(args).catch((error: unknown) => {
      if (!(error instanceof ClankerError) || error.status === 'interrupted') throw error;
      return { ok: false, failure: { kind: 'denied', code: error.code, message: error.message, certain: true } };
    });

export async function checkAccess(
  steps: KnownStep[],
  account: AccountReader,
  catalog: Catalog | undefined,
): Promise<Finding[]> {
  // The checker has already said that there are no models.
  if (!catalog) return [];
  const { target } = account;
  // An emulator answers what it lacks with a server fault, and waiting does not cure that.
  const read = withoutRefusals(target.endpoint ? account.readOnce : account.read);
  const calls = callsOf(steps.map(withSampleId), placeOf(target.account, target.region), catalog);
  const [quotas, denials] = await Promise.all([
    checkQuotas(calls, read),
    planNeeds(calls, catalog, false).then(
      ({ needs }) => simulate(needs, { ...account, read }),
      (error: unknown) =>
        // Values that are half known can surprise a definition. This is advice, so the diff goes on.
        unchecked(messageOf(error)),
    ),
  ]);
  return [...denials, ...quotas].map((finding) => ({
    ...finding,
    message: finding.message.replaceAll(SAMPLE_ID, '<DEPLOY_ID>'),
  }));
}

// A deploy id is random, so no policy can name it, and a sample is answered as the real one will be.
const SAMPLE_ID = '5a3b1e0d';

const withSampleId = (known: KnownStep): KnownStep => ({
  ...known,
  step: withPlaceholdersReplaced(known.step, new Map([['DEPLOY_ID', SAMPLE_ID]])) ?? known.step,
});
