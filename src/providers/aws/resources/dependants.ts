import { own } from '../../../base/json.ts';
import { clip } from '../../../base/text.ts';
import { catchUnknown } from '../../../resources/unknown.ts';
import type { Remedy } from '../../resource-provider.ts';
import type { Client } from './client.ts';
import type { FailedChange } from './recent.ts';

type Holders = (ec2: Client<'ec2'>, name: string) => Promise<(string | undefined)[]>;

const filter = (Name: string, value: string): { Filters: { Name: string; Values: string[] }[] } => ({
  Filters: [{ Name, Values: [value] }],
});

// The parameter that names each resource, and the filter that finds the network interfaces which hold it.
const INTERFACES: Record<string, [parameter: string, filter: string]> = {
  'ec2 delete-security-group': ['GroupId', 'group-id'],
  'ec2 delete-subnet': ['SubnetId', 'subnet-id'],
  'ec2 delete-vpc': ['VpcId', 'vpc-id'],
  'ec2 detach-internet-gateway': ['VpcId', 'vpc-id'],
  'ec2 release-address': ['AllocationId', 'association.allocation-id'],
};

const inVpc: Holders = async (ec2, id) => [
  ...(await ec2.list('describeSubnets', filter('vpc-id', id), 'Subnets')).map(({ SubnetId }) => SubnetId),
  ...(await ec2.list('describeInternetGateways', filter('attachment.vpc-id', id), 'InternetGateways')).map(
    ({ InternetGatewayId }) => InternetGatewayId,
  ),
  ...(await ec2.list('describeSecurityGroups', filter('vpc-id', id), 'SecurityGroups'))
    .filter(({ GroupName }) => GroupName !== 'default')
    .map(({ GroupId }) => GroupId),
  ...(await ec2.list('describeRouteTables', filter('vpc-id', id), 'RouteTables'))
    .filter(({ Associations }) => !Associations?.some(({ Main }) => Main))
    .map(({ RouteTableId }) => RouteTableId),
  ...(await ec2.list('describeNetworkAcls', filter('vpc-id', id), 'NetworkAcls'))
    .filter(({ IsDefault }) => !IsDefault)
    .map(({ NetworkAclId }) => NetworkAclId),
];

const OTHERS: Record<string, [parameter: string, Holders]> = {
  'ec2 delete-security-group': [
    'GroupId',
    async (ec2, id) =>
      (await ec2.list('describeSecurityGroups', filter('ip-permission.group-id', id), 'SecurityGroups')).map(
        ({ GroupId }) => GroupId,
      ),
  ],
  'ec2 delete-vpc': ['VpcId', inVpc],
  'ec2 delete-route-table': [
    'RouteTableId',
    async (ec2, id) =>
      (await ec2.list('describeRouteTables', { RouteTableIds: [id] }, 'RouteTables')).flatMap(({ Associations = [] }) =>
        Associations.map(({ SubnetId }) => SubnetId),
      ),
  ],
  'iam delete-role': [
    'RoleName',
    async (ec2, RoleName) => [
      ...(await ec2.in('iam').list('listAttachedRolePolicies', { RoleName }, 'AttachedPolicies')).map(
        ({ PolicyArn }) => PolicyArn,
      ),
      ...(await ec2.in('iam').list('listRolePolicies', { RoleName }, 'PolicyNames')),
      ...(await ec2.in('iam').list('listInstanceProfilesForRole', { RoleName }, 'InstanceProfiles')).map(
        ({ Arn }) => Arn,
      ),
    ],
  ],
  'iam delete-user': [
    'UserName',
    async (ec2, UserName) => [
      ...(await ec2.in('iam').list('listAttachedUserPolicies', { UserName }, 'AttachedPolicies')).map(
        ({ PolicyArn }) => PolicyArn,
      ),
      ...(await ec2.in('iam').list('listUserPolicies', { UserName }, 'PolicyNames')),
      ...(await ec2.in('iam').list('listGroupsForUser', { UserName }, 'Groups')).map(({ Arn }) => Arn),
    ],
  ],
  'iam delete-policy': [
    'PolicyArn',
    async (ec2, PolicyArn) =>
      (await ec2.in('iam').list('listEntitiesForPolicy', { PolicyArn })).flatMap(
        ({ PolicyRoles = [], PolicyUsers = [], PolicyGroups = [] }) => [
          ...PolicyRoles.map(({ RoleName }) => RoleName),
          ...PolicyUsers.map(({ UserName }) => UserName),
          ...PolicyGroups.map(({ GroupName }) => GroupName),
        ],
      ),
  ],
  's3api delete-bucket': [
    'Bucket',
    async (ec2, Bucket) =>
      (await ec2.in('s3api').list('listObjectVersions', { Bucket, MaxKeys: 20 })).flatMap(
        ({ Versions = [], DeleteMarkers = [] }) => [...Versions, ...DeleteMarkers].map(({ Key }) => Key),
      ),
  ],
  'ecs delete-cluster': ['cluster', (ec2, cluster) => ec2.in('ecs').list('listServices', { cluster }, 'serviceArns')],
  'route53 delete-hosted-zone': [
    'Id',
    async (ec2, HostedZoneId) =>
      (await ec2.in('route53').list('listResourceRecordSets', { HostedZoneId }, 'ResourceRecordSets'))
        .filter(({ Type }) => Type !== 'NS' && Type !== 'SOA')
        .map(({ Name }) => Name),
  ],
};

/** Waits for what a service is still letting go of, and else names what holds the resource. */
export async function dependantsOf({ change: { title, request }, ec2, recent }: FailedChange): Promise<Remedy> {
  const about = <T>(parameter: string | undefined, look: (name: string) => Promise<T[]>): Promise<T[]> => {
    const name = request[parameter ?? ''];
    return catchUnknown(
      async () => (typeof name === 'string' ? look(name) : []),
      () => [],
    );
  };
  const [parameter, filterName = ''] = own(INTERFACES, title) ?? [];
  const [otherParameter, holders] = own(OTHERS, title) ?? [];
  const [interfaces, others] = await Promise.all([
    about(parameter, (id) => ec2.list('describeNetworkInterfaces', filter(filterName, id), 'NetworkInterfaces')),
    about(otherParameter, async (name) => holders?.(ec2, name) ?? []),
  ]);
  // Lambda's interfaces are not requester-managed, yet Lambda removes them by itself.
  const draining = interfaces
    .filter((one) => one.RequesterManaged || one.InterfaceType === 'lambda' || one.Attachment?.Status === 'detaching')
    .map(({ NetworkInterfaceId }) => NetworkInterfaceId);
  const names = [...new Set([...interfaces.map(({ NetworkInterfaceId }) => NetworkInterfaceId), ...others])].filter(
    Boolean,
  );
  const stop: Remedy = {
    act: 'stop',
    hint: names.length > 0 ? `it is held by ${clip(names.join(', '), 600)}` : undefined,
  };
  if (draining.length > 0 && draining.length === interfaces.length) {
    const isLambda = interfaces.some(({ InterfaceType }) => InterfaceType === 'lambda');
    const span = !recent.hasJustDestroyed ? 'brief' : isLambda ? 'longest' : 'long';
    return { act: 'wait', span, why: `${clip(draining.join(', '), 100)} may still be draining`, otherwise: stop };
  }
  const mayLag = names.length === 0 && (recent.hasJustDestroyed || parameter !== undefined);
  return mayLag ? { act: 'wait', span: 'brief', why: 'what used it may still be going away' } : stop;
}
