import { dig, isObject, type Json } from '../../../../base/json.ts';
import { known } from '../client.ts';
import { entries, ifAny, resource } from '../definition.ts';
import { BALANCER_DEFAULTS, TARGET_GROUP_DEFAULTS } from './defaults.ts';

interface Attribute {
  Key?: string;
  Value?: string;
}

const BALANCER = { noun: 'load-balancer', key: 'LoadBalancerArn' } as const;
const TARGET_GROUP = { noun: 'target-group', key: 'TargetGroupArn' } as const;
const PROTECTION = 'deletion_protection.enabled';

const asEntries = (attributes: Attribute[] = []): [string, string][] =>
  attributes.map(({ Key = '', Value = '' }) => [Key, String(Value)]);

const asAttributes = (put: [string, string][], remove: [string, string][]): Attribute[] => [
  ...put.map(([Key, Value]) => ({ Key, Value })),
  ...remove.map(([Key]) => ({ Key, Value: '' })),
];

const fromPrior = (prior: Json): [string, string][] =>
  dig(prior, 'Attributes')
    .filter(isObject)
    .map(({ Key, Value }) => [String(Key), String(Value)]);

export const LOAD_BALANCERS = [
  resource('elbv2', 'createLoadBalancer', {
    // With the same settings, the create gives the one that is there.
    onExisting: 'returns',
    keys: ['Name'],
    find: (aws, { Name }) => aws.list('describeLoadBalancers', { Names: [known(Name)] }, 'LoadBalancers'),
    view: ({ AvailabilityZones }) => ({ Subnets: AvailabilityZones?.flatMap(({ SubnetId }) => SubnetId ?? []) }),
    id: 'LoadBalancerArn',
    parts: async (aws, { LoadBalancerArn }) => [
      ...(await aws.list('describeListeners', { LoadBalancerArn }, 'Listeners')).map(({ ListenerArn }) => ListenerArn),
      ...(await aws.list('describeLoadBalancerAttributes', { LoadBalancerArn }, 'Attributes')).map(({ Key, Value }) =>
        Key === PROTECTION && Value === 'true' ? Key : undefined,
      ),
    ],
    async remove(aws, { LoadBalancerArn }) {
      const attributes = await aws.list('describeLoadBalancerAttributes', { LoadBalancerArn }, 'Attributes');
      return [
        attributes.some(({ Key, Value }) => Key === PROTECTION && Value === 'true') &&
          aws.step('modifyLoadBalancerAttributes', {
            LoadBalancerArn,
            Attributes: [{ Key: PROTECTION, Value: 'false' }],
          }),
        aws.step('deleteLoadBalancer', { LoadBalancerArn }),
        aws.waitUntilGone(
          'describeLoadBalancers',
          { LoadBalancerArns: [known(LoadBalancerArn)] },
          '$.LoadBalancers[0].State.Code',
        ),
      ];
    },
  }),
  entries('elbv2', 'modifyLoadBalancerAttributes', {
    parent: BALANCER,
    initial: BALANCER_DEFAULTS,
    find: async (aws, { LoadBalancerArn }) =>
      ifAny(await aws.list('describeLoadBalancerAttributes', { LoadBalancerArn }, 'Attributes')),
    entriesIn: (found) => asEntries(found),
    wantedEntries: ({ Attributes }) => asEntries(Attributes),
    fromPrior,
    write: (aws, { put, remove }, { LoadBalancerArn }) => [
      aws.step('modifyLoadBalancerAttributes', { LoadBalancerArn, Attributes: asAttributes(put, remove) }),
    ],
  }),
  resource('elbv2', 'createTargetGroup', {
    onExisting: 'returns',
    keys: ['Name'],
    find: (aws, { Name }) => aws.list('describeTargetGroups', { Names: [known(Name)] }, 'TargetGroups'),
    id: 'TargetGroupArn',
    isRemovedLast: true,
    remove: (aws, { TargetGroupArn }) => [aws.step('deleteTargetGroup', { TargetGroupArn })],
  }),
  entries('elbv2', 'modifyTargetGroupAttributes', {
    parent: TARGET_GROUP,
    initial: TARGET_GROUP_DEFAULTS,
    find: async (aws, { TargetGroupArn }) =>
      ifAny(await aws.list('describeTargetGroupAttributes', { TargetGroupArn }, 'Attributes')),
    entriesIn: (found) => asEntries(found),
    wantedEntries: ({ Attributes }) => asEntries(Attributes),
    fromPrior,
    write: (aws, { put, remove }, { TargetGroupArn }) => [
      aws.step('modifyTargetGroupAttributes', { TargetGroupArn, Attributes: asAttributes(put, remove) }),
    ],
  }),
  resource('elbv2', 'createListener', {
    parent: BALANCER,
    onExisting: 'returns',
    match: ['Port'],
    find: (aws, { LoadBalancerArn }) => aws.list('describeListeners', { LoadBalancerArn }, 'Listeners'),
    id: 'ListenerArn',
    parts: async (aws, { ListenerArn }) =>
      (await aws.list('describeRules', { ListenerArn }, 'Rules'))
        .filter(({ IsDefault }) => !IsDefault)
        .map(({ RuleArn }) => RuleArn),
    remove: (aws, { ListenerArn }) => [aws.step('deleteListener', { ListenerArn })],
  }),
  resource('elbv2', 'createRule', {
    parent: { noun: 'listener', key: 'ListenerArn' },
    goesWithParent: true,
    match: ['Priority'],
    find: (aws, { ListenerArn }) => aws.list('describeRules', { ListenerArn }, 'Rules'),
    id: 'RuleArn',
    remove: (aws, { RuleArn }) => [aws.step('deleteRule', { RuleArn })],
  }),
  entries('elbv2', 'registerTargets', {
    parent: TARGET_GROUP,
    locator: ({ TargetGroupArn, Targets }) => ({ TargetGroupArn, Targets }),
    find: async (aws, { TargetGroupArn }) =>
      (await aws.list('describeTargetHealth', { TargetGroupArn }))[0]?.TargetHealthDescriptions?.filter(
        ({ TargetHealth }) => !/NotRegistered|Deregistration/.test(TargetHealth?.Reason ?? ''),
      ),
    // A target that is given no port has that of its group.
    entriesIn: (found, { Targets = [] }) =>
      Targets.filter(({ Id, Port }) =>
        found.some(({ Target }) => Target?.Id === Id && (Port ?? Target?.Port) === Target?.Port),
      ).map((target) => [`${target.Id} ${target.Port ?? ''}`.trim(), target] as [string, typeof target]),
    wantedEntries: ({ Targets = [] }) => Targets.map((target) => [`${target.Id} ${target.Port ?? ''}`.trim(), target]),
    write: (aws, { remove }, { TargetGroupArn }) => [
      remove.length > 0 &&
        aws.step('deregisterTargets', { TargetGroupArn, Targets: remove.map(([, target]) => target) }),
    ],
  }),
  resource('elb', 'createLoadBalancer', {
    keys: ['LoadBalancerName'],
    find: (aws, { LoadBalancerName }) =>
      aws.list('describeLoadBalancers', { LoadBalancerNames: [known(LoadBalancerName)] }, 'LoadBalancerDescriptions'),
    remove: (aws, _, { request: { LoadBalancerName } }) => [aws.step('deleteLoadBalancer', { LoadBalancerName })],
  }),
];
