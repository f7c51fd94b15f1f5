import type { Instance } from '@aws-sdk/client-ec2';
import { count } from '../../../../base/text.ts';
import { type Client, known, optional } from '../client.ts';
import { type EntriesDefinition, entries, type Filter, resource, setting, update } from '../definition.ts';
import { filters } from './vpc.ts';

const instancesOf = async (
  aws: Client<'ec2'>,
  InstanceIds: string[] | undefined,
  Filters?: Filter[],
): Promise<Instance[]> =>
  (await aws.list('describeInstances', { InstanceIds, Filters }, 'Reservations')).flatMap(
    ({ Instances = [] }) => Instances,
  );

const POWER: Record<string, string | undefined> = {
  pending: 'running',
  running: 'running',
  stopping: 'stopped',
  stopped: 'stopped',
};

const power = (wanted: string): EntriesDefinition<'ec2', { InstanceIds?: string[] }, Instance, string> => ({
  noun: 'instance-state',
  locator: ({ InstanceIds }) => ({ InstanceIds }),
  find: (aws, { InstanceIds }) => instancesOf(aws, known(InstanceIds)),
  entriesIn: (found) =>
    found.map(({ InstanceId = '', State }) => [InstanceId, POWER[State?.Name ?? ''] ?? 'terminated']),
  wantedEntries: ({ InstanceIds = [] }) => InstanceIds.map((id) => [id, wanted]),
  write: (aws, { put }) =>
    put.flatMap(([id, state]) => {
      const input = { InstanceIds: [id] };
      // An instance cannot be started while it is still stopping.
      return state === 'running'
        ? [aws.wait('instance-stopped', 'describeInstances', input), aws.step('startInstances', input)]
        : [aws.step('stopInstances', input)];
    }),
});

const ebsEncryption = (
  wanted: boolean,
): EntriesDefinition<'ec2', object, { EbsEncryptionByDefault?: boolean }, string> => ({
  noun: 'ebs-encryption-by-default',
  find: (aws) => aws.list('getEbsEncryptionByDefault', {}),
  entriesIn: (found) =>
    found.map(({ EbsEncryptionByDefault }) => ['EbsEncryptionByDefault', EbsEncryptionByDefault ? 'on' : 'off']),
  wantedEntries: () => [['EbsEncryptionByDefault', wanted ? 'on' : 'off']],
  write: (aws, { put }) =>
    put.map(([, state]) =>
      aws.step(state === 'on' ? 'enableEbsEncryptionByDefault' : 'disableEbsEncryptionByDefault', {}),
    ),
});

const SCALING_GROUP = { noun: 'auto-scaling-group', key: 'AutoScalingGroupName' } as const;

const scalingGroupInput = ({
  AutoScalingGroupName,
}: {
  AutoScalingGroupName?: string;
}): { AutoScalingGroupNames: string[] } => ({
  AutoScalingGroupNames: [known(AutoScalingGroupName)],
});

function terminatedBy(group: { DesiredCapacity?: number } | undefined, size: number): string[] {
  const running = group?.DesiredCapacity ?? 0;
  return size < running ? [`${running - size} of its ${count(running, 'instance')} will be terminated`] : [];
}

export const INSTANCES = [
  resource('ec2', 'runInstances', {
    noun: 'instance',
    describe: instancesOf,
    marker: 'instance',
    id: 'InstanceId',
    idsIn: ({ Instances = [] }) => Instances.map(({ InstanceId }) => InstanceId),
    view: ({ SecurityGroups }) => ({ SecurityGroupIds: SecurityGroups?.flatMap(({ GroupId }) => GroupId ?? []) }),
    ignore: [
      'SecurityGroups',
      'BlockDeviceMappings',
      'NetworkInterfaces',
      'IamInstanceProfile',
      'Monitoring',
      'ImageId',
    ],
    unwatched: ['Placement', 'CpuOptions', 'PrivateIpAddress', 'PrivateDnsNameOptions'],
    async parts(aws, { InstanceId }) {
      const input = { InstanceId, Attribute: 'disableApiTermination' } as const;
      const [protection] = await aws.list('describeInstanceAttribute', input, 'DisableApiTermination');
      return protection?.Value ? ['DisableApiTermination'] : [];
    },
    data: async (_, { BlockDeviceMappings = [] }) =>
      BlockDeviceMappings.some(({ Ebs }) => Ebs?.DeleteOnTermination) ? 'its disks' : undefined,
    async remove(aws, { InstanceId }) {
      const input = { InstanceIds: [known(InstanceId)] };
      const [protection] = await aws.list(
        'describeInstanceAttribute',
        { InstanceId, Attribute: 'disableApiTermination' },
        'DisableApiTermination',
      );
      return [
        protection?.Value &&
          aws.step('modifyInstanceAttribute', { InstanceId, DisableApiTermination: { Value: false } }),
        aws.step('terminateInstances', input),
        aws.waitUntilGone('describeInstances', input, '$.Reservations[0].Instances[0].State.Name', 'terminated'),
      ];
    },
  }),
  entries('ec2', 'stopInstances', power('stopped')),
  entries('ec2', 'startInstances', power('running')),
  entries('ec2', 'enableEbsEncryptionByDefault', ebsEncryption(true)),
  entries('ec2', 'disableEbsEncryptionByDefault', ebsEncryption(false)),
  resource('ec2', 'createImage', {
    alsoBy: ['ec2 copy-image'],
    describe: (aws, ImageIds, Filters) => aws.list('describeImages', { Owners: ['self'], ImageIds, Filters }, 'Images'),
    marker: 'image',
    id: 'ImageId',
    ignore: ['BlockDeviceMappings'],
    remove: (aws, { ImageId, BlockDeviceMappings = [] }) => [
      aws.step('deregisterImage', { ImageId }),
      ...BlockDeviceMappings.map(
        ({ Ebs }) => Ebs?.SnapshotId !== undefined && aws.step('deleteSnapshot', { SnapshotId: Ebs.SnapshotId }),
      ),
    ],
  }),
  resource('ec2', 'createKeyPair', {
    keys: ['KeyName'],
    find: (aws, { KeyName }) => aws.list('describeKeyPairs', { KeyNames: [known(KeyName)] }, 'KeyPairs'),
    id: 'KeyPairId',
    hasOneTimeSecret: true,
    remove: (aws, _, { request: { KeyName } }) => [aws.step('deleteKeyPair', { KeyName })],
  }),
  resource('ec2', 'importKeyPair', {
    keys: ['KeyName'],
    find: (aws, { KeyName }) => aws.list('describeKeyPairs', { KeyNames: [known(KeyName)] }, 'KeyPairs'),
    id: 'KeyPairId',
    remove: (aws, _, { request: { KeyName } }) => [aws.step('deleteKeyPair', { KeyName })],
  }),
  resource('ec2', 'createLaunchTemplate', {
    keys: ['LaunchTemplateName'],
    find: (aws, { LaunchTemplateName }) =>
      aws.list('describeLaunchTemplates', { LaunchTemplateNames: [known(LaunchTemplateName)] }, 'LaunchTemplates'),
    id: 'LaunchTemplateId',
    revision: ({ LatestVersionNumber }) => `version ${LatestVersionNumber}`,
    remove: (aws, { LaunchTemplateId }) => [
      aws.step('deleteLaunchTemplate', { LaunchTemplateId: known(LaunchTemplateId) }),
    ],
  }),
  resource('ec2', 'createPlacementGroup', {
    keys: ['GroupName'],
    find: (aws, { GroupName }) =>
      aws.list('describePlacementGroups', { Filters: filters({ 'group-name': known(GroupName) }) }, 'PlacementGroups'),
    remove: (aws, _, { request: { GroupName } }) => [aws.step('deletePlacementGroup', { GroupName })],
  }),
  resource('autoscaling', 'createAutoScalingGroup', {
    keys: ['AutoScalingGroupName'],
    find: (aws, request) => aws.list('describeAutoScalingGroups', scalingGroupInput(request), 'AutoScalingGroups'),
    ignore: ['DesiredCapacity', 'VPCZoneIdentifier'],
    details: async (aws, { AutoScalingGroupName }) => ({
      schedules: await optional(
        aws.list('describeScheduledActions', { AutoScalingGroupName }, 'ScheduledUpdateGroupActions'),
      ),
    }),
    unwatched: ({ schedules }) => (schedules?.length ? ['TrafficSources', 'MinSize', 'MaxSize'] : ['TrafficSources']),
    remove: (aws, _, { request }) => [
      aws.step('deleteAutoScalingGroup', { AutoScalingGroupName: request.AutoScalingGroupName, ForceDelete: true }),
      aws.waitUntilGone(
        'describeAutoScalingGroups',
        scalingGroupInput(request),
        '$.AutoScalingGroups[0].AutoScalingGroupName',
      ),
    ],
  }),
  update('autoscaling', 'updateAutoScalingGroup', {
    parent: SCALING_GROUP,
    find: (aws, request) => aws.list('describeAutoScalingGroups', scalingGroupInput(request), 'AutoScalingGroups'),
    loses: (_, { now, after }) =>
      terminatedBy(now, Math.min(after.DesiredCapacity ?? Infinity, after.MaxSize ?? Infinity)),
    restore: 'changed',
  }),
  update('autoscaling', 'setDesiredCapacity', {
    noun: 'auto-scaling-group',
    parent: SCALING_GROUP,
    find: (aws, request) => aws.list('describeAutoScalingGroups', scalingGroupInput(request), 'AutoScalingGroups'),
    ignore: ['HonorCooldown'],
    loses: (_, { now, after }) => terminatedBy(now, after.DesiredCapacity ?? Infinity),
    restore: 'changed',
  }),
  setting('autoscaling', 'putScalingPolicy', {
    parent: SCALING_GROUP,
    keys: ['PolicyName'],
    find: (aws, { AutoScalingGroupName, PolicyName }) =>
      aws.list('describePolicies', { AutoScalingGroupName, PolicyNames: [known(PolicyName)] }, 'ScalingPolicies'),
    restore: 'all',
    remove: (aws, _, { request: { AutoScalingGroupName, PolicyName } }) => [
      aws.step('deletePolicy', { AutoScalingGroupName, PolicyName }),
    ],
  }),
  resource('autoscaling', 'createLaunchConfiguration', {
    keys: ['LaunchConfigurationName'],
    find: (aws, { LaunchConfigurationName }) =>
      aws.list(
        'describeLaunchConfigurations',
        { LaunchConfigurationNames: [known(LaunchConfigurationName)] },
        'LaunchConfigurations',
      ),
    ignore: ['UserData'],
    remove: (aws, _, { request: { LaunchConfigurationName } }) => [
      aws.step('deleteLaunchConfiguration', { LaunchConfigurationName }),
    ],
  }),
  resource('application-autoscaling', 'registerScalableTarget', {
    onExisting: 'overwrites',
    isLink: true,
    keys: ['ServiceNamespace', 'ResourceId', 'ScalableDimension'],
    find: (aws, { ServiceNamespace, ResourceId, ScalableDimension }) =>
      aws.list(
        'describeScalableTargets',
        { ServiceNamespace, ResourceIds: [known(ResourceId)], ScalableDimension },
        'ScalableTargets',
      ),
    restore: 'changed',
    remove: (aws, _, { request: { ServiceNamespace, ResourceId, ScalableDimension } }) => [
      aws.step('deregisterScalableTarget', { ServiceNamespace, ResourceId, ScalableDimension }),
    ],
  }),
  resource('application-autoscaling', 'putScalingPolicy', {
    onExisting: 'overwrites',
    isLink: true,
    keys: ['ServiceNamespace', 'ResourceId', 'ScalableDimension'],
    match: ['PolicyName'],
    find: (aws, { ServiceNamespace, ResourceId, ScalableDimension }) =>
      aws.list('describeScalingPolicies', { ServiceNamespace, ResourceId, ScalableDimension }, 'ScalingPolicies'),
    restore: 'all',
    remove: (aws, _, { request: { PolicyName, ServiceNamespace, ResourceId, ScalableDimension } }) => [
      aws.step('deleteScalingPolicy', { PolicyName, ServiceNamespace, ResourceId, ScalableDimension }),
    ],
  }),
];
