import type { CloudwatchLogsExportConfiguration } from '@aws-sdk/client-rds';
import type { UndoStep } from '../../../../resources/resource.ts';
import { ifAny } from '../definition.ts';
import { TAG_CALLS } from '../types/tag-calls.ts';
import { updatable } from './definition.ts';
import { tagsBy, without } from './edits.ts';

type Logging = { EnableCloudwatchLogsExports?: string[] };

const SHARED_MEMBERS = [
  ...(['EngineVersion', 'MasterUserPassword', 'MasterUserSecretKmsKeyId', 'VpcSecurityGroupIds', 'Port'] as const),
  ...(['AllocatedStorage', 'StorageType', 'Iops', 'OptionGroupName', 'CACertificateIdentifier'] as const),
  ...(['PreferredBackupWindow', 'PreferredMaintenanceWindow', 'MonitoringRoleArn', 'NetworkType'] as const),
  'PerformanceInsightsRetentionPeriod' as const,
];

const SHARED_DEFAULTS = {
  ...{ BackupRetentionPeriod: 1, DeletionProtection: false, CopyTagsToSnapshot: false, AutoMinorVersionUpgrade: true },
  ...{ EnableIAMDatabaseAuthentication: false, EnablePerformanceInsights: false, MonitoringInterval: 0 },
  ...{ ManageMasterUserPassword: false, EnableCloudwatchLogsExports: [] },
};

/** What a modify call takes besides the create's own parameters. Otherwise it would wait for the maintenance window. */
const modifying = (
  before: Logging,
  target: Logging & { EngineVersion?: string },
): {
  ApplyImmediately: true;
  AllowMajorVersionUpgrade?: true;
  CloudwatchLogsExportConfiguration?: CloudwatchLogsExportConfiguration;
} => ({
  ApplyImmediately: true,
  AllowMajorVersionUpgrade: target.EngineVersion === undefined ? undefined : true,
  CloudwatchLogsExportConfiguration: target.EnableCloudwatchLogsExports && {
    EnableLogTypes: ifAny(without(target.EnableCloudwatchLogsExports, before.EnableCloudwatchLogsExports)),
    DisableLogTypes: ifAny(without(before.EnableCloudwatchLogsExports, target.EnableCloudwatchLogsExports)),
  },
});

/** A database stays "available" for a while after the call, so the first wait is for the change to be taken up. */
const settled = (read: UndoStep, path: string, status: string): UndoStep[] => [
  { ...read, isRead: true, until: { path: `${path}.PendingModifiedValues.*`, values: [null], timeout: '2h' } },
  {
    ...read,
    isRead: true,
    until: { path: `${path}.${status}`, values: ['available', 'storage-optimization'], timeout: '2h' },
  },
];

export const RDS = [
  updatable('rds', 'createDBInstance', {
    cloudFormation: 'AWS::RDS::DBInstance',
    replacedBy: [
      ...(['Engine', 'DBName', 'MasterUsername', 'StorageEncrypted', 'KmsKeyId', 'DBClusterIdentifier'] as const),
      ...(['AvailabilityZone', 'CharacterSetName', 'NcharCharacterSetName', 'Timezone', 'DBSubnetGroupName'] as const),
    ],
    inPlace: [
      {
        members: [
          ...SHARED_MEMBERS,
          ...(['DBInstanceClass', 'DBParameterGroupName', 'MaxAllocatedStorage', 'StorageThroughput'] as const),
          ...(['PubliclyAccessible', 'LicenseModel'] as const),
        ],
        defaults: { ...SHARED_DEFAULTS, MultiAZ: false, PromotionTier: 1 },
        steps(aws, { request: { DBInstanceIdentifier }, before, target, settings }) {
          // Storage can only grow.
          if ((target.AllocatedStorage ?? Infinity) < (settings.AllocatedStorage ?? 0)) return undefined;
          const { Port: DBPortNumber, EnableCloudwatchLogsExports: _, ...others } = target;
          return [
            aws.step('modifyDBInstance', {
              ...others,
              ...modifying(before, target),
              DBInstanceIdentifier,
              DBPortNumber,
            }),
            ...settled(
              aws.step('describeDBInstances', { DBInstanceIdentifier }),
              '$.DBInstances[0]',
              'DBInstanceStatus',
            ),
          ];
        },
      },
    ],
    tags: tagsBy(TAG_CALLS.rds, 'DBInstanceArn'),
  }),
  updatable('rds', 'createDBCluster', {
    cloudFormation: 'AWS::RDS::DBCluster',
    replacedBy: [
      ...(['Engine', 'EngineMode', 'DatabaseName', 'MasterUsername', 'StorageEncrypted', 'KmsKeyId'] as const),
      ...(['DBSubnetGroupName', 'AvailabilityZones'] as const),
    ],
    implied: { EngineMode: 'provisioned' },
    inPlace: [
      {
        members: [
          ...SHARED_MEMBERS,
          'DBClusterParameterGroupName',
          'DBClusterInstanceClass',
          'ServerlessV2ScalingConfiguration',
        ],
        defaults: { ...SHARED_DEFAULTS, BacktrackWindow: 0, EnableHttpEndpoint: false },
        steps(aws, { request: { DBClusterIdentifier }, before, target }) {
          const { EnableCloudwatchLogsExports: _, ...others } = target;
          return [
            aws.step('modifyDBCluster', { ...others, ...modifying(before, target), DBClusterIdentifier }),
            ...settled(aws.step('describeDBClusters', { DBClusterIdentifier }), '$.DBClusters[0]', 'Status'),
          ];
        },
      },
    ],
    tags: tagsBy(TAG_CALLS.rds, 'DBClusterArn'),
  }),
  updatable('rds', 'createDBSubnetGroup', {
    cloudFormation: 'AWS::RDS::DBSubnetGroup',
    inPlace: [
      {
        members: ['DBSubnetGroupDescription', 'SubnetIds'],
        steps: (aws, { whole: { DBSubnetGroupName, DBSubnetGroupDescription, SubnetIds } }) => [
          aws.step('modifyDBSubnetGroup', { DBSubnetGroupName, DBSubnetGroupDescription, SubnetIds }),
        ],
      },
    ],
    tags: tagsBy(TAG_CALLS.rds, 'DBSubnetGroupArn'),
  }),
  updatable('rds', 'createDBParameterGroup', {
    cloudFormation: 'AWS::RDS::DBParameterGroup',
    replacedBy: ['DBParameterGroupFamily', 'Description'],
    tags: tagsBy(TAG_CALLS.rds, 'DBParameterGroupArn'),
  }),
];
