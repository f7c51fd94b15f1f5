// A small Price List in the form that the API documents. None of it came from AWS. Each product has the neighbours that
// share its filters, so that a loose match gives a wrong price.

export function priceItem(service, productFamily, attributes, unit, ...rates) {
  const sku = `SKU${Object.values(attributes).join('').replace(/\W/g, '').toUpperCase()}`;
  const tiers = rates.map((rate) => (Array.isArray(rate) ? rate : [0, rate]));
  const term = `${sku}.JRTCKXETXF`;
  const dimensions = tiers.map(([from, usd], i) => [
    `${term}.${i}`,
    {
      ...{ unit, rateCode: `${term}.${i}`, description: `$${usd} per ${unit}`, appliesTo: [] },
      ...{ beginRange: String(from), endRange: String(tiers[i + 1]?.[0] ?? 'Inf') },
      pricePerUnit: { USD: usd.toFixed(10) },
    },
  ]);
  const onDemand = { sku, offerTermCode: 'JRTCKXETXF', effectiveDate: '2026-12-01T00:00:00Z', termAttributes: {} };
  const upFront = { priceDimensions: { fee: { unit: 'Quantity', pricePerUnit: { USD: '999' } } } };
  return {
    ...{ serviceCode: service, version: '20261201000000', publicationDate: '2026-12-01T00:00:00Z' },
    product: { productFamily, sku, attributes: { servicecode: service, regionCode: 'us-east-1', ...attributes } },
    terms: {
      OnDemand: { [term]: { ...onDemand, priceDimensions: Object.fromEntries(dimensions) } },
      Reserved: { [`${sku}.6QCMYABX3D`]: upFront },
    },
  };
}

export const replyOf = (items) => ({ FormatVersion: 'aws_v1', PriceList: items.map((item) => JSON.stringify(item)) });

const machine = (instanceType, usd, more = {}) =>
  priceItem(
    'AmazonEC2',
    'Compute Instance',
    {
      ...{ instanceType, usagetype: `BoxUsage:${instanceType}`, operatingSystem: 'Linux', tenancy: 'Shared' },
      ...{ preInstalledSw: 'NA', licenseModel: 'No License required', capacitystatus: 'Used', ...more },
    },
    'Hrs',
    usd,
  );
const usage = (service, family, unit, attributes, prices) =>
  Object.entries(prices).map(([usagetype, rates]) =>
    priceItem(service, family, { usagetype, ...attributes }, unit, ...[rates].flat()),
  );
const database = (databaseEngine, instanceType, deploymentOption, prices) =>
  usage('AmazonRDS', 'Database Instance', 'Hrs', { databaseEngine, instanceType, deploymentOption }, prices);
const databaseStorage = (deploymentOption, prices) =>
  usage(
    ...['AmazonRDS', 'Database Storage', 'GB-Mo'],
    { databaseEngine: 'Any', volumeType: 'General Purpose-GP3', deploymentOption },
    prices,
  );
const capacity = (usagetype, usd) =>
  usage('AmazonDynamoDB', 'Provisioned IOPS', usagetype, {}, { [usagetype]: [0, [18600, usd]] });
const GP3 = { volumeApiName: 'gp3' };
const IRELAND = { regionCode: 'eu-west-1' };
const GLOBAL = { regionCode: '' };

const ITEMS = [
  machine('t3.micro', 0.0104),
  machine('t3.micro', 0.0196, { operatingSystem: 'Windows' }),
  machine('t3.micro', 0, { capacitystatus: 'AllocatedCapacityReservation' }),
  machine('t3.medium', 0.0416),
  usage('AmazonEC2', 'Storage', 'GB-Mo', GP3, { 'EBS:VolumeUsage.gp3': 0.08 }),
  usage('AmazonEC2', 'Storage', 'GB-Mo', { volumeApiName: 'gp2' }, { 'EBS:VolumeUsage.gp2': 0.1 }),
  usage('AmazonEC2', 'System Operation', 'IOPS-Mo', GP3, { 'EBS:VolumeP-IOPS.gp3': 0.005 }),
  usage('AmazonEC2', 'Provisioned Throughput', 'GiBps-mo', GP3, { 'EBS:VolumeP-Throughput.gp3': 40.96 }),
  usage('AmazonEC2', 'NAT Gateway', 'Hrs', {}, { 'NatGateway-Hours': 0.045, 'NatGateway-Prvd-Gbps': 1.076 }),
  usage('AmazonEC2', 'NAT Gateway', 'Hrs', IRELAND, { 'EU-NatGateway-Hours': 0.048 }),
  usage(...['AmazonVPC', undefined, 'Hrs', { group: 'VPCPublicIPv4Address' }], {
    'USE1-PublicIPv4:InUseAddress': 0.005,
    'USE1-PublicIPv4:IdleAddress': 0.006,
  }),
  usage(
    'AmazonVPC',
    'VpcEndpoint',
    'Hrs',
    {},
    { 'USE1-VpcEndpoint-Hours': 0.01, 'USE1-VpcEndpoint-GWLBE-Hours': 0.02 },
  ),
  usage('AWSELB', 'Load Balancer-Application', 'Hrs', {}, { LoadBalancerUsage: 0.0225, 'TS-LoadBalancerUsage': 0.005 }),
  usage(...['AmazonECS', 'Compute', 'hours', { cputype: 'perCPU' }], {
    'USE1-Fargate-vCPU-Hours:perCPU': 0.04048,
    'USE1-Fargate-ARM-vCPU-Hours:perCPU': 0.03238,
  }),
  usage(...['AmazonECS', 'Compute', 'hours', { memorytype: 'perGB' }], {
    'USE1-Fargate-GB-Hours': 0.004445,
    'USE1-Fargate-ARM-GB-Hours': 0.00356,
  }),
  usage(...['AmazonEKS', 'Compute', 'Hours', {}], {
    'USE1-AmazonEKS-Hours:perCluster': 0.1,
    'USE1-AmazonEKS-Hours:extendedSupport': 0.5,
  }),
  usage('AWSELB', 'Load Balancer-Network', 'Hrs', {}, { LoadBalancerUsage: 0.0225 }),
  database('PostgreSQL', 'db.t4g.micro', 'Single-AZ', { 'InstanceUsage:db.t4g.micro': 0.016 }),
  database('PostgreSQL', 'db.t4g.micro', 'Multi-AZ', { 'Multi-AZUsage:db.t4g.micro': 0.032 }),
  database('Aurora MySQL', 'db.r6g.large', 'Single-AZ', {
    'InstanceUsage:db.r6g.large': 0.26,
    'InstanceUsageIOOptimized:db.r6g.large': 0.338,
  }),
  usage(...['AmazonRDS', 'ServerlessV2', 'ACU-Hr', { databaseEngine: 'Aurora MySQL' }], {
    'Aurora:ServerlessV2Usage': 0.12,
    'Aurora:ServerlessV2IOOptimizedUsage': 0.16,
  }),
  databaseStorage('Single-AZ', { 'USE1-RDS:GP3-Storage': 0.115 }),
  databaseStorage('Multi-AZ', { 'USE1-RDS:Multi-AZ-GP3-Storage': 0.23 }),
  usage(...['AmazonElastiCache', 'Cache Instance', 'Hrs', { cacheEngine: 'Redis', instanceType: 'cache.t4g.micro' }], {
    'NodeUsage:cache.t4g.micro': 0.016,
    'USE1-ExtendedSupportYr3-NodeUsage:cache.t4g.micro': 0.026,
  }),
  usage(
    'AmazonKinesis',
    'Kinesis Streams',
    'ShardHour',
    {},
    { 'Storage-ShardHour': 0.015, 'Extended-ShardHour': 0.02 },
  ),
  usage('AmazonKinesis', 'Kinesis Streams', 'StreamHr', {}, { 'OnDemand-StreamHour': 0.04 }),
  capacity('ReadCapacityUnit-Hrs', 0.00013),
  capacity('IA-ReadCapacityUnit-Hrs', 0.00016),
  capacity('WriteCapacityUnit-Hrs', 0.00065),
  usage('awskms', 'Encryption Key', 'Keys', {}, { 'us-east-1-KMS-Keys': 1 }),
  usage('AWSSecretsManager', 'Secret', 'Secrets', {}, { 'USE1-AWSSecretsManager-Secrets': 0.4 }),
  usage('AmazonRoute53', 'DNS Zone', 'HostedZone', GLOBAL, { HostedZone: [0.5, [25, 0.1]] }),
  usage('AmazonCloudWatch', 'Alarm', 'Alarms', {}, { 'CW:AlarmMonitorUsage': 0.1, 'CW:HighResAlarmMonitorUsage': 0.3 }),
  usage(...['awswaf', 'Web Application Firewall', 'Month', {}], {
    'USE1-WebACLV2': 5,
    'USE1-RuleV2': 1,
    'USE1-ShieldProtected-WebACLV2': 0,
  }),
  usage('awswaf', 'Web Application Firewall', 'Month', GLOBAL, { 'Global-WebACLV2': 5, 'Global-RuleV2': 1 }),
].flat();

/** The reply of GetProducts to a request. */
export const getProducts = ({ ServiceCode, Filters }) =>
  replyOf(
    ITEMS.filter(
      ({ serviceCode, product: { productFamily, attributes } }) =>
        serviceCode === ServiceCode &&
        Filters.every(({ Field, Value }) => ({ productFamily, ...attributes })[Field] === Value),
    ),
  );

/** For a proxy's `fault`: it answers in the place of the API, which the emulator lacks. */
export const servePrices = ({ action, body }) =>
  action === 'GetProducts'
    ? {
        status: 200,
        headers: { 'content-type': 'application/x-amz-json-1.1' },
        body: JSON.stringify(getProducts(JSON.parse(body))),
      }
    : undefined;
