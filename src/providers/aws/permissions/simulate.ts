import * as z from 'zod';
import type { Finding } from '../../../base/events.ts';
import { canonical } from '../../../base/json.ts';
import { type Failure, note, type Read } from '../../cloud.ts';
import type { AccountReader } from '../../known-step.ts';
import { compose } from '../command/compose.ts';
import { ANY, lastPart } from './api-call.ts';
import type { StepNeed } from './plan-needs.ts';
import { groupBy } from './policy-document.ts';
import { type Answer, answersIn, findingsOf } from './verdicts.ts';

const AT_ONCE = 4;
const MOST_RESOURCES = 30;
const GLOBAL_SERVICES = ['iam', 'cloudfront', 'route53'];

const Identity = z.object({ Arn: z.string() });
const Role = z.object({ Role: Identity });

type Batch = [StepNeed, ...StepNeed[]];

export const unchecked = (why: string): Finding[] => [
  { step: null, ...note('advice/access-unchecked', `your permissions were not checked: ${why}`) },
];

const whyNot = ({ kind, code }: Failure): string =>
  kind === 'denied' ? 'iam:SimulatePrincipalPolicy is denied' : `the simulation failed with ${code}`;

/** The user or role whose policies apply to the caller, or why there is none. */
async function principalOf(read: Read): Promise<{ arn: string } | { why: string }> {
  const reply = await read(['sts', 'get-caller-identity']);
  const arn = reply.ok ? Identity.safeParse(reply.output).data?.Arn : undefined;
  if (arn === undefined) return { why: 'the caller is not known' };
  const [, partition, , , account, resource = ''] = arn.split(':');
  const [type, name = ''] = resource.split('/');
  if (type === 'user') return { arn };
  if (type !== 'assumed-role')
    return { why: `IAM cannot simulate ${type === 'root' ? 'the root user' : 'a federated user'}` };
  // A session's ARN lacks the path of its role. Most roles have none, so a caller who may not ask is tried without.
  const role = await read(compose('iam get-role', { RoleName: name }));
  return {
    arn:
      (role.ok ? Role.safeParse(role.output).data?.Role.Arn : undefined) ??
      `arn:${partition}:iam::${account}:role/${name}`,
  };
}

function contextOf({ action, resource, condition }: StepNeed, region: string): Record<string, string> {
  const [prefix = ''] = action.split(':');
  const isGlobal = GLOBAL_SERVICES.includes(prefix) && !/^(cn|us-gov)-/.test(region);
  return {
    'aws:RequestedRegion': isGlobal ? 'us-east-1' : resource.split(':')[3]?.replace(ANY, '') || region,
    ...(condition && { [condition.key]: condition.values[0] ?? '' }),
  };
}

/** A call simulates each of its actions on each of its resources, in one context. */
function batchesOf(needs: StepNeed[], region: string): Batch[] {
  const groups = groupBy(needs, (need) =>
    canonical([need.resource === ANY || need.action.split(':')[0], contextOf(need, region)]),
  );
  return groups.flatMap((group) => {
    const resources = [...new Set(group.map(({ resource }) => resource))];
    return groupBy(group, ({ resource }) => String(Math.floor(resources.indexOf(resource) / MOST_RESOURCES)));
  });
}

async function simulateBatch(
  batch: Batch,
  principal: string,
  account: AccountReader,
): Promise<{ answers: Answer[]; failure?: Failure }> {
  const [first] = batch;
  const reply = await account.read(
    compose('iam simulate-principal-policy', {
      PolicySourceArn: principal,
      ActionNames: [...new Set(batch.map(({ action }) => action))],
      ...(first.resource !== ANY && { ResourceArns: [...new Set(batch.map(({ resource }) => resource))] }),
      ContextEntries: Object.entries(contextOf(first, account.target.region)).map(([ContextKeyName, value]) => ({
        ContextKeyName,
        ContextKeyValues: [value],
        ContextKeyType: 'string',
      })),
    }),
  );
  if (reply.ok) return { answers: answersIn(reply.output, batch) };
  const byAction = groupBy(batch, ({ action }) => action);
  if (reply.failure.code !== 'InvalidInput' || byAction.length === 1) return { answers: [], failure: reply.failure };
  // IAM refuses some actions together, when they are authorised in different ways.
  const results = [];
  for (const some of byAction) results.push(await simulateBatch(some, principal, account));
  return {
    answers: results.flatMap(({ answers }) => answers),
    failure: results.find(({ failure }) => failure)?.failure,
  };
}

/** Asks IAM whether the caller may do what the steps need. */
export async function simulate(all: StepNeed[], account: AccountReader): Promise<Finding[]> {
  // Each is asked once, for the first step whose own command needs it.
  const needs = groupBy(
    all.filter(({ isOccasional }) => !isOccasional),
    ({ action, resource, condition }) => canonical([action, resource, condition]),
  ).map((same) => same.find(({ isLookUp }) => !isLookUp) ?? same[0]);
  const [first, ...waiting] = batchesOf(needs, account.target.region);
  if (!first) return [];
  const principal = await principalOf(account.read);
  if ('why' in principal) return unchecked(principal.why);
  // One call tells whether the others are worth sending.
  const { answers, failure } = await simulateBatch(first, principal.arn, account);
  if (failure && failure.code !== 'InvalidInput') return unchecked(whyNot(failure));
  const work = async (): Promise<void> => {
    for (let batch = waiting.shift(); batch; batch = waiting.shift())
      answers.push(...(await simulateBatch(batch, principal.arn, account)).answers);
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return findingsOf(needs, answers, lastPart(principal.arn));
}
