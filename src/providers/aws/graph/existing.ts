import { isObject, type Json, type JsonObject } from '../../../base/json.ts';
import type { Read } from '../../cloud.ts';
import type { Existing } from './build.ts';
import type { TypeName } from './types.ts';
import { textAt, textsAt, valuesAt } from './values.ts';

// Reads an existing resource, and writes it as the commands that would have made it, so that the same rules apply.

class Unreadable extends Error {}

/** The objects at a path in the reply. `absent` is the error code that means that there are none. */
type Get = (args: string[], path: string[], absent?: string) => Promise<JsonObject[]>;
type Loader = (text: string, get: Get) => Promise<Existing[]>;

const lastPart = (text: string): string => text.replace(/.*[:/]/, '');

const described =
  (title: string, idKey: string) =>
  (params: JsonObject): Existing => ({ title, params, id: textAt(params, idKey) });

function routeTable(table: JsonObject): Existing[] {
  const RouteTableId = textAt(table, 'RouteTableId') ?? '';
  const associations = valuesAt(table, 'Associations').filter(isObject);
  const isMain = textsAt(associations, 'Main').includes('true');
  const routes = valuesAt(table, 'Routes')
    .filter(isObject)
    .filter(
      ({ GatewayId, State }) =>
        GatewayId !== 'local' && !String(GatewayId).startsWith('vpce-') && State !== 'blackhole',
    );
  return [
    { title: 'ec2 create-route-table', id: RouteTableId, params: { ...table, ...(isMain && { IsDefault: true }) } },
    ...routes.map((route) => ({ title: 'ec2 create-route', params: { ...route, RouteTableId } })),
    ...associations.map((association) => ({
      title: 'ec2 associate-route-table',
      params: { ...association, RouteTableId },
    })),
  ];
}

const vpc: Loader = async (VpcId, get) => {
  const inVpc = (operation: string, key: string, filter = 'vpc-id'): Promise<JsonObject[]> =>
    get(
      ['ec2', operation, operation.includes('nat') ? '--filter' : '--filters', `Name=${filter},Values=${VpcId}`],
      [key],
    );
  const [tables, subnets, gateways, nats, endpoints] = await Promise.all([
    inVpc('describe-route-tables', 'RouteTables'),
    inVpc('describe-subnets', 'Subnets'),
    inVpc('describe-internet-gateways', 'InternetGateways', 'attachment.vpc-id'),
    inVpc('describe-nat-gateways', 'NatGateways'),
    inVpc('describe-vpc-endpoints', 'VpcEndpoints'),
  ]);
  // Every VPC has a route table, but one that another account shares may not show it.
  if (tables.length === 0) throw new Unreadable();
  const isLive = ({ State }: JsonObject): boolean => !/^(delet|fail)/i.test(String(State));
  return [
    { title: 'ec2 create-vpc', id: VpcId, params: {} },
    ...tables.flatMap(routeTable),
    ...subnets.map(described('ec2 create-subnet', 'SubnetId')),
    ...gateways.map(described('ec2 create-internet-gateway', 'InternetGatewayId')),
    ...gateways.map((gateway) => ({ title: 'ec2 attach-internet-gateway', params: { ...gateway, VpcId } })),
    ...nats.filter(isLive).map(described('ec2 create-nat-gateway', 'NatGatewayId')),
    ...endpoints.filter(isLive).map(described('ec2 create-vpc-endpoint', 'VpcEndpointId')),
  ];
};

const subnet: Loader = async (id, get) =>
  (await get(['ec2', 'describe-subnets', '--subnet-ids', id], ['Subnets'])).map(
    described('ec2 create-subnet', 'SubnetId'),
  );

const securityGroup: Loader = async (GroupId, get) => {
  const groups = GroupId.startsWith('sg-')
    ? await get(['ec2', 'describe-security-groups', '--group-ids', GroupId], ['SecurityGroups'])
    : [];
  const rules = (title: string, IpPermissions: Json[]): Existing[] =>
    IpPermissions.length > 0 ? [{ title, params: { GroupId, IpPermissions } }] : [];
  return groups.flatMap((group) => [
    { title: 'ec2 create-security-group', id: GroupId, params: { VpcId: group.VpcId ?? null } },
    ...rules('ec2 authorize-security-group-ingress', valuesAt(group, 'IpPermissions')),
    ...rules('ec2 revoke-security-group-egress', [{ IpProtocol: '-1', IpRanges: [{ CidrIp: '0.0.0.0/0' }] }]),
    ...rules('ec2 authorize-security-group-egress', valuesAt(group, 'IpPermissionsEgress')),
  ]);
};

const instance: Loader = async (id, get) =>
  (id.startsWith('i-')
    ? await get(['ec2', 'describe-instances', '--instance-ids', id], ['Reservations', 'Instances'])
    : []
  ).map((found) => ({
    ...{ title: 'ec2 run-instances', id },
    params: { SubnetId: found.SubnetId ?? null, SecurityGroupIds: textsAt(found, 'SecurityGroups', 'GroupId') },
  }));

const balancer: Loader = async (arn, get) =>
  (await get(['elbv2', 'describe-load-balancers', '--load-balancer-arns', arn], ['LoadBalancers'])).map((found) => ({
    ...{ title: 'elbv2 create-load-balancer', id: arn, arn },
    params: { ...found, Subnets: textsAt(found, 'AvailabilityZones', 'SubnetId') },
  }));

const listener: Loader = async (arn, get) =>
  (await get(['elbv2', 'describe-listeners', '--listener-arns', arn], ['Listeners'])).map((params) => ({
    ...{ title: 'elbv2 create-listener', id: arn, arn, params },
  }));

const targetGroup: Loader = async (arn, get) => {
  const groups = await get(['elbv2', 'describe-target-groups', '--target-group-arns', arn], ['TargetGroups']);
  return groups.flatMap((params) => [
    { title: 'elbv2 create-target-group', id: arn, arn, params },
    // Which listener forwards to it does not matter to its targets.
    ...textsAt(params, 'LoadBalancerArns').map((LoadBalancerArn) => ({
      title: 'elbv2 create-listener',
      params: { LoadBalancerArn, DefaultActions: [{ TargetGroupArn: arn }] },
    })),
  ]);
};

const database: Loader = async (id, get) =>
  (await get(['rds', 'describe-db-instances', '--db-instance-identifier', id], ['DBInstances'])).map((found) => ({
    ...{ title: 'rds create-db-instance', id },
    params: {
      ...{ DBInstanceIdentifier: id, PubliclyAccessible: found.PubliclyAccessible ?? null },
      Port: textAt(found, 'Endpoint', 'Port') ?? null,
      VpcSecurityGroupIds: textsAt(found, 'VpcSecurityGroups', 'VpcSecurityGroupId'),
      SubnetIds: textsAt(found, 'DBSubnetGroup', 'Subnets', 'SubnetIdentifier'),
    },
  }));

const role: Loader = async (text, get) => {
  const RoleName = lastPart(text);
  const about = (operation: string, ...more: string[]): Promise<JsonObject[]> =>
    get(['iam', operation, '--role-name', RoleName, ...more], []);
  const [found, inline, attached] = await Promise.all([
    about('get-role'),
    about('list-role-policies'),
    about('list-attached-role-policies'),
  ]);
  const documents = await Promise.all(
    textsAt(inline, 'PolicyNames').map((name) => about('get-role-policy', '--policy-name', name)),
  );
  return [
    ...valuesAt(found, 'Role')
      .filter(isObject)
      .map((params) => ({ title: 'iam create-role', id: RoleName, arn: textAt(params, 'Arn'), params })),
    ...documents.flat().map((params) => ({ title: 'iam put-role-policy', params })),
    ...textsAt(attached, 'AttachedPolicies', 'PolicyArn').map((PolicyArn) => ({
      title: 'iam attach-role-policy',
      params: { RoleName, PolicyArn },
    })),
  ];
};

const policy: Loader = async (arn, get) => {
  const version = textAt(await get(['iam', 'get-policy', '--policy-arn', arn], ['Policy']), 'DefaultVersionId') ?? '';
  const versions = await get(
    ['iam', 'get-policy-version', '--policy-arn', arn, '--version-id', version],
    ['PolicyVersion'],
  );
  return versions.map(({ Document = null }) => ({
    title: 'iam create-policy',
    id: arn,
    arn,
    params: { PolicyDocument: Document },
  }));
};

/** Each version and alias has a policy of its own, so only the function itself is read. */
const lambda: Loader = async (text, get) => {
  const FunctionName = text.replace(/^.*:function:/, '');
  if (FunctionName.includes(':')) return [];
  const [found, policies] = await Promise.all([
    get(['lambda', 'get-function-configuration', '--function-name', text], []),
    get(['lambda', 'get-policy', '--function-name', text], [], 'ResourceNotFoundException'),
  ]);
  return [
    ...found.map(({ Role = null, FunctionArn }) => ({
      ...{ title: 'lambda create-function', id: FunctionName, arn: String(FunctionArn) },
      params: { FunctionName, Role },
    })),
    ...policies.map(({ Policy = null }) => ({ title: 'lambda add-permission', params: { FunctionName, Policy } })),
  ];
};

const onlyPolicy = (attributes: JsonObject[]): JsonObject => {
  const Policy = textAt(attributes, 'Policy');
  return Policy ? { Attributes: { Policy } } : {};
};

const queue: Loader = async (text, get) => {
  const QueueName = lastPart(text);
  const url = textAt(await get(['sqs', 'get-queue-url', '--queue-name', QueueName], []), 'QueueUrl') ?? '';
  const attributes = await get(
    ['sqs', 'get-queue-attributes', '--queue-url', url, '--attribute-names', 'All'],
    ['Attributes'],
  );
  return [{ title: 'sqs create-queue', id: QueueName, params: { QueueName, ...onlyPolicy(attributes) } }];
};

const topic: Loader = async (arn, get) => {
  const attributes = await get(['sns', 'get-topic-attributes', '--topic-arn', arn], ['Attributes']);
  return [
    { title: 'sns create-topic', id: lastPart(arn), arn, params: { Name: lastPart(arn), ...onlyPolicy(attributes) } },
  ];
};

const bucket: Loader = async (Bucket, get) => {
  const policies = await get(['s3api', 'get-bucket-policy', '--bucket', Bucket], [], 'NoSuchBucketPolicy');
  return [
    { title: 's3api create-bucket', id: Bucket, params: { Bucket } },
    ...policies.map(({ Policy = null }) => ({ title: 's3api put-bucket-policy', params: { Bucket, Policy } })),
  ];
};

const LOADERS: Partial<Record<TypeName, Loader>> = {
  ...{ VPC: vpc, subnet, 'security group': securityGroup, instance, database },
  ...{ 'load balancer': balancer, listener, 'target group': targetGroup },
  ...{ role, policy, function: lambda, queue, topic, bucket },
};

/** Nothing unless every read succeeds: a resource that is half known would seem to lack the other half. */
export async function readExisting(type: TypeName, text: string, read: Read): Promise<Existing[]> {
  const get: Get = async (args, path, absent) => {
    const reply = await read(args);
    if (reply.ok) return valuesAt(reply.output, ...path).filter(isObject);
    if (reply.failure.code === absent) return [];
    throw new Unreadable();
  };
  try {
    return (await LOADERS[type]?.(text, get)) ?? [];
  } catch (error) {
    if (error instanceof Unreadable) return [];
    throw error;
  }
}
