import { TAG_CALLS } from '../types/tag-calls.ts';
import { updatable } from './definition.ts';
import { tagsBy } from './edits.ts';

const DEPLOYMENT = {
  maximumPercent: 200,
  minimumHealthyPercent: 100,
  deploymentCircuitBreaker: { enable: false, rollback: false },
};
const DAEMON_DEPLOYMENT = { ...DEPLOYMENT, maximumPercent: 100, minimumHealthyPercent: 0 };
const NO_ALARMS = { alarmNames: [], enable: false, rollback: false };

export const CONTAINERS = [
  updatable('ecs', 'createCluster', {
    cloudFormation: 'AWS::ECS::Cluster',
    implied: { clusterName: 'default' },
    inPlace: [
      {
        defaults: {
          settings: [{ name: 'containerInsights', value: 'disabled' }],
          configuration: { executeCommandConfiguration: { logging: 'DEFAULT' } },
          serviceConnectDefaults: { namespace: '' },
        },
        steps: (aws, { request: { clusterName: cluster = 'default' }, target }) => [
          aws.step('updateCluster', { ...target, cluster }),
        ],
      },
      {
        defaults: { capacityProviders: [], defaultCapacityProviderStrategy: [] },
        steps(aws, { request: { clusterName: cluster = 'default' }, settings, target }) {
          const { capacityProviders = [], defaultCapacityProviderStrategy = [] } = { ...settings, ...target };
          return [
            aws.step('putClusterCapacityProviders', { cluster, capacityProviders, defaultCapacityProviderStrategy }),
          ];
        },
      },
    ],
    tags: tagsBy(TAG_CALLS.ecs, 'clusterArn'),
  }),
  updatable('ecs', 'createService', {
    cloudFormation: 'AWS::ECS::Service',
    replacedBy: ['launchType', 'role', 'schedulingStrategy', 'deploymentController'],
    implied: { cluster: 'default', schedulingStrategy: 'REPLICA', deploymentController: { type: 'ECS' } },
    inPlace: [
      {
        members: ['taskDefinition', 'desiredCount', 'networkConfiguration', 'availabilityZoneRebalancing'],
        defaults: {
          ...{ loadBalancers: [], serviceRegistries: [], placementConstraints: [], placementStrategy: [] },
          ...{ capacityProviderStrategy: [], volumeConfigurations: [], vpcLatticeConfigurations: [] },
          ...{ platformVersion: 'LATEST', healthCheckGracePeriodSeconds: 0, propagateTags: 'NONE' },
          ...{ enableExecuteCommand: false, enableECSManagedTags: false },
          ...{ deploymentConfiguration: {}, serviceConnectConfiguration: { enabled: false } },
        },
        steps(aws, { request: { cluster, serviceName, schedulingStrategy }, before, target }) {
          // The call keeps each part of this setting that it is not given.
          const deploymentConfiguration = target.deploymentConfiguration && {
            ...(schedulingStrategy === 'DAEMON' ? DAEMON_DEPLOYMENT : DEPLOYMENT),
            ...(before.deploymentConfiguration?.alarms && { alarms: NO_ALARMS }),
            ...target.deploymentConfiguration,
          };
          // These reach only new tasks, and do not start any by themselves.
          const needsNewTasks =
            target.capacityProviderStrategy !== undefined || target.enableExecuteCommand !== undefined;
          return [
            aws.step('updateService', {
              ...target,
              cluster,
              service: serviceName,
              deploymentConfiguration,
              forceNewDeployment: needsNewTasks || undefined,
            }),
            aws.wait('services-stable', 'describeServices', { cluster, services: [String(serviceName)] }),
          ];
        },
      },
    ],
    tags: tagsBy(TAG_CALLS.ecs, 'serviceArn'),
  }),
];
