import type { Route } from '@aws-sdk/client-ec2';
import { dig } from '../../../../base/json.ts';
import { type Client, known } from '../client.ts';
import { resource, setting, update } from '../definition.ts';
import { filters } from './vpc.ts';

const ROUTE_TABLE = { noun: 'route-table', key: 'RouteTableId' } as const;
const DESTINATIONS = ['DestinationCidrBlock', 'DestinationIpv6CidrBlock', 'DestinationPrefixListId'] as const;

const routesOf = async (aws: Client<'ec2'>, { RouteTableId }: { RouteTableId?: string }): Promise<Route[]> =>
  (await aws.list('describeRouteTables', { RouteTableIds: [known(RouteTableId)] }, 'RouteTables')).flatMap(
    ({ Routes = [] }) => Routes,
  );

export const NETWORK_LINKS = [
  resource('ec2', 'attachInternetGateway', {
    noun: 'gateway-attachment',
    parent: { noun: 'internet-gateway', key: 'InternetGatewayId' },
    isLink: true,
    isRemovedLast: true,
    match: ['VpcId'],
    find: async (aws, { InternetGatewayId }) =>
      (
        await aws.list(
          'describeInternetGateways',
          { InternetGatewayIds: [known(InternetGatewayId)] },
          'InternetGateways',
        )
      ).flatMap(({ Attachments = [] }) => Attachments),
    remove: (aws, _, { request: { InternetGatewayId, VpcId } }) => [
      aws.step('detachInternetGateway', { InternetGatewayId, VpcId }),
    ],
  }),
  resource('ec2', 'createRoute', {
    parent: ROUTE_TABLE,
    goesWithParent: true,
    match: [...DESTINATIONS],
    find: routesOf,
    remove: (
      aws,
      _,
      { request: { RouteTableId, DestinationCidrBlock, DestinationIpv6CidrBlock, DestinationPrefixListId } },
    ) => [
      aws.step('deleteRoute', {
        RouteTableId,
        DestinationCidrBlock,
        DestinationIpv6CidrBlock,
        DestinationPrefixListId,
      }),
    ],
  }),
  setting('ec2', 'replaceRoute', { parent: ROUTE_TABLE, match: [...DESTINATIONS], find: routesOf, restore: 'all' }),
  resource('ec2', 'associateRouteTable', {
    noun: 'route-table-association',
    parent: ROUTE_TABLE,
    isLink: true,
    match: ['SubnetId', 'GatewayId'],
    find: async (aws, { RouteTableId }) =>
      (await aws.list('describeRouteTables', { RouteTableIds: [known(RouteTableId)] }, 'RouteTables'))
        .flatMap(({ Associations = [] }) => Associations)
        .map((link) => ({ ...link, AssociationId: link.RouteTableAssociationId })),
    id: 'AssociationId',
    remove: (aws, { AssociationId }) => [aws.step('disassociateRouteTable', { AssociationId })],
  }),
  resource('ec2', 'createNetworkAclEntry', {
    parent: { noun: 'network-acl', key: 'NetworkAclId' },
    goesWithParent: true,
    match: ['RuleNumber', 'Egress'],
    find: async (aws, { NetworkAclId }) =>
      (await aws.list('describeNetworkAcls', { NetworkAclIds: [known(NetworkAclId)] }, 'NetworkAcls')).flatMap(
        ({ Entries = [] }) => Entries,
      ),
    ignore: ['Protocol'],
    remove: (aws, _, { request: { NetworkAclId, RuleNumber, Egress } }) => [
      aws.step('deleteNetworkAclEntry', { NetworkAclId, RuleNumber, Egress }),
    ],
  }),
  update('ec2', 'associateDhcpOptions', {
    parent: { noun: 'vpc', key: 'VpcId' },
    // The options cannot be deleted while a VPC has them.
    goesWithParent: false,
    find: (aws, { VpcId }) => aws.list('describeVpcs', { VpcIds: [known(VpcId)] }, 'Vpcs'),
    restore: 'changed',
    empty: { DhcpOptionsId: 'default' },
  }),
  resource('ec2', 'associateAddress', {
    noun: 'address-association',
    parent: { noun: 'address', key: 'AllocationId' },
    isLink: true,
    match: ['InstanceId', 'NetworkInterfaceId'],
    find: async (aws, { AllocationId }) =>
      (await aws.list('describeAddresses', { AllocationIds: [known(AllocationId)] }, 'Addresses')).filter(
        ({ AssociationId }) => AssociationId,
      ),
    id: 'AssociationId',
    displaces: (aws, { AllocationId }) =>
      aws.list('describeAddresses', { AllocationIds: [known(AllocationId)] }, 'Addresses'),
    remove(aws, { AssociationId }, { request: { AllocationId }, change }) {
      const [earlier] = dig(change.evidence.prior, 'NetworkInterfaceId');
      return [
        aws.step('disassociateAddress', { AssociationId: known(AssociationId) }),
        Boolean(earlier) && aws.step('associateAddress', { AllocationId, NetworkInterfaceId: String(earlier) }),
      ];
    },
  }),
  resource('ec2', 'createVpcPeeringConnection', {
    describe: (aws, VpcPeeringConnectionIds, Filters) =>
      aws.list('describeVpcPeeringConnections', { VpcPeeringConnectionIds, Filters }, 'VpcPeeringConnections'),
    marker: 'vpc-peering-connection',
    // Two VPCs have one connection at most, and asking for another gives that one.
    onExisting: 'returns',
    keys: ['VpcId', 'PeerVpcId'],
    async find(aws, { VpcId, PeerVpcId }) {
      const ends = [known(VpcId), known(PeerVpcId)];
      const Filters = ['requester', 'accepter'].map((side) => ({ Name: `${side}-vpc-info.vpc-id`, Values: ends }));
      return (await aws.list('describeVpcPeeringConnections', { Filters }, 'VpcPeeringConnections')).filter(
        ({ RequesterVpcInfo, AccepterVpcInfo, Status }) =>
          [RequesterVpcInfo, AccepterVpcInfo].every((end) => ends.includes(end?.VpcId ?? '')) &&
          !/rejected|failed|expired/.test(Status?.Code ?? ''),
      );
    },
    id: 'VpcPeeringConnectionId',
    remove: (aws, { VpcPeeringConnectionId }) => [aws.step('deleteVpcPeeringConnection', { VpcPeeringConnectionId })],
  }),
  resource('ec2', 'createTransitGateway', {
    describe: (aws, TransitGatewayIds, Filters) =>
      aws.list('describeTransitGateways', { TransitGatewayIds, Filters }, 'TransitGateways'),
    marker: 'transit-gateway',
    id: 'TransitGatewayId',
    remove: (aws, { TransitGatewayId }) => [
      aws.step('deleteTransitGateway', { TransitGatewayId }),
      aws.waitUntilGone(
        'describeTransitGateways',
        { TransitGatewayIds: [known(TransitGatewayId)] },
        '$.TransitGateways[0].State',
        'deleted',
      ),
    ],
  }),
  resource('ec2', 'createTransitGatewayVpcAttachment', {
    isLink: true,
    keys: ['TransitGatewayId', 'VpcId'],
    find: (aws, { TransitGatewayId, VpcId }) =>
      aws.list(
        'describeTransitGatewayVpcAttachments',
        { Filters: filters({ 'transit-gateway-id': known(TransitGatewayId), 'vpc-id': known(VpcId) }) },
        'TransitGatewayVpcAttachments',
      ),
    id: 'TransitGatewayAttachmentId',
    remove: (aws, { TransitGatewayAttachmentId }) => [
      aws.step('deleteTransitGatewayVpcAttachment', { TransitGatewayAttachmentId }),
      aws.waitUntilGone(
        'describeTransitGatewayVpcAttachments',
        { TransitGatewayAttachmentIds: [known(TransitGatewayAttachmentId)] },
        '$.TransitGatewayVpcAttachments[0].State',
        'deleted',
      ),
    ],
  }),
  resource('ec2', 'createCustomerGateway', {
    describe: (aws, CustomerGatewayIds, Filters) =>
      aws.list('describeCustomerGateways', { CustomerGatewayIds, Filters }, 'CustomerGateways'),
    marker: 'customer-gateway',
    // Asking again with the same address gives the gateway that has it.
    onExisting: 'returns',
    keys: ['PublicIp', 'IpAddress'],
    find: async (aws, { PublicIp, IpAddress = PublicIp }) =>
      (
        await aws.list(
          'describeCustomerGateways',
          { Filters: filters({ 'ip-address': IpAddress }) },
          'CustomerGateways',
        )
      ).filter((gateway) => gateway.IpAddress === IpAddress),
    id: 'CustomerGatewayId',
    remove: (aws, { CustomerGatewayId }) => [aws.step('deleteCustomerGateway', { CustomerGatewayId })],
  }),
  resource('ec2', 'createVpnGateway', {
    describe: (aws, VpnGatewayIds, Filters) =>
      aws.list('describeVpnGateways', { VpnGatewayIds, Filters }, 'VpnGateways'),
    marker: 'vpn-gateway',
    id: 'VpnGatewayId',
    remove: (aws, { VpnGatewayId }) => [aws.step('deleteVpnGateway', { VpnGatewayId })],
  }),
  resource('ec2', 'attachVpnGateway', {
    noun: 'vpn-attachment',
    parent: { noun: 'vpn-gateway', key: 'VpnGatewayId' },
    isLink: true,
    match: ['VpcId'],
    find: async (aws, { VpnGatewayId }) =>
      (await aws.list('describeVpnGateways', { VpnGatewayIds: [known(VpnGatewayId)] }, 'VpnGateways')).flatMap(
        ({ VpcAttachments = [] }) => VpcAttachments,
      ),
    remove: (aws, _, { request: { VpnGatewayId, VpcId } }) => [aws.step('detachVpnGateway', { VpnGatewayId, VpcId })],
  }),
];
