import { known } from '../client.ts';
import { type Filter, resource, update } from '../definition.ts';

/** EC2 filters. One with no value is left out. */
export const filters = (values: Record<string, string | undefined>): Filter[] =>
  Object.entries(values).flatMap(([Name, value]) => (value === undefined ? [] : { Name, Values: [value] }));

export const VPC = [
  resource('ec2', 'createVpc', {
    describe: (aws, VpcIds, Filters) => aws.list('describeVpcs', { VpcIds, Filters }, 'Vpcs'),
    marker: 'vpc',
    id: 'VpcId',
    isRemovedLast: true,
    async parts(aws, { VpcId }) {
      const Filters = filters({ 'vpc-id': known(VpcId) });
      return (await aws.list('describeSubnets', { Filters }, 'Subnets')).map(({ SubnetId }) => SubnetId);
    },
    remove: (aws, { VpcId }) => [aws.step('deleteVpc', { VpcId })],
  }),
  update('ec2', 'modifyVpcAttribute', {
    parent: { noun: 'vpc', key: 'VpcId' },
    // A call reads one attribute, so the request says which.
    keepsInLocator: ['EnableDnsHostnames', 'EnableDnsSupport'],
    find: (aws, { VpcId, EnableDnsHostnames, EnableDnsSupport }) =>
      aws.list('describeVpcAttribute', {
        VpcId,
        Attribute:
          EnableDnsHostnames !== undefined
            ? 'enableDnsHostnames'
            : EnableDnsSupport !== undefined
              ? 'enableDnsSupport'
              : 'enableNetworkAddressUsageMetrics',
      }),
    initial: {
      EnableDnsHostnames: { Value: false },
      EnableDnsSupport: { Value: true },
      EnableNetworkAddressUsageMetrics: { Value: false },
    },
    restore: 'changed',
  }),
  resource('ec2', 'associateVpcCidrBlock', {
    noun: 'vpc-range',
    parent: { noun: 'vpc', key: 'VpcId' },
    goesWithParent: true,
    isRemovedLast: true,
    match: ['CidrBlock'],
    find: async (aws, { VpcId, CidrBlock }) =>
      (await aws.list('describeVpcs', { VpcIds: [known(VpcId)] }, 'Vpcs')).flatMap((vpc) =>
        CidrBlock === undefined ? (vpc.Ipv6CidrBlockAssociationSet ?? []) : (vpc.CidrBlockAssociationSet ?? []),
      ),
    id: 'AssociationId',
    ignore: ['AmazonProvidedIpv6CidrBlock'],
    remove: (aws, { AssociationId }) => [aws.step('disassociateVpcCidrBlock', { AssociationId })],
  }),
  resource('ec2', 'createSubnet', {
    describe: (aws, SubnetIds, Filters) => aws.list('describeSubnets', { SubnetIds, Filters }, 'Subnets'),
    marker: 'subnet',
    onExisting: 'fails',
    keys: ['VpcId'],
    match: ['CidrBlock'],
    find: (aws, { VpcId }) => aws.list('describeSubnets', { Filters: filters({ 'vpc-id': known(VpcId) }) }, 'Subnets'),
    id: 'SubnetId',
    isRemovedLast: true,
    watch: ['MapPublicIpOnLaunch'],
    async parts(aws, { SubnetId }) {
      const Filters = filters({ 'subnet-id': known(SubnetId) });
      // AWS tags the instances that a scaling group or a stack has launched.
      return (await aws.list('describeInstances', { Filters }, 'Reservations'))
        .flatMap(({ Instances = [] }) => Instances)
        .filter(
          ({ State, Tags }) =>
            !/terminated|shutting/.test(State?.Name ?? '') && !Tags?.some(({ Key }) => Key?.startsWith('aws:')),
        )
        .map(({ InstanceId }) => InstanceId);
    },
    remove: (aws, { SubnetId }) => [aws.step('deleteSubnet', { SubnetId })],
  }),
  update('ec2', 'modifySubnetAttribute', {
    parent: { noun: 'subnet', key: 'SubnetId' },
    find: (aws, { SubnetId }) => aws.list('describeSubnets', { SubnetIds: [known(SubnetId)] }, 'Subnets'),
    initial: { MapPublicIpOnLaunch: { Value: false }, AssignIpv6AddressOnCreation: { Value: false } },
    restore: 'changed',
  }),
  resource('ec2', 'createInternetGateway', {
    describe: (aws, InternetGatewayIds, Filters) =>
      aws.list('describeInternetGateways', { InternetGatewayIds, Filters }, 'InternetGateways'),
    marker: 'internet-gateway',
    id: 'InternetGatewayId',
    isRemovedLast: true,
    remove: (aws, { InternetGatewayId }) => [aws.step('deleteInternetGateway', { InternetGatewayId })],
  }),
  resource('ec2', 'createRouteTable', {
    describe: (aws, RouteTableIds, Filters) =>
      aws.list('describeRouteTables', { RouteTableIds, Filters }, 'RouteTables'),
    marker: 'route-table',
    id: 'RouteTableId',
    parts: async (_, { Routes = [] }) =>
      Routes.filter(
        ({ Origin, GatewayId }) => Origin !== 'EnableVgwRoutePropagation' && !/^(local|vpce-)/.test(GatewayId ?? ''),
      ).map((route) => route.DestinationCidrBlock ?? route.DestinationIpv6CidrBlock),
    remove: (aws, { RouteTableId }) => [aws.step('deleteRouteTable', { RouteTableId })],
  }),
  resource('ec2', 'createNetworkAcl', {
    describe: (aws, NetworkAclIds, Filters) =>
      aws.list('describeNetworkAcls', { NetworkAclIds, Filters }, 'NetworkAcls'),
    marker: 'network-acl',
    id: 'NetworkAclId',
    isRemovedLast: true,
    // Numbers from 32767 up are those of the rules that every list has.
    parts: async (_, { Entries = [], Associations = [] }) => [
      ...Entries.filter(({ RuleNumber = 0 }) => RuleNumber < 32767).map(({ RuleNumber }) => String(RuleNumber)),
      ...Associations.map(({ NetworkAclAssociationId }) => NetworkAclAssociationId),
    ],
    async remove(aws, { NetworkAclId, VpcId, Associations = [] }) {
      const all =
        Associations.length === 0
          ? []
          : await aws.list('describeNetworkAcls', { Filters: filters({ 'vpc-id': known(VpcId) }) }, 'NetworkAcls');
      // A subnet always has a list, so its VPC's default one takes the place of ours.
      const fallback = all.find(({ IsDefault }) => IsDefault)?.NetworkAclId;
      return [
        ...Associations.map(({ NetworkAclAssociationId: AssociationId }) =>
          aws.step('replaceNetworkAclAssociation', { AssociationId, NetworkAclId: fallback }),
        ),
        aws.step('deleteNetworkAcl', { NetworkAclId }),
      ];
    },
  }),
  resource('ec2', 'createDhcpOptions', {
    describe: (aws, DhcpOptionsIds, Filters) =>
      aws.list('describeDhcpOptions', { DhcpOptionsIds, Filters }, 'DhcpOptions'),
    marker: 'dhcp-options',
    id: 'DhcpOptionsId',
    ignore: ['DhcpConfigurations'],
    remove: (aws, { DhcpOptionsId }) => [aws.step('deleteDhcpOptions', { DhcpOptionsId })],
  }),
  resource('ec2', 'allocateAddress', {
    describe: (aws, AllocationIds, Filters) => aws.list('describeAddresses', { AllocationIds, Filters }, 'Addresses'),
    marker: 'elastic-ip',
    id: 'AllocationId',
    isRemovedLast: true,
    remove: (aws, { AllocationId }) => [aws.step('releaseAddress', { AllocationId: known(AllocationId) })],
  }),
  resource('ec2', 'createNatGateway', {
    describe: (aws, NatGatewayIds, Filter) => aws.list('describeNatGateways', { NatGatewayIds, Filter }, 'NatGateways'),
    marker: 'natgateway',
    id: 'NatGatewayId',
    remove: (aws, { NatGatewayId }) => [
      aws.step('deleteNatGateway', { NatGatewayId }),
      aws.waitUntilGone(
        'describeNatGateways',
        { NatGatewayIds: [known(NatGatewayId)] },
        '$.NatGateways[0].State',
        'deleted',
      ),
    ],
  }),
  resource('ec2', 'createNetworkInterface', {
    describe: (aws, NetworkInterfaceIds, Filters) =>
      aws.list('describeNetworkInterfaces', { NetworkInterfaceIds, Filters }, 'NetworkInterfaces'),
    marker: 'network-interface',
    id: 'NetworkInterfaceId',
    ignore: ['Groups'],
    isRemovedLast: true,
    remove: (aws, { NetworkInterfaceId }) => [aws.step('deleteNetworkInterface', { NetworkInterfaceId })],
  }),
  resource('ec2', 'createVpcEndpoint', {
    describe: (aws, VpcEndpointIds, Filters) =>
      aws.list('describeVpcEndpoints', { VpcEndpointIds, Filters }, 'VpcEndpoints'),
    marker: 'vpc-endpoint',
    id: 'VpcEndpointId',
    remove(aws, { VpcEndpointId }) {
      const input = { VpcEndpointIds: [known(VpcEndpointId)] };
      return [
        aws.step('deleteVpcEndpoints', input),
        aws.waitUntilGone('describeVpcEndpoints', input, '$.VpcEndpoints[0].State', 'deleted', 'Deleted'),
      ];
    },
  }),
  resource('ec2', 'createFlowLogs', {
    describe: (aws, FlowLogIds, Filter) => aws.list('describeFlowLogs', { FlowLogIds, Filter }, 'FlowLogs'),
    marker: 'vpc-flow-log',
    id: 'FlowLogId',
    idsIn: ({ FlowLogIds = [] }) => FlowLogIds,
    reply: ({ FlowLogId }) => ({ FlowLogIds: [known(FlowLogId)] }),
    remove: (aws, { FlowLogId }) => [aws.step('deleteFlowLogs', { FlowLogIds: [known(FlowLogId)] })],
  }),
  resource('ec2', 'createManagedPrefixList', {
    describe: (aws, PrefixListIds, Filters) =>
      aws.list('describeManagedPrefixLists', { PrefixListIds, Filters }, 'PrefixLists'),
    marker: 'prefix-list',
    id: 'PrefixListId',
    isRemovedLast: true,
    remove: (aws, { PrefixListId }) => [aws.step('deleteManagedPrefixList', { PrefixListId })],
  }),
];
