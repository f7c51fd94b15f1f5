import type { Component } from '../../architecture.ts';
import type { Graph, Resource } from '../graph/graph.ts';
import { type Host, hostOf } from '../graph/network/hosts.ts';
import { defaultRouteOf, tableOf } from '../graph/network/routes.ts';
import { TYPE_NAMES } from '../graph/types.ts';
import { textAt, textsAt } from '../graph/values.ts';
import type { Components } from './components.ts';

// Puts each component inside its VPC and its subnet.

export const hostsIn = (graph: Graph): Host[] =>
  graph.all(...TYPE_NAMES).flatMap((resource) => hostOf(graph, resource) ?? []);

export function placeInNetworks(components: Components): void {
  const { graph } = components;
  for (const change of graph.changes) {
    const vpcId = textAt(change.params, 'vpc-id');
    const isPlaced = graph.madeBy(change) !== undefined || change.title === 'ec2 attach-internet-gateway';
    const component = isPlaced && vpcId ? components.changedBy(change) : undefined;
    if (component) component.parent = components.named('VPC', vpcId, change.region)?.id ?? component.parent;
  }
  for (const subnet of graph.all('subnet')) {
    const component = components.of(subnet);
    if (component) component.type = `${exposureOf(graph, subnet)}subnet`;
  }
  placeInSubnets(components, subnetsByComponent(components));
}

function exposureOf(graph: Graph, subnet: Resource): string {
  const table = tableOf(graph, subnet);
  const { via } = table ? defaultRouteOf(graph, table) : { via: 'other' };
  return via === 'other' ? '' : via === 'internet gateway' ? 'public ' : 'private ';
}

function subnetsByComponent(components: Components): Map<Component, Component[]> {
  const { graph } = components;
  const found = new Map<Component, Component[]>();
  const add = ({ resource, subnetIds, groupIds = [] }: Pick<Host, 'resource' | 'subnetIds' | 'groupIds'>): void => {
    const component = components.of(resource);
    if (!component) return;
    const subnets = subnetIds.flatMap((id) => components.named('subnet', id, resource.made.region) ?? []);
    // A subnet that exists already is in the VPC of the security groups that are used in it.
    const vpc = groupIds
      .map((id) => components.all.get(components.of(graph.peek('security group', id))?.parent ?? ''))
      .find((parent) => parent?.type === 'VPC');
    if (vpc) for (const one of [component, ...subnets.filter(({ ownStep }) => !ownStep)]) one.parent = vpc.id;
    if (subnets.length > 0) found.set(component, [...new Set([...(found.get(component) ?? []), ...subnets])]);
  };
  for (const host of hostsIn(graph)) add(host);
  for (const resource of graph.all('NAT gateway'))
    add({ resource, subnetIds: textsAt(resource.params, 'subnet-id'), groupIds: [] });
  for (const resource of graph.all('EKS cluster'))
    add({ resource, subnetIds: textsAt(resource.params, 'resources-vpc-config', 'subnetIds'), groupIds: [] });
  for (const member of graph.all('database')) {
    const cluster = components.of(graph.peek('database cluster', textAt(member.params, 'db-cluster-identifier')));
    const [component, subnets] = [components.of(member), cluster && found.get(cluster)];
    if (component && subnets) found.set(component, subnets);
  }
  return found;
}

/** What spans subnets is drawn once, in a box around all of them. */
function placeInSubnets(components: Components, subnetsOf: Map<Component, Component[]>): void {
  const tiers = new Map<Component, Set<Component>>();
  for (const subnets of subnetsOf.values()) {
    const tier = new Set(subnets.flatMap((subnet) => [...(tiers.get(subnet) ?? [subnet])]));
    for (const subnet of tier) tiers.set(subnet, tier);
  }
  for (const tier of new Set(tiers.values())) {
    const subnets = [...tier];
    const [first, second] = subnets;
    if (!first || !second) continue;
    const isAlike = subnets.every(({ type }) => type === first.type);
    const { id } = components.add({
      ...{ id: `across ${first.id}`, role: 'area', name: '', parent: first.parent, steps: [] },
      type: `Across ${subnets.length} ${isAlike ? first.type : 'subnet'}s`,
    });
    for (const subnet of subnets) subnet.parent = id;
  }
  for (const [component, [first, ...others]] of subnetsOf) {
    if (!first) continue;
    component.parent = others.length > 0 ? first.parent : first.id;
    if (others.length > 0 && others.length + 1 < (tiers.get(first)?.size ?? 0))
      component.detail = [`in ${others.length + 1} of them`, component.detail].filter(Boolean).join(' · ');
  }
}
