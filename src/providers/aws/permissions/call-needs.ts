import type { Catalog } from '../cli/catalog.ts';
import { actionNamesOf } from './actions.ts';
import {
  ANY,
  type ApiCall,
  iamArn,
  isArn,
  type Need,
  needs,
  type PlanFacts,
  regionalArn,
  textsOf,
} from './api-call.ts';
import { apiGatewayNeeds } from './api-gateway.ts';
import { anyOfType, arnOf, resourcesOf } from './arns.ts';
import { callOf } from './calls.ts';
import { type Sent, sentAround, sentByCommand } from './cli-commands.ts';
import { dependentNeeds } from './dependent-actions.ts';
import { hasUntypedId } from './ec2-arns.ts';
import { iamAction } from './iam-data.ts';
import { keyNeeds } from './keys.ts';
import { passRoleNeeds } from './pass-role.ts';
import { s3Needs } from './s3.ts';
import { taggingNeeds } from './tagging.ts';

const IAM_NOUNS = ['Role', 'User', 'Group', 'InstanceProfile'];

/** Most of IAM's calls take a name, yet are authorised against an ARN with a path. */
function withIamPaths(need: Need, call: ApiCall, { earlier }: PlanFacts): Need[] {
  if (
    call.prefix !== 'iam' ||
    (call.operation.startsWith('Create') &&
      call.operation !== 'CreateAccessKey' &&
      call.operation !== 'CreateLoginProfile')
  )
    return [need];
  const [, type, name] = /:(role|user|group|instance-profile)\/([^/]+)$/.exec(need.resource) ?? [];
  if (name === undefined || name === ANY) return [need];
  const made = earlier.find(
    (one) =>
      IAM_NOUNS.some((noun) => one.operation === `Create${noun}` && textsOf(one, `${noun}Name`).includes(name)) &&
      arnOf(one)?.includes(`:${type}/`),
  );
  const resource = (made && arnOf(made)) ?? iamArn(call.place, `${type}/*/${name}`);
  // One that is not there yet is looked for with no path.
  return [need, { ...need, resource, isOccasional: !made }];
}

/** Whoever may attach any policy to a role may make it an administrator. */
function conditionOf(call: ApiCall): Need['condition'] {
  const values = /^iam (at|de)tach-/.test(call.title) ? textsOf(call, 'PolicyArn').filter(isArn) : [];
  return values.length > 0 ? { key: 'iam:PolicyARN', values } : undefined;
}

function actionNeeds(call: ApiCall, facts: PlanFacts, catalog: Catalog): Need[] | undefined {
  if (call.service === 's3api') return s3Needs(call);
  if (call.prefix === 'apigateway') return apiGatewayNeeds(call, catalog);
  const actions = actionNamesOf(call).map((name) => iamAction(call.prefix, name));
  if (!actions.every((action) => action !== undefined)) return undefined;
  const isEc2 = call.prefix === 'ec2';
  const isNew = (resource: string): boolean =>
    isEc2 &&
    /^(Create|Allocate|Run)/.test(call.operation) &&
    resource === (call.operation === 'AllocateAddress' ? anyOfType(call, 'elastic-ip') : arnOf(call));
  return actions.flatMap((action) => {
    const resources =
      isEc2 && hasUntypedId(call)
        ? [regionalArn({ ...call.place, account: ANY }, 'ec2', '*/*')]
        : resourcesOf(call, action);
    const own = resources.flatMap((resource) =>
      needs([action.id], [resource], { isExact: isNew(resource), condition: conditionOf(call) }),
    );
    return [...own.flatMap((need) => withIamPaths(need, call, facts)), ...taggingNeeds(call, resources, catalog)];
  });
}

function apiNeeds(call: ApiCall, facts: PlanFacts, catalog: Catalog): Need[] {
  const own = call.operation === '' ? undefined : actionNeeds(call, facts, catalog);
  if (!own) facts.undetermined(`no IAM action is known for ${call.title}, so the policy lacks it`);
  return [...(own ?? []), ...passRoleNeeds(call, facts), ...keyNeeds(call), ...dependentNeeds(call, facts)];
}

/** All that AWS asks of the caller for one command. */
export function callNeeds(call: ApiCall, facts: PlanFacts, catalog: Catalog): Need[] {
  const needsOf = ([title, request]: Sent): Need[] =>
    apiNeeds(callOf(title, request, call.place, catalog), facts, catalog);
  return [
    ...(sentByCommand(call)?.flatMap(needsOf) ?? apiNeeds(call, facts, catalog)),
    ...sentAround(call).flatMap(needsOf),
  ];
}
