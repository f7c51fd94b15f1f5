import type { CreateDBInstanceMessage, DBInstance } from '@aws-sdk/client-rds';
import { count } from '../../../../base/text.ts';
import type { UndoStep } from '../../../../resources/resource.ts';
import { type Client, known, optional, placeholder } from '../client.ts';
import { resource, update } from '../definition.ts';

const TABLE = { noun: 'table', key: 'TableName' } as const;
const UNPROTECT = { DeletionProtection: false, ApplyImmediately: true };

const backUpTable = (aws: Client<'dynamodb'>, TableName: string | undefined, name: string): UndoStep[] => [
  {
    ...aws.step('createBackup', { TableName, BackupName: `${TableName}-${name}` }),
    produces: { BACKUP: '$.BackupDetails.BackupArn' },
  },
  {
    ...aws.step('describeBackup', { BackupArn: placeholder('BACKUP') }),
    isRead: true,
    until: { path: '$.BackupDescription.BackupDetails.BackupStatus', values: 'AVAILABLE', timeout: '1h' },
  },
];

async function hasScalingTarget(aws: Client<'dynamodb'>, name: string | undefined): Promise<boolean> {
  const input = { ServiceNamespace: 'dynamodb' as const, ResourceIds: [`table/${name}`] };
  return (
    (await optional(aws.in('application-autoscaling').list('describeScalableTargets', input, 'ScalableTargets')))
      .length > 0
  );
}

const idsOfGroups = (groups: { VpcSecurityGroupId?: string }[] | undefined): string[] | undefined =>
  groups?.flatMap(({ VpcSecurityGroupId }) => VpcSecurityGroupId ?? []);

const idsOfSubnets = (subnets: { SubnetIdentifier?: string }[] = []): string[] =>
  subnets.flatMap(({ SubnetIdentifier }) => SubnetIdentifier ?? []);

/** A change that waits for the maintenance window counts as made. */
const instanceSettings = (found: DBInstance): Partial<CreateDBInstanceMessage> => ({
  VpcSecurityGroupIds: idsOfGroups(found.VpcSecurityGroups),
  DBSubnetGroupName: found.DBSubnetGroup?.DBSubnetGroupName,
  Port: found.Endpoint?.Port,
  ...found.PendingModifiedValues,
});

const isStandalone = (instance: DBInstance): boolean =>
  !instance.DBClusterIdentifier && !instance.ReadReplicaSourceDBInstanceIdentifier;

export const DATABASES = [
  resource('dynamodb', 'createTable', {
    keys: ['TableName'],
    find: (aws, { TableName }) => aws.list('describeTable', { TableName }, 'Table'),
    // Auto scaling changes an index's throughput, so only the names are watched.
    details: async (aws, { GlobalSecondaryIndexes, TableArn, TableName, ProvisionedThroughput }) => ({
      isAutoScaled: Boolean(ProvisionedThroughput?.ReadCapacityUnits) && (await hasScalingTarget(aws, TableName)),
      Tags: await optional(aws.list('listTagsOfResource', { ResourceArn: TableArn }, 'Tags')),
      Indexes: GlobalSecondaryIndexes?.map(({ IndexName }) => IndexName),
    }),
    view: ({ BillingModeSummary }) => ({ BillingMode: BillingModeSummary?.BillingMode ?? 'PROVISIONED' }),
    id: 'TableId',
    watch: ['Indexes'],
    unwatched: ({ isAutoScaled }) => [
      'GlobalSecondaryIndexes',
      'WarmThroughput',
      ...(isAutoScaled ? ['ProvisionedThroughput' as const] : []),
    ],
    // The count in a description is up to six hours old.
    async data(aws, { TableName, ItemCount = 0 }) {
      if (ItemCount >= 1000) return `about ${count(ItemCount, 'item')}`;
      const [{ Count = 0, LastEvaluatedKey } = {}] = await aws.list('scan', {
        TableName,
        Select: 'COUNT',
        Limit: 1000,
      });
      return Count > 0 ? `${LastEvaluatedKey ? 'at least ' : ''}${count(Count, 'item')}` : undefined;
    },
    hasBackup: () => true,
    removalAlters: ['DeletionProtectionEnabled'],
    remove: (aws, { DeletionProtectionEnabled }, { request: { TableName }, backupName }) => [
      ...(backupName ? backUpTable(aws, TableName, backupName) : []),
      DeletionProtectionEnabled && aws.step('updateTable', { TableName, DeletionProtectionEnabled: false }),
      aws.step('deleteTable', { TableName }),
      aws.wait('table-not-exists', 'describeTable', { TableName }),
    ],
  }),
  update('dynamodb', 'updateTimeToLive', {
    parent: TABLE,
    initial: { TimeToLiveSpecification: { Enabled: false, AttributeName: undefined } },
    find: (aws, { TableName }) => aws.list('describeTimeToLive', { TableName }, 'TimeToLiveDescription'),
    view: ({ TimeToLiveStatus = '', AttributeName }) => {
      const Enabled = TimeToLiveStatus.startsWith('ENABL');
      return { TimeToLiveSpecification: { Enabled, AttributeName: Enabled ? AttributeName : undefined } };
    },
    loses: (_, { now, after: { TimeToLiveSpecification: wanted } }) => [
      wanted?.Enabled &&
        !now?.TimeToLiveStatus?.startsWith('ENABL') &&
        `items whose ${wanted.AttributeName} is in the past expire`,
    ],
    restore: (aws, { request, target: { TimeToLiveSpecification: wanted } }) => [
      aws.step('updateTimeToLive', {
        TableName: request.TableName,
        TimeToLiveSpecification: {
          Enabled: wanted?.Enabled ?? false,
          AttributeName: wanted?.AttributeName ?? request.TimeToLiveSpecification?.AttributeName,
        },
      }),
    ],
  }),
  update('dynamodb', 'updateContinuousBackups', {
    parent: TABLE,
    initial: { PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: false } },
    find: (aws, { TableName }) => aws.list('describeContinuousBackups', { TableName }, 'ContinuousBackupsDescription'),
    view: ({ PointInTimeRecoveryDescription: recovery }) => ({
      PointInTimeRecoverySpecification: {
        PointInTimeRecoveryEnabled: recovery?.PointInTimeRecoveryStatus === 'ENABLED',
      },
    }),
    loses: (_, { now, after }) => [
      now?.PointInTimeRecoveryDescription?.PointInTimeRecoveryStatus === 'ENABLED' &&
        after.PointInTimeRecoverySpecification?.PointInTimeRecoveryEnabled === false &&
        'its point-in-time backups are deleted',
    ],
    restore: 'changed',
  }),
  resource('rds', 'createDBSubnetGroup', {
    keys: ['DBSubnetGroupName'],
    find: (aws, { DBSubnetGroupName }) => aws.list('describeDBSubnetGroups', { DBSubnetGroupName }, 'DBSubnetGroups'),
    view: ({ Subnets }) => ({ SubnetIds: idsOfSubnets(Subnets) }),
    remove: (aws, _, { request: { DBSubnetGroupName } }) => [aws.step('deleteDBSubnetGroup', { DBSubnetGroupName })],
  }),
  resource('rds', 'createDBParameterGroup', {
    keys: ['DBParameterGroupName'],
    find: (aws, { DBParameterGroupName }) =>
      aws.list('describeDBParameterGroups', { DBParameterGroupName }, 'DBParameterGroups'),
    remove: (aws, _, { request: { DBParameterGroupName } }) => [
      aws.step('deleteDBParameterGroup', { DBParameterGroupName }),
    ],
  }),
  resource('rds', 'createDBClusterParameterGroup', {
    keys: ['DBClusterParameterGroupName'],
    find: (aws, { DBClusterParameterGroupName }) =>
      aws.list('describeDBClusterParameterGroups', { DBClusterParameterGroupName }, 'DBClusterParameterGroups'),
    remove: (aws, _, { request: { DBClusterParameterGroupName } }) => [
      aws.step('deleteDBClusterParameterGroup', { DBClusterParameterGroupName }),
    ],
  }),
  resource('rds', 'createDBInstance', {
    alsoBy: ['rds create-db-instance-read-replica', 'rds restore-db-instance-from-db-snapshot'],
    keys: ['DBInstanceIdentifier'],
    find: (aws, { DBInstanceIdentifier }) => aws.list('describeDBInstances', { DBInstanceIdentifier }, 'DBInstances'),
    view: instanceSettings,
    id: 'DbiResourceId',
    revision: ({ InstanceCreateTime }) => InstanceCreateTime,
    unwatched: ({ MaxAllocatedStorage, DBClusterIdentifier }) => [
      ...(['EngineVersion', 'AvailabilityZone', 'CACertificateIdentifier'] as const),
      ...(MaxAllocatedStorage || DBClusterIdentifier
        ? (['AllocatedStorage', 'Iops', 'StorageThroughput'] as const)
        : []),
    ],
    data: async (_, found) => (isStandalone(found) ? `up to ${found.AllocatedStorage} GiB` : undefined),
    hasBackup: isStandalone,
    removalAlters: ['DeletionProtection'],
    remove: (aws, { DeletionProtection, DBClusterIdentifier }, { request: { DBInstanceIdentifier }, backupName }) => [
      DeletionProtection &&
        !DBClusterIdentifier &&
        aws.step('modifyDBInstance', { DBInstanceIdentifier, ...UNPROTECT }),
      aws.step('deleteDBInstance', {
        DBInstanceIdentifier,
        ...(backupName
          ? { FinalDBSnapshotIdentifier: `${DBInstanceIdentifier}-${backupName}` }
          : { SkipFinalSnapshot: true }),
      }),
      aws.waitUntilGone('describeDBInstances', { DBInstanceIdentifier }, '$.DBInstances[0].DBInstanceStatus'),
    ],
  }),
  update('rds', 'modifyDBInstance', {
    parent: { noun: 'db-instance', key: 'DBInstanceIdentifier' },
    find: (aws, { DBInstanceIdentifier }) => aws.list('describeDBInstances', { DBInstanceIdentifier }, 'DBInstances'),
    view: instanceSettings,
    id: 'DbiResourceId',
    loses: (_, { now, after: { BackupRetentionPeriod: days = Infinity } }) => [
      days < (now?.BackupRetentionPeriod ?? 0) &&
        (days === 0
          ? 'all automated backups are deleted'
          : `automated backups older than ${count(days, 'day')} expire`),
    ],
    restore: 'changed',
  }),
  resource('rds', 'createDBCluster', {
    keys: ['DBClusterIdentifier'],
    find: (aws, { DBClusterIdentifier }) => aws.list('describeDBClusters', { DBClusterIdentifier }, 'DBClusters'),
    view: ({ VpcSecurityGroups, DBSubnetGroup }) => ({
      VpcSecurityGroupIds: idsOfGroups(VpcSecurityGroups),
      DBSubnetGroupName: DBSubnetGroup,
    }),
    id: 'DbClusterResourceId',
    unwatched: ['EngineVersion', 'AllocatedStorage', 'AvailabilityZones'],
    parts: async (_, { DBClusterMembers = [] }) =>
      DBClusterMembers.map(({ DBInstanceIdentifier }) => DBInstanceIdentifier),
    data: async () => 'its databases',
    hasBackup: () => true,
    removalAlters: ['DeletionProtection'],
    remove: (aws, { DeletionProtection }, { request: { DBClusterIdentifier }, backupName }) => [
      DeletionProtection && aws.step('modifyDBCluster', { DBClusterIdentifier, ...UNPROTECT }),
      aws.step('deleteDBCluster', {
        DBClusterIdentifier,
        ...(backupName
          ? { FinalDBSnapshotIdentifier: `${DBClusterIdentifier}-${backupName}` }
          : { SkipFinalSnapshot: true }),
      }),
      aws.waitUntilGone('describeDBClusters', { DBClusterIdentifier }, '$.DBClusters[0].Status'),
    ],
  }),
  resource('rds', 'createDBSnapshot', {
    keys: ['DBSnapshotIdentifier'],
    find: (aws, { DBSnapshotIdentifier }) => aws.list('describeDBSnapshots', { DBSnapshotIdentifier }, 'DBSnapshots'),
    data: async (_, { DBInstanceIdentifier }) => `a copy of ${DBInstanceIdentifier}`,
    remove: (aws, _, { request: { DBSnapshotIdentifier } }) => [aws.step('deleteDBSnapshot', { DBSnapshotIdentifier })],
  }),
  resource('elasticache', 'createCacheSubnetGroup', {
    keys: ['CacheSubnetGroupName'],
    find: (aws, { CacheSubnetGroupName }) =>
      aws.list('describeCacheSubnetGroups', { CacheSubnetGroupName }, 'CacheSubnetGroups'),
    view: ({ Subnets }) => ({ SubnetIds: idsOfSubnets(Subnets) }),
    remove: (aws, _, { request: { CacheSubnetGroupName } }) => [
      aws.step('deleteCacheSubnetGroup', { CacheSubnetGroupName }),
    ],
  }),
  resource('elasticache', 'createCacheParameterGroup', {
    keys: ['CacheParameterGroupName'],
    find: (aws, { CacheParameterGroupName }) =>
      aws.list('describeCacheParameterGroups', { CacheParameterGroupName }, 'CacheParameterGroups'),
    remove: (aws, _, { request: { CacheParameterGroupName } }) => [
      aws.step('deleteCacheParameterGroup', { CacheParameterGroupName }),
    ],
  }),
  resource('elasticache', 'createCacheCluster', {
    keys: ['CacheClusterId'],
    find: (aws, { CacheClusterId }) => aws.list('describeCacheClusters', { CacheClusterId }, 'CacheClusters'),
    unwatched: ['EngineVersion', 'PreferredAvailabilityZone'],
    data: async () => 'its keys',
    hasBackup: ({ Engine, ReplicationGroupId }) => Engine !== 'memcached' && !ReplicationGroupId,
    remove: (aws, _, { request: { CacheClusterId }, backupName }) => [
      aws.step('deleteCacheCluster', {
        CacheClusterId,
        FinalSnapshotIdentifier: backupName && `${CacheClusterId}-${backupName}`,
      }),
      aws.waitUntilGone(
        'describeCacheClusters',
        { CacheClusterId },
        '$.CacheClusters[0].CacheClusterStatus',
        'deleted',
      ),
    ],
  }),
  resource('elasticache', 'createReplicationGroup', {
    keys: ['ReplicationGroupId'],
    find: (aws, { ReplicationGroupId }) =>
      aws.list('describeReplicationGroups', { ReplicationGroupId: known(ReplicationGroupId) }, 'ReplicationGroups'),
    view: ({ Description }) => ({ ReplicationGroupDescription: Description }),
    data: async () => 'its keys',
    hasBackup: () => true,
    remove: (aws, _, { request: { ReplicationGroupId }, backupName }) => [
      aws.step('deleteReplicationGroup', {
        ReplicationGroupId,
        FinalSnapshotIdentifier: backupName && `${ReplicationGroupId}-${backupName}`,
      }),
      aws.waitUntilGone(
        'describeReplicationGroups',
        { ReplicationGroupId },
        '$.ReplicationGroups[0].Status',
        'deleted',
      ),
    ],
  }),
];
