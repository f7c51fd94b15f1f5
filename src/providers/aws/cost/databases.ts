import { asList, own } from '../../../base/json.ts';
import { type BilledStep, makerOf, member, numberOf, setting, textSetting } from './billed-step.ts';
import { byTime, byUse, type Charge, type Charges, NOT_KNOWN, shown, unpriced } from './charge.ts';
import { publicAddresses } from './network.ts';
import * as products from './products.ts';

const ENGINES = { postgres: 'PostgreSQL', mysql: 'MySQL', mariadb: 'MariaDB' };
const AURORA_ENGINES = { 'aurora-postgresql': 'Aurora PostgreSQL', 'aurora-mysql': 'Aurora MySQL' };
const CACHE_ENGINES = { redis: 'Redis', valkey: 'Valkey', memcached: 'Memcached' };
const VOLUME_TYPES = {
  gp2: 'General Purpose',
  gp3: 'General Purpose-GP3',
  io1: 'Provisioned IOPS',
  standard: 'Magnetic',
};
const NO_SUCH_RULE = 'clanker has no price for this type';

const managedPassword = (step: BilledStep): Charge[] =>
  setting(step, 'manage-master-user-password') === true ? [byTime('secret', 1, [products.SECRET, 1])] : [];

function storage(step: BilledStep, deployment: string): Charge[] {
  const iops = numberOf(setting(step, 'iops'), 0);
  const type = textSetting(step, 'storage-type') ?? (iops === 0 ? 'gp3' : 'io1');
  const size = numberOf(setting(step, 'allocated-storage'));
  const resource = `${type} database storage, ${shown(size)} GB`;
  const volumeType = own(VOLUME_TYPES, type);
  const hasExtras = iops !== 0 || setting(step, 'storage-throughput') !== undefined;
  return [
    volumeType
      ? byTime(resource, 1, [products.databaseStorage(type, volumeType, deployment), size])
      : unpriced(resource, NO_SUCH_RULE),
    ...(hasExtras ? [unpriced('database IOPS and throughput', NO_SUCH_RULE)] : []),
  ];
}

function auroraInstance(step: BilledStep, engine: string, type: string): Charge[] {
  const name = textSetting(step, 'db-cluster-identifier');
  const cluster = makerOf(step, name, 'rds create-db-cluster', 'db-cluster-identifier');
  if (!cluster) return [unpriced(`${engine} ${type}`, 'its rate depends on a cluster that the plan does not make')];
  const option = textSetting(cluster, 'storage-type') === 'aurora-iopt1' ? 'IOOptimized' : '';
  if (type !== 'db.serverless')
    return [
      byTime(`${engine} ${type}`, 1, [products.database(engine, type, 'Single-AZ', `InstanceUsage${option}`), 1]),
    ];
  const least = numberOf(setting(cluster, 'serverless-v2-scaling-configuration', 'MinCapacity'));
  const capacity = products.auroraCapacity(engine, `Aurora:ServerlessV2${option}Usage`);
  return [
    byTime(`${engine} Serverless, its minimum of ${shown(least)} ACU`, 1, [capacity, least]),
    byUse('Aurora capacity above the minimum'),
  ];
}

function databaseInstance(step: BilledStep): Charge[] {
  const [name = '', type = ''] = [textSetting(step, 'engine'), textSetting(step, 'db-instance-class')];
  const address = setting(step, 'publicly-accessible') === true ? [publicAddresses(1)] : [];
  const aurora = own(AURORA_ENGINES, name);
  if (aurora) return [...auroraInstance(step, aurora, type), ...address];
  const engine = own(ENGINES, name);
  if (!engine) return [unpriced(`${name} database`, 'clanker has no price for this engine'), ...address];
  const deployment = setting(step, 'multi-az') === true ? 'Multi-AZ' : 'Single-AZ';
  return [
    byTime(`RDS ${engine} ${type}, ${deployment}`, 1, [products.database(engine, type, deployment), 1]),
    ...storage(step, deployment),
    ...managedPassword(step),
    ...address,
  ];
}

function databaseCluster(step: BilledStep): Charge[] {
  const isAurora = own(AURORA_ENGINES, textSetting(step, 'engine') ?? '') !== undefined;
  if (!isAurora || (textSetting(step, 'engine-mode') ?? 'provisioned') !== 'provisioned') return [];
  return [
    byTime('Aurora cluster, apart from its instances', 1),
    ...managedPassword(step),
    byUse('Aurora storage and I/O'),
  ];
}

function cacheNodes(step: BilledStep, count: number): Charge[] {
  const engine = own(CACHE_ENGINES, textSetting(step, 'engine')?.toLowerCase() ?? 'redis');
  const type = textSetting(step, 'cache-node-type');
  if (!engine || !type) return [unpriced('cache nodes', NOT_KNOWN)];
  return [byTime(`ElastiCache ${engine} ${type}`, count, [products.cacheNode(engine, type), 1])];
}

function nodesInGroup(step: BilledStep): number {
  const clusters = setting(step, 'num-cache-clusters');
  if (clusters !== undefined) return numberOf(clusters);
  const replicas = setting(step, 'replicas-per-node-group');
  const shards = asList(setting(step, 'node-group-configuration'));
  if (shards.length > 0)
    return shards.reduce<number>((sum, shard) => sum + 1 + numberOf(member(shard, 'ReplicaCount') ?? replicas), 0);
  const isPlain = !setting(step, 'automatic-failover-enabled') && setting(step, 'num-node-groups') === undefined;
  return numberOf(setting(step, 'num-node-groups'), 1) * (1 + numberOf(replicas, isPlain ? 0 : Number.NaN));
}

function table(step: BilledStep): Charge[] {
  if (textSetting(step, 'billing-mode') === 'PAY_PER_REQUEST') return [byUse('DynamoDB requests and storage')];
  const throughputs = [
    setting(step, 'provisioned-throughput'),
    ...asList(setting(step, 'global-secondary-indexes')).map((index) => member(index, 'ProvisionedThroughput')),
  ];
  const units = (name: string): number =>
    throughputs.reduce<number>((sum, throughput) => sum + numberOf(member(throughput, name)), 0);
  const [reads, writes] = [units('ReadCapacityUnits'), units('WriteCapacityUnits')];
  const isInfrequent = textSetting(step, 'table-class') === 'STANDARD_INFREQUENT_ACCESS';
  return [
    byTime(
      `DynamoDB table, ${shown(reads)} read and ${shown(writes)} write units`,
      1,
      [products.tableCapacity('Read', isInfrequent), reads],
      [products.tableCapacity('Write', isInfrequent), writes],
    ),
    byUse('DynamoDB storage'),
  ];
}

export const DATABASES: Charges = {
  'rds create-db-instance': databaseInstance,
  'rds create-db-cluster': databaseCluster,
  'elasticache create-cache-cluster': (step) => cacheNodes(step, numberOf(setting(step, 'num-cache-nodes'), 1)),
  'elasticache create-replication-group': (step) => cacheNodes(step, nodesInGroup(step)),
  'dynamodb create-table': table,
};
