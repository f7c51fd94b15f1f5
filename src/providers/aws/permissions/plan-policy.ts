import { notReady } from '../../../base/errors.ts';
import type { Finding } from '../../../base/events.ts';
import { note, warning } from '../../cloud.ts';
import type { KnownStep } from '../../known-step.ts';
import type { NeededPolicy, PolicyOptions } from '../../permissions.ts';
import type { Catalog } from '../cli/catalog.ts';
import { ANY, isArn, type Need, needs, type Place, regionalArn, s3Arn } from './api-call.ts';
import { callNeeds } from './call-needs.ts';
import { CallReader, placeOf } from './calls.ts';
import { callsOf, planNeeds } from './plan-needs.ts';
import { policyDocument } from './policy-document.ts';

/** Of a managed policy, not counting white space. */
const MOST_CHARACTERS = 6144;

function stateNeeds({ location, kmsKey }: NonNullable<PolicyOptions['state']>, place: Place): Need[] {
  const path = location.replace(/^s3:\/\/|\/+$/g, '');
  // The state may be in another region than the run.
  const keyArn = (key: string): string =>
    isArn(key) && !key.includes('alias/')
      ? key
      : regionalArn({ ...place, region: ANY }, 'kms', `key/${key.includes('alias/') ? ANY : key}`);
  return [
    ...needs(['s3:GetObject', 's3:PutObject'], [s3Arn(place, `${path}/${ANY}`)]),
    ...needs(['s3:ListBucket'], [s3Arn(place, path.replace(/\/.*/, ''))]),
    ...needs(['kms:Decrypt', 'kms:GenerateDataKey'], kmsKey ? [keyArn(kmsKey)] : []),
  ];
}

export async function policyFor(
  steps: KnownStep[],
  options: PolicyOptions,
  catalog: Catalog | undefined,
): Promise<NeededPolicy> {
  if (!catalog)
    throw notReady(
      'cloud/cli',
      "a policy is worked out from the AWS CLI's service models, and none were found",
      'run: clanker doctor',
    );
  const place = placeOf(options.account, options.region);
  const planned = await planNeeds(callsOf(steps, place, catalog), catalog, options.rollback);
  const reader = new CallReader(catalog, place);
  const facts = { earlier: [], undetermined: (): void => undefined };
  const all = [
    ...planned.needs,
    ...options.secretReads.flatMap((args) => callNeeds(reader.read({ args }), facts, catalog)),
    ...(options.state ? stateNeeds(options.state, place) : []),
  ];
  // IAM refuses a policy with no statement, and every run begins with this call.
  const policy = policyDocument(all.length > 0 ? all : needs(['sts:GetCallerIdentity'], [ANY]));
  const size = JSON.stringify(policy).length;
  const open = [place.account === ANY && 'account', place.region === ANY && 'region'].filter((word) => word !== false);
  const issues = [
    open.length > 0 &&
      note(
        'advice/policy-wide',
        `the policy is for any ${open.join(' and any ')}`,
        `to narrow it, give ${open.map((word) => `--${word}`).join(' and ')}`,
      ),
    size > MOST_CHARACTERS &&
      warning(
        'advice/policy-size',
        `the policy has ${size.toLocaleString('en-US')} characters, and a managed policy may have 6,144`,
        "split its statements between policies; a role's inline policies may have 10,240 together",
      ),
  ];
  const findings = issues.flatMap((issue): Finding[] => (issue ? [{ step: null, ...issue }] : []));
  return { policy, findings: [...planned.findings, ...findings] };
}
