// How each thing is found in the Price List.

/** The names that the Price List has for each unit, in lower case. */
export const UNITS = {
  hour: [
    ...['hrs', 'hr', 'hour', 'hours', 'hourly', 'vcpu-hours', 'gb-hours', 'acu-hr', 'shardhour', 'streamhr'],
    ...['readcapacityunit-hrs', 'writecapacityunit-hrs'],
  ],
  month: ['month', 'keys', 'secrets', 'alarms', 'hostedzone'],
  'GB-month': ['gb-mo', 'gb-month'],
  'IOPS-month': ['iops-mo'],
  'GiBps-month': ['gibps-mo'],
} satisfies Record<string, string[]>;

export interface Product {
  /** Its name in the dated list prices. */
  id: string;
  service: string;
  /** Sent to the API, along with the region. */
  filters: Record<string, string>;
  /** Chooses among the replies. It is no filter, since the API wants it with a prefix that differs by region. */
  usageType?: string;
  unit: keyof typeof UNITS;
  /** It has one price, in no region. */
  isGlobal?: boolean;
}

type Details = Pick<Product, 'usageType' | 'isGlobal'> & { unit?: Product['unit'] };

const of =
  (service: string) =>
  (id: string, filters: Product['filters'], { unit = 'hour', ...details }: Details = {}): Product => ({
    id,
    service,
    filters,
    unit,
    ...details,
  });

const ec2 = of('AmazonEC2');
const vpc = of('AmazonVPC');
const rds = of('AmazonRDS');

export const instance = (instanceType: string, operatingSystem: string): Product =>
  ec2(
    `${operatingSystem} ${instanceType}`,
    {
      ...{ instanceType, operatingSystem, tenancy: 'Shared', preInstalledSw: 'NA' },
      ...{ licenseModel: 'No License required', capacitystatus: 'Used' },
    },
    { usageType: 'BoxUsage' },
  );

export const volume = (type: string): Product =>
  ec2(`EBS ${type}`, { productFamily: 'Storage', volumeApiName: type }, { unit: 'GB-month' });

const IOPS_USAGE = { gp3: 'EBS:VolumeP-IOPS.gp3', io1: 'EBS:VolumeP-IOPS.piops', io2: 'EBS:VolumeP-IOPS.io2' };

export const volumeIops = (type: keyof typeof IOPS_USAGE): Product =>
  ec2(
    `EBS ${type} IOPS`,
    { productFamily: 'System Operation', volumeApiName: type },
    { unit: 'IOPS-month', usageType: IOPS_USAGE[type] },
  );

export const VOLUME_THROUGHPUT = ec2(
  'EBS gp3 throughput',
  { productFamily: 'Provisioned Throughput', volumeApiName: 'gp3' },
  { unit: 'GiBps-month' },
);

export const NAT_GATEWAY = ec2('NAT gateway', { productFamily: 'NAT Gateway' }, { usageType: 'NatGateway-Hours' });

export const PUBLIC_IPV4 = vpc(
  'public IPv4',
  { group: 'VPCPublicIPv4Address' },
  { usageType: 'PublicIPv4:InUseAddress' },
);

export const endpoint = (usageType: string): Product => vpc(usageType, { productFamily: 'VpcEndpoint' }, { usageType });

export const TRANSIT_ATTACHMENT = vpc(
  'transit gateway attachment',
  { operation: 'TransitGatewayVPC' },
  { usageType: 'TransitGateway-Hours' },
);

export const balancer = (type: string, productFamily: string): Product =>
  of('AWSELB')(`${type} load balancer`, { productFamily }, { usageType: 'LoadBalancerUsage' });

export function fargate(part: 'vCPU' | 'GB', isArm: boolean): Product {
  const family = isArm ? 'Fargate-ARM' : 'Fargate';
  return of('AmazonECS')(`${family} ${part}`, part === 'GB' ? { memorytype: 'perGB' } : { cputype: 'perCPU' }, {
    usageType: `${family}-${part}-Hours`,
  });
}

export const EKS_CLUSTER = of('AmazonEKS')(
  'EKS cluster',
  { productFamily: 'Compute' },
  { usageType: 'AmazonEKS-Hours:perCluster' },
);

export const database = (
  databaseEngine: string,
  instanceType: string,
  deploymentOption: string,
  usageType?: string,
): Product =>
  rds(
    `${databaseEngine} ${instanceType} ${deploymentOption}`,
    { productFamily: 'Database Instance', databaseEngine, instanceType, deploymentOption },
    { usageType },
  );

export const databaseStorage = (type: string, volumeType: string, deploymentOption: string): Product =>
  rds(
    `RDS ${type} ${deploymentOption}`,
    { productFamily: 'Database Storage', databaseEngine: 'Any', volumeType, deploymentOption },
    { unit: 'GB-month', usageType: type === 'gp3' ? gp3Usage(deploymentOption) : undefined },
  );

const gp3Usage = (deployment: string): string =>
  deployment === 'Multi-AZ' ? 'RDS:Multi-AZ-GP3-Storage' : 'RDS:GP3-Storage';

export const auroraCapacity = (databaseEngine: string, usageType: string): Product =>
  rds(`${databaseEngine} ${usageType}`, { productFamily: 'ServerlessV2', databaseEngine }, { usageType });

export const cacheNode = (cacheEngine: string, instanceType: string): Product =>
  of('AmazonElastiCache')(
    `${cacheEngine} ${instanceType}`,
    { productFamily: 'Cache Instance', cacheEngine, instanceType },
    { usageType: 'NodeUsage' },
  );

export const stream = (usageType: string): Product =>
  of('AmazonKinesis')(usageType, { productFamily: 'Kinesis Streams' }, { usageType });

export const tableCapacity = (access: 'Read' | 'Write', isInfrequent: boolean): Product => {
  const usageType = `${isInfrequent ? 'IA-' : ''}${access}CapacityUnit-Hrs`;
  return of('AmazonDynamoDB')(usageType, { productFamily: 'Provisioned IOPS' }, { usageType });
};

export const KMS_KEY = of('awskms')(
  'KMS key',
  { productFamily: 'Encryption Key' },
  { unit: 'month', usageType: 'KMS-Keys' },
);

export const SECRET = of('AWSSecretsManager')('secret', { productFamily: 'Secret' }, { unit: 'month' });

export const HOSTED_ZONE = of('AmazonRoute53')(
  'hosted zone',
  { usagetype: 'HostedZone' },
  { unit: 'month', isGlobal: true },
);

export const alarm = (usageType: string): Product =>
  of('AmazonCloudWatch')(usageType, { productFamily: 'Alarm' }, { unit: 'month', usageType });

export const firewall = (usageType: 'WebACLV2' | 'RuleV2', isGlobal: boolean): Product =>
  of('awswaf')(
    usageType,
    isGlobal ? { usagetype: `Global-${usageType}` } : { productFamily: 'Web Application Firewall' },
    { unit: 'month', usageType, isGlobal },
  );
