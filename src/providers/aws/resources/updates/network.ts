import type { Client } from '../client.ts';
import { ifAny } from '../definition.ts';
import { TAG_CALLS, tagSteps } from '../types/tag-calls.ts';
import { type Steps, type TagEdits, updatable } from './definition.ts';
import { tagsBy, without } from './edits.ts';

/** EC2 tags any resource by its id. */
export const TAGGED = {
  tags: (aws: Client<'ec2'>, edits: TagEdits, { id }: { id: string }): Steps => tagSteps(aws, TAG_CALLS.ec2, id, edits),
};

/** Of these, only an edit of the tags is derived. */
const TAGS_ONLY = [
  ...(['createInternetGateway', 'createDhcpOptions', 'createNetworkInterface', 'createFlowLogs'] as const),
  ...(['createManagedPrefixList', 'createVpcPeeringConnection', 'createTransitGateway', 'createVpnGateway'] as const),
  ...(['createTransitGatewayVpcAttachment', 'createCustomerGateway', 'createImage', 'createSnapshot'] as const),
];

export const NETWORK = [
  ...TAGS_ONLY.map((operation) => updatable('ec2', operation, TAGGED)),
  updatable('ec2', 'createPlacementGroup', { tags: tagsBy(TAG_CALLS.ec2, 'GroupId') }),
  updatable('ec2', 'createRouteTable', { ...TAGGED, cloudFormation: 'AWS::EC2::RouteTable', replacedBy: ['VpcId'] }),
  updatable('ec2', 'createNetworkAcl', { ...TAGGED, cloudFormation: 'AWS::EC2::NetworkAcl', replacedBy: ['VpcId'] }),
  updatable('ec2', 'createSecurityGroup', {
    ...TAGGED,
    cloudFormation: 'AWS::EC2::SecurityGroup',
    replacedBy: ['Description'],
  }),
  updatable('ec2', 'allocateAddress', {
    ...TAGGED,
    cloudFormation: 'AWS::EC2::EIP',
    replacedBy: ['Address', 'NetworkBorderGroup', 'IpamPoolId'],
    noEffect: ['Domain'],
  }),
  updatable('ec2', 'createNatGateway', {
    ...TAGGED,
    cloudFormation: 'AWS::EC2::NatGateway',
    replacedBy: ['SubnetId', 'AllocationId', 'ConnectivityType', 'PrivateIpAddress'],
    implied: { ConnectivityType: 'public' },
  }),
  updatable('ec2', 'createVpc', {
    ...TAGGED,
    cloudFormation: 'AWS::EC2::VPC',
    replacedBy: ['CidrBlock', 'Ipv4IpamPoolId', 'Ipv4NetmaskLength'],
    // A VPC can only stop being dedicated.
    replacedWhen: (before, { InstanceTenancy = 'default' }) =>
      InstanceTenancy !== 'default' && InstanceTenancy !== before.InstanceTenancy ? ['InstanceTenancy'] : [],
    inPlace: [
      {
        defaults: { InstanceTenancy: 'default' },
        steps: (aws, { id: VpcId }) => [aws.step('modifyVpcTenancy', { VpcId, InstanceTenancy: 'default' })],
      },
    ],
  }),
  updatable('ec2', 'createSubnet', {
    ...TAGGED,
    cloudFormation: 'AWS::EC2::Subnet',
    replacedBy: [
      'AvailabilityZone',
      'AvailabilityZoneId',
      'Ipv6Native',
      'OutpostArn',
      'Ipv4IpamPoolId',
      'Ipv4NetmaskLength',
    ],
    inPlace: [
      {
        members: [{ watched: 'MapPublicIpOnLaunch' }],
        handlesDropped: true,
        steps: (aws, { id: SubnetId, watched }) => [
          aws.step('modifySubnetAttribute', {
            SubnetId,
            MapPublicIpOnLaunch: { Value: watched.MapPublicIpOnLaunch === true },
          }),
        ],
      },
    ],
  }),
  updatable('ec2', 'createRoute', {
    cloudFormation: 'AWS::EC2::Route',
    inPlace: [
      {
        members: [
          ...(['GatewayId', 'NatGatewayId', 'TransitGatewayId', 'VpcPeeringConnectionId', 'VpcEndpointId'] as const),
          ...(['InstanceId', 'NetworkInterfaceId', 'EgressOnlyInternetGatewayId', 'LocalGatewayId'] as const),
          ...(['CarrierGatewayId', 'CoreNetworkArn'] as const),
        ],
        handlesDropped: true,
        // The request has one target, where a description has both an instance and its interface.
        steps: (aws, { request }) => [aws.step('replaceRoute', request)],
      },
    ],
  }),
  updatable('ec2', 'createVpcEndpoint', {
    ...TAGGED,
    cloudFormation: 'AWS::EC2::VPCEndpoint',
    replacedBy: ['VpcId', 'ServiceName', 'VpcEndpointType'],
    implied: { VpcEndpointType: 'Gateway' },
    inPlace: [
      {
        members: ['SecurityGroupIds', 'PrivateDnsEnabled'],
        defaults: { RouteTableIds: [], SubnetIds: [], PolicyDocument: '' },
        steps: (aws, { id: VpcEndpointId, before, target }) => [
          aws.step('modifyVpcEndpoint', {
            ...{ VpcEndpointId, PrivateDnsEnabled: target.PrivateDnsEnabled },
            ...(target.PolicyDocument === '' ? { ResetPolicy: true } : { PolicyDocument: target.PolicyDocument }),
            AddRouteTableIds: ifAny(without(target.RouteTableIds, before.RouteTableIds)),
            RemoveRouteTableIds: ifAny(without(before.RouteTableIds, target.RouteTableIds)),
            AddSubnetIds: ifAny(without(target.SubnetIds, before.SubnetIds)),
            RemoveSubnetIds: ifAny(without(before.SubnetIds, target.SubnetIds)),
            AddSecurityGroupIds: ifAny(without(target.SecurityGroupIds, before.SecurityGroupIds)),
            RemoveSecurityGroupIds: ifAny(without(before.SecurityGroupIds, target.SecurityGroupIds)),
          }),
        ],
      },
    ],
  }),
  updatable('route53', 'createHostedZone', {
    cloudFormation: 'AWS::Route53::HostedZone',
    replacedBy: ['DelegationSetId'],
    // A zone is public or private for life.
    replacedWhen: (before, target) => (Boolean(before.VPC) === Boolean(target.VPC) ? [] : ['VPC']),
    // A new zone would have other name servers, which is too much to follow from a new reference.
    noEffect: ['CallerReference'],
    inPlace: [
      {
        defaults: { HostedZoneConfig: {} },
        steps: (aws, { id: Id, target }) => [
          aws.step('updateHostedZoneComment', { Id, Comment: target.HostedZoneConfig?.Comment ?? '' }),
        ],
      },
      {
        members: ['VPC'],
        // A private zone must always have a VPC.
        steps: (aws, { id: HostedZoneId, before, target }) => [
          aws.step('associateVPCWithHostedZone', { HostedZoneId, VPC: target.VPC }),
          aws.step('disassociateVPCFromHostedZone', { HostedZoneId, VPC: before.VPC }),
        ],
      },
    ],
  }),
];
