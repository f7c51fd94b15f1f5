import { addStep, type Gap, the } from '../finding.ts';
import { type Change, type Graph, isNew, type Resource } from '../graph.ts';
import { hasUnknownPart, textAt } from '../values.ts';

export const vpcOf = (graph: Graph, { made }: Resource): Resource | undefined => graph.named('VPC', made, 'vpc-id');

export const tablesOf = (graph: Graph, vpc: Resource): Resource[] => graph.children(vpc, 'route table', 'vpc-id');

export const routesOf = (graph: Graph, table: Resource): Change[] =>
  graph.about(table, 'ec2 create-route', 'route-table-id');

export const isDefault = ({ params }: Resource): boolean => textAt(params, 'IsDefault') !== undefined;

export const isRoutingKnown = (graph: Graph, vpc: Resource): boolean =>
  !vpc.isUncertain && tablesOf(graph, vpc).every(({ isUncertain }) => !isUncertain);

export const associationOf = (graph: Graph, subnet: Resource): Change | undefined =>
  graph.about(subnet, 'ec2 associate-route-table', 'subnet-id').at(-1);

/** A subnet with no association uses the main table. Undefined if that is not known. */
export function tableOf(graph: Graph, subnet: Resource): Resource | undefined {
  const vpc = vpcOf(graph, subnet);
  if (!vpc || subnet.isUncertain || !isRoutingKnown(graph, vpc)) return undefined;
  const association = associationOf(graph, subnet);
  return association ? graph.named('route table', association, 'route-table-id') : tablesOf(graph, vpc).find(isDefault);
}

/** Where a table sends traffic for the internet. `other` is an appliance, a transit gateway or something unknown. */
export type DefaultRoute =
  { via: 'internet gateway' | 'NAT gateway'; gateway: Resource | undefined } | { via: 'none' | 'other' };

export function defaultRouteOf(graph: Graph, table: Resource): DefaultRoute {
  const routes = routesOf(graph, table);
  const destinationOf = ({ params }: Change): string => textAt(params, 'destination-cidr-block') ?? '';
  const route = routes.findLast((one) => destinationOf(one) === '0.0.0.0/0');
  const gatewayId = textAt(route?.params, 'gateway-id') ?? '';
  const gateway = graph.peek('internet gateway', gatewayId);
  if (gateway || gatewayId.startsWith('igw-')) return { via: 'internet gateway', gateway };
  const natId = textAt(route?.params, 'nat-gateway-id') ?? gatewayId;
  const nat = graph.peek('NAT gateway', natId);
  if (nat || natId.startsWith('nat-')) return { via: 'NAT gateway', gateway: nat };
  // A route to some public addresses only, or for IPv6, may be all that is wanted.
  const mayLeadOut = (one: Change): boolean =>
    hasUnknownPart(destinationOf(one)) || !/^(10|172|192\.168)\./.test(destinationOf(one));
  return { via: routes.some(mayLeadOut) ? 'other' : 'none' };
}

const ATTACH = 'ec2 attach-internet-gateway';

export function attachmentGap(graph: Graph, gateway: Resource, vpc?: Resource): Gap | undefined {
  if (!isNew(gateway) || gateway.isUncertain || graph.about(gateway, ATTACH, 'internet-gateway-id').length > 0)
    return undefined;
  const [only, other] = graph.created('VPC');
  const handle = (vpc ?? (other ? undefined : only))?.handle ?? '…';
  return {
    why: `${the(gateway)} is not attached to a VPC`,
    fix: addStep(`${ATTACH} --internet-gateway-id ${gateway.handle} --vpc-id ${handle}`),
  };
}

export const routeStep = (table: Resource, gateway: Resource | undefined): string =>
  `ec2 create-route --route-table-id ${table.handle} --destination-cidr-block 0.0.0.0/0 --${gateway?.type === 'NAT gateway' ? 'nat-' : ''}gateway-id ${gateway?.handle ?? '…'}`;

export const associateStep = (table: Resource | undefined, subnet: Resource | undefined): string =>
  `ec2 associate-route-table --route-table-id ${table?.handle ?? '…'} --subnet-id ${subnet?.handle ?? '…'}`;

export const newTableSteps = (gateway: Resource): string =>
  `add steps: ec2 create-route-table, ec2 create-route to ${gateway.handle}, and ec2 associate-route-table`;

/** How to give a subnet with no default route one through a gateway. */
function routeGap(graph: Graph, subnet: Resource, table: Resource, gateway: Resource): Gap {
  if (!isDefault(table) || routesOf(graph, table).length > 0)
    return {
      why: `${the(table)} of ${the(subnet)} has no route to ${the(gateway)}`,
      fix: addStep(routeStep(table, gateway)),
    };
  const vpc = vpcOf(graph, subnet);
  const routed = (vpc ? tablesOf(graph, vpc) : []).find((one) => defaultRouteOf(graph, one).via === gateway.type);
  if (routed)
    return { why: `${the(subnet)} is not associated with ${the(routed)}`, fix: addStep(associateStep(routed, subnet)) };
  return {
    why: `${the(subnet)} has no route to ${the(gateway)}`,
    fix: newTableSteps(gateway),
  };
}

export function internetGatewayOf(graph: Graph, vpc: Resource): Resource | undefined {
  const [attachment] = graph.about(vpc, ATTACH, 'vpc-id');
  return attachment && graph.named('internet gateway', attachment, 'internet-gateway-id');
}

/** Why a subnet is not public. Undefined if it is, or may be. */
export function publicSubnetGap(graph: Graph, subnet: Resource): Gap | undefined {
  const [vpc, table] = [vpcOf(graph, subnet), tableOf(graph, subnet)];
  if (!vpc || !table) return undefined;
  const route = defaultRouteOf(graph, table);
  if (route.via === 'other') return undefined;
  if (route.via === 'internet gateway') return route.gateway && attachmentGap(graph, route.gateway, vpc);
  if (route.via === 'NAT gateway')
    return { why: `${the(subnet)} is private: it routes through a NAT gateway`, fix: 'use a public subnet' };
  const gateway = internetGatewayOf(graph, vpc);
  if (gateway) return routeGap(graph, subnet, table, gateway);
  if (graph.about(vpc, ATTACH, 'vpc-id').length > 0) return undefined;
  const unattached = graph.created('internet gateway').flatMap((one) => attachmentGap(graph, one, vpc) ?? []);
  return (
    unattached[0] ?? {
      why: `${the(vpc)} has no internet gateway`,
      fix: `add steps: ec2 create-internet-gateway, ${ATTACH}, and ec2 create-route to it`,
    }
  );
}

export const isPublicNat = ({ params }: Resource): boolean => textAt(params, 'connectivity-type') !== 'private';

export function natGap(graph: Graph, nat: Resource): Gap | undefined {
  const subnet = isPublicNat(nat) ? graph.named('subnet', nat.made, 'subnet-id') : undefined;
  return subnet && publicSubnetGap(graph, subnet);
}

/** Why something in a subnet cannot reach the internet. `noAddress` is given if it has no public address. */
export function outboundGap(graph: Graph, subnet: Resource, noAddress: Gap | undefined): Gap | undefined {
  const [vpc, table] = [vpcOf(graph, subnet), tableOf(graph, subnet)];
  if (!vpc || !table) return undefined;
  const route = defaultRouteOf(graph, table);
  if (route.via === 'other') return undefined;
  if (route.via === 'NAT gateway') return route.gateway && natGap(graph, route.gateway);
  if (route.via === 'internet gateway') return publicSubnetGap(graph, subnet) ?? noAddress;
  if (!noAddress) return publicSubnetGap(graph, subnet);
  const nat = graph
    .children(vpc, 'subnet', 'vpc-id')
    .flatMap((one) => graph.children(one, 'NAT gateway', 'subnet-id'))
    .find(isPublicNat);
  if (nat) return routeGap(graph, subnet, table, nat);
  return {
    why: `${the(subnet)} has no route to a NAT gateway`,
    fix: 'add steps: ec2 create-nat-gateway in a public subnet, and ec2 create-route to it',
  };
}

/** The services whose VPC endpoints are routes, and not network interfaces. */
export const GATEWAY_SERVICES = ['s3', 'dynamodb'];
