import { isObject, type Json, own, stringsIn } from '../../../base/json.ts';
import type { ChangeRecord } from '../../../resources/change.ts';
import { catchUnknown } from '../../../resources/unknown.ts';
import { serviceIn } from './address.ts';
import { type Account, Client } from './client.ts';
import { TYPES_BY_TITLE } from './resource-types.ts';

// Finds the ids, ARNs and parents in a request that do not exist. Each is read by itself, never from a list.

type Finder = (aws: Client<'ec2'>, name: string) => Promise<unknown[]>;

const EC2_IDS: Record<string, Finder> = {
  vpc: (aws, id) => aws.list('describeVpcs', { VpcIds: [id] }, 'Vpcs'),
  subnet: (aws, id) => aws.list('describeSubnets', { SubnetIds: [id] }, 'Subnets'),
  sg: (aws, id) => aws.list('describeSecurityGroups', { GroupIds: [id] }, 'SecurityGroups'),
  rtb: (aws, id) => aws.list('describeRouteTables', { RouteTableIds: [id] }, 'RouteTables'),
  acl: (aws, id) => aws.list('describeNetworkAcls', { NetworkAclIds: [id] }, 'NetworkAcls'),
  igw: (aws, id) => aws.list('describeInternetGateways', { InternetGatewayIds: [id] }, 'InternetGateways'),
  nat: (aws, id) => aws.list('describeNatGateways', { NatGatewayIds: [id] }, 'NatGateways'),
  eni: (aws, id) => aws.list('describeNetworkInterfaces', { NetworkInterfaceIds: [id] }, 'NetworkInterfaces'),
  eipalloc: (aws, id) => aws.list('describeAddresses', { AllocationIds: [id] }, 'Addresses'),
  i: (aws, id) => aws.list('describeInstances', { InstanceIds: [id] }, 'Reservations'),
  ami: (aws, id) => aws.list('describeImages', { ImageIds: [id] }, 'Images'),
  vol: (aws, id) => aws.list('describeVolumes', { VolumeIds: [id] }, 'Volumes'),
  snap: (aws, id) => aws.list('describeSnapshots', { SnapshotIds: [id] }, 'Snapshots'),
  lt: (aws, id) => aws.list('describeLaunchTemplates', { LaunchTemplateIds: [id] }, 'LaunchTemplates'),
};

const lastPart = (arn: string): string => arn.replace(/.*[:/]/, '');

/** By an ARN's service and the type in it, or by a parent's service and noun. Each takes a name or an ARN. */
const NAMED: Record<string, Finder> = {
  'iam role': (aws, name) => aws.in('iam').list('getRole', { RoleName: lastPart(name) }),
  'iam user': (aws, name) => aws.in('iam').list('getUser', { UserName: lastPart(name) }),
  'iam group': (aws, name) => aws.in('iam').list('getGroup', { GroupName: lastPart(name) }),
  'iam policy': (aws, PolicyArn) => aws.in('iam').list('getPolicy', { PolicyArn }),
  'lambda function': (aws, FunctionName) => aws.in('lambda').list('getFunctionConfiguration', { FunctionName }),
  'dynamodb table': (aws, name) => aws.in('dynamodb').list('describeTable', { TableName: lastPart(name) }),
  's3 bucket': (aws, Bucket) => aws.in('s3api').list('headBucket', { Bucket }),
  'sqs queue': (aws, name) => aws.in('sqs').list('getQueueUrl', { QueueName: lastPart(name) }),
  'sns topic': (aws, TopicArn) => aws.in('sns').list('getTopicAttributes', { TopicArn }),
  'logs log-group': async (aws, name) =>
    (await aws.in('logs').list('describeLogGroups', { logGroupNamePrefix: name, limit: 1 }, 'logGroups')).filter(
      ({ logGroupName }) => logGroupName === name,
    ),
};
const UNTYPED: Record<string, string> = { sqs: 'queue', sns: 'topic' };

interface Named {
  text: string;
  service: string;
  name: string;
  find: Finder | undefined;
}

// These may be in another region or account, or are no reference at all.
const ELSEWHERE = /^(Peer|Source(Image|Snapshot)|tags?$|TagSpecifications|Description|Environment|UserIdGroupPairs)/i;

function namedIn(key: string, value: Json, aws: Client<'ec2'>): Named[] {
  if (ELSEWHERE.test(key)) return [];
  if (Array.isArray(value)) return value.flatMap((item) => namedIn(key, item, aws));
  if (isObject(value)) return Object.entries(value).flatMap(([name, item]) => namedIn(name, item, aws));
  if (typeof value !== 'string') return [];
  const prefix = /^([a-z]+)-[0-9a-f]{7,17}$/.exec(value)?.[1];
  if (prefix && /(Ids?|Subnets|Groups|ZoneIdentifier|Resources)$/i.test(key))
    return [{ text: value, service: 'ec2', name: value, find: own(EC2_IDS, prefix) }];
  const [, service = '', region, account = '', path = ''] =
    /^arn:[\w-]+:(\w+):([\w-]*):(\w+):([^*]+)$/.exec(value) ?? [];
  const isHere = [aws.account.id, 'aws'].includes(account) && (region === '' || region === aws.region);
  // A stream, a subscription or a version has more after the name.
  const [type, ...rest] = path.split(/[:/]/);
  const noun = own(UNTYPED, service) ?? type;
  const isWhole = service === 'iam' || rest.length === (own(UNTYPED, service) ? 0 : 1);
  const find = isHere && isWhole && service !== 'logs' ? own(NAMED, `${service} ${noun}`) : undefined;
  return [{ text: value, service, name: lastPart(value), find }];
}

function parentOf({ title, request }: ChangeRecord): Named[] {
  const parent = TYPES_BY_TITLE.get(title)?.definition.parent;
  const service = serviceIn(title);
  return stringsIn(parent && request[parent.key])
    .filter((name) => !name.startsWith('arn:'))
    .map((name) => ({ text: name, service, name, find: own(NAMED, `${service} ${parent?.noun}`) }));
}

export async function missingIn(
  change: ChangeRecord,
  account: Account,
  isSkipped: (service: string, name: string) => boolean,
): Promise<string[]> {
  const aws = new Client(account, 'ec2', change.region);
  // A private zone may be given a VPC of any region.
  const inRequest = serviceIn(change.title) === 'route53' ? [] : namedIn('', change.request, aws);
  const missing = new Set<string>();
  for (const { text, service, name, find } of [...parentOf(change), ...inRequest]) {
    if (!find || isSkipped(service, name)) continue;
    const isMissing = async (): Promise<boolean> => (await find(aws, text)).length === 0;
    if (await catchUnknown(isMissing, () => false)) missing.add(text);
  }
  return [...missing];
}
