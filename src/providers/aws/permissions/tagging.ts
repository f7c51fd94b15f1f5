import { isObject, own } from '../../../base/json.ts';
import type { Catalog } from '../cli/catalog.ts';
import { markerOf, resourceTypeOf } from '../resources/resource-types.ts';
import { type ApiCall, type Need, needs, valuesAt } from './api-call.ts';
import { anyOfType, arnOf, nounIn } from './arns.ts';
import { taggedTypesOf } from './ec2-arns.ts';
import { iamAction } from './iam-data.ts';

// Tags that are given to a create are authorised as if they were added afterwards.

const TAG_ACTIONS: Record<string, string> = {
  acm: 'AddTagsToCertificate',
  autoscaling: 'CreateOrUpdateTags',
  kinesis: 'AddTagsToStream',
};

export const ec2TagNeeds = (call: ApiCall, types: string[]): Need[] =>
  needs(
    ['ec2:CreateTags'],
    types.map((type) => anyOfType(call, type)),
    {
      condition: { key: 'ec2:CreateAction', values: [call.operation] },
      isExact: true,
    },
  );

const hasTags = ({ request }: ApiCall): boolean =>
  [['Tags'], ['TagList'], ['UserPoolTags'], ['DistributionConfigWithTags', 'Tags']]
    .flatMap((path) => valuesAt(request, ...path))
    .some((tags) => !isObject(tags) || Object.keys(tags).length > 0);

/** `resources` are those that the call itself is authorised against. */
export function taggingNeeds(call: ApiCall, resources: string[], catalog: Catalog): Need[] {
  const { prefix, operation } = call;
  if (/Tag|Untag/.test(operation.replace(/WithTags$/, ''))) return [];
  // Clanker's own tag, by which it finds a nameless resource after a lost reply.
  const marker = markerOf(resourceTypeOf(call.title, catalog));
  if (prefix === 'ec2') return ec2TagNeeds(call, [...taggedTypesOf(call), ...(marker ? [marker] : [])]);
  if (!marker && !hasTags(call)) return [];
  const names = [
    own(TAG_ACTIONS, prefix) ?? `Tag${nounIn(operation)}`,
    'TagResource',
    'AddTagsToResource',
    'AddTags',
    'CreateTags',
  ];
  const known = names.flatMap((name) => iamAction(prefix, name)?.id ?? []);
  // CloudWatch Logs takes either of its two, and has deprecated the first.
  const actions = prefix === 'logs' ? ['logs:TagResource'] : known.slice(0, 1);
  const made = prefix === 'logs' ? undefined : arnOf(call);
  return needs(actions, made ? [made] : resources);
}
