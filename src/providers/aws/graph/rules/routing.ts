import { addStep, type Gap, type GraphFinding, type GraphRule, incomplete, nameTagOf, the } from '../finding.ts';
import { type Graph, isCreated, type Resource } from '../graph.ts';
import { assignsPublicAddresses, associateAddressStep } from '../network/hosts.ts';
import {
  associateStep,
  associationOf,
  attachmentGap,
  defaultRouteOf,
  GATEWAY_SERVICES,
  isDefault,
  isPublicNat,
  isRoutingKnown,
  natGap,
  newTableSteps,
  publicSubnetGap,
  routeStep,
  routesOf,
  tableOf,
  tablesOf,
  vpcOf,
} from '../network/routes.ts';
import { textAt, textsAt } from '../values.ts';

// Parts of a network that the plan makes and leaves unconnected.

const report = ({ made }: Resource, gap: Gap | undefined, start = ''): GraphFinding[] =>
  gap ? [incomplete(made, start + gap.why, gap.fix)] : [];

const labelOf = (resource: Resource): string => `${nameTagOf(resource) ?? ''} ${resource.handle}`.toLowerCase();

const isCalledPublic = (resource: Resource): boolean => /(?<![a-z]|non-?)pub(lic)?(?![a-z])/.test(labelOf(resource));

/** A gateway that no route leads to, in a VPC whose every route table the plan makes. */
function unroutedGap(graph: Graph, gateway: Resource, vpc: Resource | undefined): Gap | undefined {
  if (!vpc || !isCreated(vpc) || !isRoutingKnown(graph, vpc)) return undefined;
  if (graph.users(gateway).some(({ title }) => title === 'ec2 create-route')) return undefined;
  const empty = tablesOf(graph, vpc).filter(
    (table) => !isDefault(table) && defaultRouteOf(graph, table).via === 'none',
  );
  // CloudFront's VPC origins need a gateway and no route to it.
  if (graph.titled('cloudfront create-vpc-origin').length > 0) return undefined;
  const table = empty.find((one) => isCalledPublic(one) === (gateway.type === 'internet gateway')) ?? empty[0];
  return {
    why: `no route leads to ${the(gateway)}`,
    fix: table ? addStep(routeStep(table, gateway)) : newTableSteps(gateway),
  };
}

export const gateways: GraphRule = (graph) => {
  const internet = graph.created('internet gateway').flatMap((gateway) => {
    const [attachment] = graph.about(gateway, 'ec2 attach-internet-gateway', 'internet-gateway-id');
    const vpc = attachment && graph.named('VPC', attachment, 'vpc-id');
    // A plan may make a gateway alone, for a VPC that comes later.
    const isWanted = graph.created('VPC').length > 0 || graph.users(gateway).length > 0;
    return report(gateway, (isWanted ? attachmentGap(graph, gateway) : undefined) ?? unroutedGap(graph, gateway, vpc));
  });
  const nat = graph.created('NAT gateway').flatMap((gateway) => {
    const subnet = graph.named('subnet', gateway.made, 'subnet-id');
    return [
      ...report(gateway, natGap(graph, gateway), `${the(gateway)} cannot reach the internet: `),
      ...report(
        gateway,
        isPublicNat(gateway) ? unroutedGap(graph, gateway, subnet && vpcOf(graph, subnet)) : undefined,
      ),
    ];
  });
  return [...internet, ...nat];
};

/** `private-a` and `private-b`, or <APP_1> and <APP_2>, are alike. */
const stemOf = (subnet: Resource): string =>
  labelOf(subnet)
    .split(/[^a-z]+/)
    .filter((word) => word.length > 1)
    .join(' ');

function counterpartGap(graph: Graph, subnet: Resource): Gap | undefined {
  const vpc = vpcOf(graph, subnet);
  const own = tableOf(graph, subnet);
  if (!vpc || !own || associationOf(graph, subnet) || routesOf(graph, own).length > 0) return undefined;
  const isNamed = /[a-z]/.test(stemOf(subnet).replace(/\b(subnet|id|deploy|az)\b/g, ''));
  const other = graph
    .children(vpc, 'subnet', 'vpc-id')
    .find((one) => isNamed && associationOf(graph, one) && stemOf(one) === stemOf(subnet));
  const table = other && tableOf(graph, other);
  if (!other || !table || routesOf(graph, table).length === 0) return undefined;
  return {
    why: `${the(subnet)} is associated with no route table, unlike ${the(other)}`,
    fix: addStep(associateStep(table, subnet)),
  };
}

export const subnetRoutes: GraphRule = (graph) =>
  graph.created('subnet').flatMap((subnet) => {
    // A subnet that is only called public may get its gateway from a later plan.
    const isPublic =
      assignsPublicAddresses(graph, subnet) || (isCalledPublic(subnet) && graph.created('internet gateway').length > 0);
    const gap = isPublic ? publicSubnetGap(graph, subnet) : undefined;
    return gap
      ? report(subnet, gap, 'a public subnet needs a way to the internet, but ')
      : report(subnet, counterpartGap(graph, subnet));
  });

export const routeTables: GraphRule = (graph) =>
  graph.created('route table').flatMap((table) => {
    const vpc = vpcOf(graph, table);
    const subnets = vpc && isRoutingKnown(graph, vpc) ? graph.children(vpc, 'subnet', 'vpc-id') : [];
    const free = subnets.filter((one) => one.made.step !== undefined && !one.isUncertain && !associationOf(graph, one));
    const isUsed = graph.users(table).some(({ title }) => title === 'ec2 associate-route-table');
    if (isDefault(table) || isUsed || free.length === 0) return [];
    const subnet = free.find((one) => isCalledPublic(one) === isCalledPublic(table)) ?? free[0];
    return incomplete(table.made, `no subnet uses ${the(table)}`, addStep(associateStep(table, subnet)));
  });

export const addresses: GraphRule = (graph) =>
  graph.created('Elastic IP').flatMap((address) => {
    const instance = graph
      .created('instance')
      .find((one) => graph.about(one, 'ec2 associate-address', 'instance-id').length === 0);
    return instance && graph.users(address).length === 0
      ? incomplete(address.made, `nothing uses ${the(address)}`, associateAddressStep(address, instance))
      : [];
  });

export const peerings: GraphRule = (graph) =>
  graph.created('peering connection').flatMap((peering) => {
    const sides = ['vpc-id', 'peer-vpc-id'].map((flag) => graph.peek('VPC', textAt(peering.params, flag)));
    const users = graph.users(peering);
    if (!sides.every((vpc) => vpc?.made.step !== undefined)) return [];
    const id = `--vpc-peering-connection-id ${peering.handle}`;
    if (!users.some(({ title }) => title === 'ec2 accept-vpc-peering-connection'))
      return incomplete(
        peering.made,
        `${the(peering)} is never accepted`,
        addStep(`ec2 accept-vpc-peering-connection ${id}`),
      );
    return sides.flatMap((vpc) =>
      vpc &&
      isRoutingKnown(graph, vpc) &&
      !tablesOf(graph, vpc).some((table) => routesOf(graph, table).some((route) => users.includes(route)))
        ? incomplete(
            peering.made,
            `${the(vpc)} has no route to ${the(peering)}`,
            addStep(`ec2 create-route ${id}, in a route table of ${vpc.handle}`),
          )
        : [],
    );
  });

/** Whether the plan's own VPC is left without DNS names, which are off in a new one. */
function lacksDnsNames(graph: Graph, vpc: Resource | undefined): vpc is Resource {
  const changes = vpc ? graph.about(vpc, 'ec2 modify-vpc-attribute', 'vpc-id') : [];
  const isOn = changes.some(
    ({ params }) => textsAt(params, 'enable-dns-hostnames', 'Value')[0] !== 'false' && 'enable-dns-hostnames' in params,
  );
  return vpc !== undefined && isCreated(vpc) && !isOn;
}

/** The VPC in which a resource needs DNS names, if it does. */
function needsDnsNamesIn(graph: Graph, resource: Resource): Resource | undefined {
  const { type, params, made } = resource;
  const vpcOfSubnet = (id: string | undefined): Resource | undefined => {
    const subnet = graph.peek('subnet', id);
    return subnet && vpcOf(graph, subnet);
  };
  if (type === 'hosted zone') return graph.peek('VPC', textAt(params, 'vpc', 'VPCId'));
  if (type === 'mount target') return vpcOfSubnet(textAt(params, 'subnet-id'));
  if (type === 'VPC endpoint')
    return textAt(params, 'private-dns-enabled') === 'true' ? vpcOf(graph, resource) : undefined;
  const group = graph.peek('DB subnet group', textAt(params, 'db-subnet-group-name'), made.region);
  return textAt(params, 'publicly-accessible') === 'true'
    ? vpcOfSubnet(textAt(group?.params, 'subnet-ids'))
    : undefined;
}

export const dnsNames: GraphRule = (graph) =>
  graph.created('hosted zone', 'mount target', 'VPC endpoint', 'database').flatMap((resource) => {
    const vpc = needsDnsNamesIn(graph, resource);
    if (!lacksDnsNames(graph, vpc)) return [];
    const step = `ec2 modify-vpc-attribute --vpc-id ${vpc.handle} --enable-dns-hostnames`;
    return incomplete(
      resource.made,
      `${the(resource)} needs DNS host names, which are off in ${the(vpc)}`,
      addStep(step),
    );
  });

export const gatewayEndpoints: GraphRule = (graph) =>
  graph
    .created('VPC endpoint')
    .filter(
      ({ params }) =>
        (textAt(params, 'vpc-endpoint-type') ?? 'Gateway') === 'Gateway' && !textAt(params, 'route-table-ids'),
    )
    .map((endpoint) =>
      GATEWAY_SERVICES.some((service) => textAt(endpoint.params, 'service-name')?.endsWith(`.${service}`))
        ? incomplete(endpoint.made, `${the(endpoint)} is in no route table`, 'give it --route-table-ids')
        : incomplete(
            endpoint.made,
            `${the(endpoint)} is a gateway, which only S3 and DynamoDB have`,
            'give it --vpc-endpoint-type Interface, subnets and a security group',
          ),
    );

/** AWS refuses these with subnets in one zone. */
export const twoZones: GraphRule = (graph) =>
  graph.created('load balancer', 'DB subnet group', 'EKS cluster').flatMap((resource) => {
    const { params, type } = resource;
    if (type === 'load balancer' && (textAt(params, 'type') ?? 'application') !== 'application') return [];
    const ids = [
      ...textsAt(params, 'subnets'),
      ...textsAt(params, 'subnet-ids'),
      ...textsAt(params, 'resources-vpc-config', 'subnetIds'),
    ];
    const zones = new Set(
      ids.map((id) => textAt(graph.find('subnet', id, resource.made.region)?.params, 'availability-zone')),
    );
    return zones.size === 1 && !zones.has(undefined)
      ? incomplete(
          resource.made,
          `${the(resource)} needs subnets in two zones, and has them in one`,
          addStep('ec2 create-subnet, in another zone'),
        )
      : [];
  });
