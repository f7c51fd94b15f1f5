import { dig } from '../../../../base/json.ts';
import { known, placeholder } from '../client.ts';
import { ifAny } from '../definition.ts';
import { filters } from '../types/vpc.ts';
import { type Steps, updatable } from './definition.ts';
import { droppedKeys, without } from './edits.ts';
import { TAGGED } from './network.ts';

const keyed = (tags: { Key?: string }[] = []): object => Object.fromEntries(tags.map(({ Key }) => [Key, true]));

export const INSTANCES = [
  updatable('ec2', 'createKeyPair', {
    ...TAGGED,
    cloudFormation: 'AWS::EC2::KeyPair',
    replacedBy: ['KeyType', 'KeyFormat'],
    implied: { KeyType: 'rsa', KeyFormat: 'pem' },
  }),
  updatable('ec2', 'importKeyPair', {
    ...TAGGED,
    cloudFormation: 'AWS::EC2::KeyPair',
    replacedBy: ['PublicKeyMaterial'],
  }),
  updatable('ec2', 'runInstances', {
    ...TAGGED,
    cloudFormation: 'AWS::EC2::Instance',
    replacedBy: [
      ...(['ImageId', 'KeyName', 'SubnetId', 'PrivateIpAddress', 'NetworkInterfaces', 'SecurityGroups'] as const),
      ...(['LaunchTemplate', 'CpuOptions', 'HibernationOptions', 'EnclaveOptions', 'BlockDeviceMappings'] as const),
      'Placement.AvailabilityZone',
      // It can be changed, but it runs only at the first boot.
      'UserData',
    ],
    inPlace: [
      {
        members: ['SecurityGroupIds'],
        defaults: { DisableApiTermination: false, DisableApiStop: false, InstanceInitiatedShutdownBehavior: 'stop' },
        // A call changes one attribute.
        steps: (aws, { id: InstanceId, target: { SecurityGroupIds: Groups, ...others } }) => [
          Groups && aws.step('modifyInstanceAttribute', { InstanceId, Groups }),
          ...Object.entries(others).map(([name, Value]) =>
            aws.step('modifyInstanceAttribute', { InstanceId, [name]: { Value } }),
          ),
        ],
      },
      {
        members: ['InstanceType'],
        defaults: { EbsOptimized: false },
        steps(aws, { id: InstanceId, target, found }) {
          const input = { InstanceIds: [InstanceId] };
          const isRunning = /running|pending/.test(String(dig(found, 'State', 'Name')[0]));
          return [
            isRunning && { ...aws.step('stopInstances', input), reason: 'An instance must be stopped for this change' },
            aws.wait('instance-stopped', 'describeInstances', input),
            ...Object.entries(target).map(([name, Value]) =>
              aws.step('modifyInstanceAttribute', { InstanceId, [name]: { Value } }),
            ),
            isRunning && aws.step('startInstances', input),
            isRunning && aws.wait('instance-running', 'describeInstances', input),
          ];
        },
      },
      {
        defaults: { Monitoring: { Enabled: false } },
        steps: (aws, { id, target }) => [
          aws.step(target.Monitoring?.Enabled ? 'monitorInstances' : 'unmonitorInstances', { InstanceIds: [id] }),
        ],
      },
      {
        // Their defaults depend on the image and the account, so an option that is dropped cannot be put back.
        members: ['MetadataOptions'],
        steps: (aws, { id: InstanceId, before, target }) =>
          droppedKeys(before.MetadataOptions, target.MetadataOptions).length > 0
            ? undefined
            : [aws.step('modifyInstanceMetadataOptions', { InstanceId, ...target.MetadataOptions })],
      },
      {
        members: ['CreditSpecification'],
        steps: (aws, { id: InstanceId, target }) => [
          aws.step('modifyInstanceCreditSpecification', {
            InstanceCreditSpecifications: [{ InstanceId, ...target.CreditSpecification }],
          }),
        ],
      },
      {
        members: ['IamInstanceProfile'],
        handlesDropped: true,
        async steps(aws, { id: InstanceId, target: { IamInstanceProfile } }) {
          const input = { Filters: filters({ 'instance-id': InstanceId, state: 'associated' }) };
          const [{ AssociationId } = {}] = await aws.list(
            'describeIamInstanceProfileAssociations',
            input,
            'IamInstanceProfileAssociations',
          );
          if (!IamInstanceProfile)
            return [AssociationId !== undefined && aws.step('disassociateIamInstanceProfile', { AssociationId })];
          return [
            AssociationId
              ? aws.step('replaceIamInstanceProfileAssociation', { AssociationId, IamInstanceProfile })
              : aws.step('associateIamInstanceProfile', { InstanceId, IamInstanceProfile }),
          ];
        },
      },
    ],
  }),
  updatable('ec2', 'createLaunchTemplate', {
    ...TAGGED,
    cloudFormation: 'AWS::EC2::LaunchTemplate',
    outdates: (changed) =>
      changed.includes('LaunchTemplateData') ? ['LatestVersionNumber', 'DefaultVersionNumber'] : [],
    inPlace: [
      {
        members: ['LaunchTemplateData', 'VersionDescription'],
        handlesDropped: true,
        steps(aws, { id: LaunchTemplateId, whole: { LaunchTemplateData, VersionDescription } }) {
          const name = `VERSION_OF_${LaunchTemplateId.toUpperCase().replace('-', '_')}`;
          return [
            {
              // With no source version, the new one has only what it is given.
              ...aws.step('createLaunchTemplateVersion', { LaunchTemplateId, LaunchTemplateData, VersionDescription }),
              produces: { [name]: '$.LaunchTemplateVersion.VersionNumber' },
            },
            aws.step('modifyLaunchTemplate', { LaunchTemplateId, DefaultVersion: placeholder(name) }),
          ];
        },
      },
    ],
  }),
  updatable('autoscaling', 'createAutoScalingGroup', {
    cloudFormation: 'AWS::AutoScaling::AutoScalingGroup',
    replacedBy: ['InstanceId'],
    noEffect: ['SkipZonalShiftValidation'],
    inPlace: [
      {
        // Each of the first five takes the place of another, and a group that is given no size keeps the one it has.
        members: [
          ...(['LaunchTemplate', 'LaunchConfigurationName', 'MixedInstancesPolicy', 'AvailabilityZones'] as const),
          ...(['VPCZoneIdentifier', 'MinSize', 'MaxSize', 'DesiredCapacity'] as const),
        ],
        defaults: {
          ...{ DefaultCooldown: 300, HealthCheckType: 'EC2', HealthCheckGracePeriod: 0, DefaultInstanceWarmup: -1 },
          ...{ TerminationPolicies: ['Default'], NewInstancesProtectedFromScaleIn: false, CapacityRebalance: false },
          ...{ MaxInstanceLifetime: 0, PlacementGroup: '', DesiredCapacityType: 'units' },
          InstanceMaintenancePolicy: { MinHealthyPercentage: -1, MaxHealthyPercentage: -1 },
        },
        handlesDropped: true,
        steps(aws, { request: { AutoScalingGroupName }, target }) {
          // A description names a template in both ways, and a call may use only one.
          const { LaunchTemplate: given } = target;
          const LaunchTemplate = given?.LaunchTemplateId ? { ...given, LaunchTemplateName: undefined } : given;
          const input = { ...target, LaunchTemplate, AutoScalingGroupName };
          return [Object.keys(target).length > 0 && aws.step('updateAutoScalingGroup', input)];
        },
      },
      {
        defaults: { TargetGroupARNs: [], LoadBalancerNames: [] },
        steps(aws, { request: { AutoScalingGroupName }, before, target }) {
          const call = (verb: 'attach' | 'detach', one: typeof target, other: typeof target): Steps => {
            const TargetGroupARNs = ifAny(without(one.TargetGroupARNs, other.TargetGroupARNs));
            const LoadBalancerNames = ifAny(without(one.LoadBalancerNames, other.LoadBalancerNames));
            return [
              TargetGroupARNs && aws.step(`${verb}LoadBalancerTargetGroups`, { AutoScalingGroupName, TargetGroupARNs }),
              LoadBalancerNames && aws.step(`${verb}LoadBalancers`, { AutoScalingGroupName, LoadBalancerNames }),
            ];
          };
          return [...call('attach', target, before), ...call('detach', before, target)];
        },
      },
      {
        // These tags also say whether instances get them.
        defaults: { Tags: [] },
        steps(aws, { request, before, target }) {
          const group = { ResourceType: 'auto-scaling-group', ResourceId: known(request.AutoScalingGroupName) };
          const removed = ifAny(droppedKeys(keyed(before.Tags), keyed(target.Tags)));
          const put = ifAny(without(target.Tags, before.Tags));
          return [
            removed && aws.step('deleteTags', { Tags: removed.map((Key) => ({ ...group, Key })) }),
            put &&
              aws.step('createOrUpdateTags', {
                Tags: put.map((tag) => ({ PropagateAtLaunch: true, ...tag, ...group })),
              }),
          ];
        },
      },
    ],
  }),
];
