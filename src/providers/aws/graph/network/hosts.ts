import { type Json, type JsonObject, own, stringsIn } from '../../../../base/json.ts';
import { addStep, type Gap } from '../finding.ts';
import type { Graph, Resource } from '../graph.ts';
import type { TypeName } from '../types.ts';
import { textAt, textsAt, valuesAt } from '../values.ts';
import { isDefault, vpcOf } from './routes.ts';

/** A resource with network interfaces, and where those are. */
export interface Host {
  resource: Resource;
  /** Ids, as the plan gives them. */
  subnetIds: string[];
  /** Empty for the VPC's default group; undefined if they are not known. */
  groupIds: string[] | undefined;
  /** Whether it gets a public address: `subnet` leaves that to its subnet. Undefined if that is not known. */
  publicAddress: boolean | 'subnet' | undefined;
  /** What it is started with: user data, or containers and variables. */
  script?: string;
  settings: Json[];
}

type Placement = Omit<Host, 'resource'>;

const truthOf = (text: string | undefined): boolean | undefined => own({ true: true, false: false }, text ?? '');

/** The launch template or configuration of an instance or a scaling group; null if it has none. */
function launchSourceOf(graph: Graph, { params, made }: Resource): Resource | undefined | null {
  const [template] = [
    ...valuesAt(params, 'launch-template'),
    ...valuesAt(params, 'mixed-instances-policy', 'LaunchTemplate', 'LaunchTemplateSpecification'),
  ];
  const given = ['LaunchTemplateId', 'LaunchTemplateName', 'id', 'name'].map((key) => textAt(template, key));
  if (template) return graph.peek('launch template', given.find(Boolean), made.region);
  const name = textAt(params, 'launch-configuration-name');
  return name === undefined ? null : graph.peek('launch configuration', name, made.region);
}

function machine(graph: Graph, resource: Resource): Placement {
  const source = launchSourceOf(graph, resource);
  const settings = [
    resource.params,
    ...(source ? [source.params, ...valuesAt(source.params, 'launch-template-data')] : []),
  ];
  const interfaces = valuesAt(settings, 'network-interfaces');
  const isKnown =
    source !== undefined && !source?.isUncertain && textsAt(interfaces, 'NetworkInterfaceId').length === 0;
  const hasElasticIp = graph.about(resource, 'ec2 associate-address', 'instance-id').length > 0;
  const mayHaveElasticIp = graph
    .titled('ec2 associate-address')
    .some(({ params }) => textAt(params, 'network-interface-id'));
  const asked = textAt(settings, 'no-associate-public-ip-address')
    ? 'false'
    : textAt([...settings, ...interfaces], 'associate-public-ip-address');
  return {
    subnetIds: [
      ...textsAt([...settings, ...interfaces], 'subnet-id'),
      ...textsAt(settings, 'vpc-zone-identifier').flatMap((list) => list.split(/\s*,\s*/)),
    ],
    groupIds: isKnown
      ? [
          ...textsAt(settings, 'security-group-ids'),
          ...textsAt(settings, 'security-groups'),
          ...textsAt(interfaces, 'Groups'),
        ]
      : undefined,
    publicAddress:
      hasElasticIp || (isKnown && !mayHaveElasticIp ? (asked === undefined ? 'subnet' : truthOf(asked)) : undefined),
    script: resource.made.script ?? (isKnown ? source?.made.script : undefined),
    settings,
  };
}

export const taskDefinitionOf = (graph: Graph, { made }: Resource): Resource | undefined =>
  graph.named('task definition', made, 'task-definition');

function containers(graph: Graph, resource: Resource): Placement {
  const network = valuesAt(resource.params, 'network-configuration', 'awsvpcConfiguration');
  return {
    subnetIds: textsAt(network, 'subnets'),
    groupIds: network.length > 0 ? textsAt(network, 'securityGroups') : undefined,
    publicAddress: own({ ENABLED: true, DISABLED: false }, textAt(network, 'assignPublicIp') ?? 'DISABLED'),
    settings: [taskDefinitionOf(graph, resource)?.params ?? {}],
  };
}

const plain = (params: Json, subnets: string, groups: string, settings: JsonObject): Placement => ({
  subnetIds: textsAt(params, subnets),
  groupIds: textsAt(params, groups),
  publicAddress: false,
  settings: [settings],
});

function inSubnetGroup(type: TypeName, flag: string, groups: string): (graph: Graph, resource: Resource) => Placement {
  return (graph, { params, made }) => {
    const group = graph.peek(type, textAt(params, flag), made.region);
    return {
      ...plain(params, 'subnet-ids', groups, params),
      ...(group && !group.isUncertain && { subnetIds: textsAt(group.params, 'subnet-ids') }),
      publicAddress: textAt(params, 'publicly-accessible') === 'true',
    };
  };
}

const database = inSubnetGroup('DB subnet group', 'db-subnet-group-name', 'vpc-security-group-ids');

const PLACEMENTS: Partial<Record<TypeName, (graph: Graph, resource: Resource) => Placement>> = {
  instance: machine,
  'scaling group': machine,
  service: containers,
  task: containers,
  'node group': (_, { params }) => ({
    ...plain(params, 'subnets', '', params),
    groupIds: undefined,
    publicAddress: 'subnet',
  }),
  function: (_, { params }) => plain(valuesAt(params, 'vpc-config'), 'SubnetIds', 'SecurityGroupIds', params),
  'load balancer': (_, { params }) => ({
    ...plain(params, 'subnets', 'security-groups', params),
    subnetIds: [...textsAt(params, 'subnets'), ...textsAt(params, 'subnet-mappings', 'SubnetId')],
    publicAddress:
      textAt(params, 'type') !== 'gateway' && (textAt(params, 'scheme') ?? 'internet-facing') === 'internet-facing',
  }),
  database,
  'database cluster': database,
  'database proxy': (_, { params }) => plain(params, 'vpc-subnet-ids', 'vpc-security-group-ids', params),
  cache: inSubnetGroup('cache subnet group', 'cache-subnet-group-name', 'security-group-ids'),
  'mount target': (_, { params }) => plain(params, 'subnet-id', 'security-groups', params),
  'VPC endpoint': (_, { params }) => plain(params, 'subnet-ids', 'security-group-ids', params),
};

/** Undefined for a type with no network interface, and for a resource that a later step alters. */
export function hostOf(graph: Graph, resource: Resource | undefined): Host | undefined {
  const placement = resource && !resource.isUncertain ? PLACEMENTS[resource.type]?.(graph, resource) : undefined;
  return resource && placement && { resource, ...placement };
}

export const newHosts = (graph: Graph, ...types: TypeName[]): Host[] =>
  graph.created(...types).flatMap((resource) => hostOf(graph, resource) ?? []);

/** The types that run a user's code. */
export const APPS: TypeName[] = ['instance', 'scaling group', 'service', 'task', 'function'];

/** Undefined stands for one that is not known. */
export const subnetsOf = (graph: Graph, { subnetIds, resource }: Host): (Resource | undefined)[] =>
  subnetIds.map((id) => graph.find('subnet', id, resource.made.region));

export const knownSubnetsOf = (graph: Graph, host: Host): Resource[] =>
  subnetsOf(graph, host).flatMap((subnet) => subnet ?? []);

export function vpcOfHost(graph: Graph, host: Host): Resource | undefined {
  const [subnet] = knownSubnetsOf(graph, host);
  return subnet && vpcOf(graph, subnet);
}

/** Undefined stands for one that is not known. */
export function groupsOf(graph: Graph, host: Host): (Resource | undefined)[] {
  const { groupIds, resource } = host;
  if (groupIds === undefined) return [undefined];
  if (groupIds.length > 0) return groupIds.map((id) => graph.find('security group', id, resource.made.region));
  if (textAt(resource.params, 'type') === 'network') return [];
  const vpc = vpcOfHost(graph, host);
  return [vpc && !vpc.isUncertain ? graph.children(vpc, 'security group', 'vpc-id').find(isDefault) : undefined];
}

export function assignsPublicAddresses(graph: Graph, subnet: Resource): boolean {
  const changes = graph.about(subnet, 'ec2 modify-subnet-attribute', 'subnet-id');
  const values = changes.flatMap(({ params }) => textsAt(params, 'map-public-ip-on-launch', 'Value'));
  return (values.at(-1) ?? textAt(subnet.params, 'MapPublicIpOnLaunch')) === 'true';
}

const ADDRESS_FIXES: Partial<Record<TypeName, string>> = {
  service: 'set assignPublicIp=ENABLED, or use a private subnet with a NAT gateway',
  task: 'set assignPublicIp=ENABLED, or use a private subnet with a NAT gateway',
  function: 'a function never gets one: use a private subnet with a NAT gateway, or VPC endpoints',
};

/** Why a host in a subnet has no public address. Undefined if it has one, or may have. */
export function addressGap(graph: Graph, { publicAddress, resource }: Host, subnet: Resource): Gap | undefined {
  if (publicAddress === true || publicAddress === undefined) return undefined;
  if (publicAddress === 'subnet' && (subnet.isUncertain || assignsPublicAddresses(graph, subnet))) return undefined;
  const unused = graph.created('Elastic IP').find((address) => graph.users(address).length === 0);
  const fix =
    unused && resource.type === 'instance'
      ? associateAddressStep(unused, resource)
      : publicAddress === 'subnet'
        ? addStep(`ec2 modify-subnet-attribute --subnet-id ${subnet.handle} --map-public-ip-on-launch`)
        : 'give it a public address, or use a private subnet with a NAT gateway';
  return { why: 'it has no public address', fix: ADDRESS_FIXES[resource.type] ?? fix };
}

export const associateAddressStep = (address: Resource, instance: Resource): string =>
  addStep(`ec2 associate-address --allocation-id ${address.handle} --instance-id ${instance.handle}`);

/** All the texts that an app is started with. */
export const textsOf = ({ script, settings }: Host): string[] => [
  script ?? '',
  ...stringsIn(valuesAt(settings, 'environment')),
  ...stringsIn(valuesAt(settings, 'container-definitions')),
  ...stringsIn(valuesAt(settings, 'volumes')),
];
