import { own } from '../../../base/json.ts';
import { ANY, type ApiCall, textsAt, textsOf, textsUnder, valuesAt } from './api-call.ts';

/** By IAM's type of resource: how its ids begin, and the members that hold one. A reply has it under the first. */
const IDS: Record<string, [prefix: string, members: string[]]> = {
  'dhcp-options': ['dopt', ['DhcpOptionsId']],
  'elastic-ip': ['eipalloc', ['AllocationId']],
  image: ['ami', ['ImageId']],
  instance: ['i', ['InstanceId']],
  'internet-gateway': ['igw', ['InternetGatewayId', 'GatewayId']],
  'launch-template': ['lt', ['LaunchTemplateId']],
  natgateway: ['nat', ['NatGatewayId']],
  'network-acl': ['acl', ['NetworkAclId']],
  'network-interface': ['eni', ['NetworkInterfaceId']],
  'route-table': ['rtb', ['RouteTableId']],
  'security-group': ['sg', ['GroupId', 'SecurityGroupId', 'Group']],
  snapshot: ['snap', ['SnapshotId']],
  subnet: ['subnet', ['SubnetId']],
  'transit-gateway': ['tgw', ['TransitGatewayId']],
  volume: ['vol', ['VolumeId']],
  vpc: ['vpc', ['VpcId', 'PeerVpcId']],
  'vpc-endpoint': ['vpce', ['VpcEndpointId']],
  'vpc-flow-log': ['fl', ['FlowLogId']],
  'vpc-peering-connection': ['pcx', ['VpcPeeringConnectionId']],
  'vpn-gateway': ['vgw', ['VpnGatewayId', 'GatewayId']],
};

/** An id that a step produces keeps its prefix, which tells its type where a parameter takes any. */
export function unknownEc2Id(member: string): string | undefined {
  const found = Object.values(IDS).find(([, [first]]) => first === member);
  return found && `${found[0]}-${ANY}`;
}

/** The ids, in a request, of the resources of one type. */
export function ec2Values(call: ApiCall, variable: string, type: string): string[] {
  if (type === 'key-pair') return textsOf(call, 'KeyName');
  const [prefix, members = [variable]] = own(IDS, type) ?? [];
  const names = members.flatMap((member) => [member, `${member}s`]);
  // Elsewhere a nested id is only mentioned, as the source of a firewall rule is.
  const given =
    call.operation === 'RunInstances'
      ? textsUnder(call.request, (member) => names.includes(member))
      : textsOf(call, ...names);
  if (prefix === undefined) return given;
  const mixed = textsOf(call, 'Resources', 'ResourceIds').filter((id) => id.startsWith(`${prefix}-`));
  return [...given.filter((id) => id.startsWith(`${prefix}-`) || id.startsWith(ANY)), ...mixed].map((id) =>
    id === `${prefix}-${ANY}` ? ANY : id,
  );
}

/** The types that a call tags as it makes them. */
export const taggedTypesOf = ({ request }: ApiCall): string[] => textsAt(request, 'TagSpecifications', 'ResourceType');

/** The optional types that a call reaches with no id of theirs. */
export function ec2TypesOf(call: ApiCall, optional: string[]): string[] {
  if (textsOf(call, 'AssociationId', 'AttachmentId').length > 0) return optional;
  return [
    ...taggedTypesOf(call),
    ...(valuesAt(call.request, 'LaunchTemplate').length > 0 ? ['launch-template', 'key-pair', 'snapshot'] : []),
    ...(valuesAt(call.request, 'Placement', 'GroupName').length > 0 ? ['placement-group'] : []),
  ];
}

/** Whether a call on resources of any type has an id whose type is not known. */
export const hasUntypedId = (call: ApiCall): boolean =>
  textsOf(call, 'Resources').some((id) => !Object.values(IDS).some(([prefix]) => id.startsWith(`${prefix}-`)));
