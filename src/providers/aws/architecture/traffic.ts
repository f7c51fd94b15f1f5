import type { Component, Connection } from '../../architecture.ts';
import type { Graph } from '../graph/graph.ts';
import { forwardings, listenersOf, targetsOf } from '../graph/network/balancers.ts';
import { APPS, addressGap, groupsOf, type Host, knownSubnetsOf } from '../graph/network/hosts.ts';
import { defaultRouteOf, tableOf } from '../graph/network/routes.ts';
import { type GroupRule, ingressRulesOf, isPublicRange } from '../graph/network/security-groups.ts';
import { textsAt } from '../graph/values.ts';
import type { Components } from './components.ts';
import { hostsIn } from './placement.ts';

/** A connection whose ends may not be drawn. */
export interface Link extends Omit<Connection, 'from' | 'to'> {
  from: Component | undefined;
  to: Component | undefined;
}

export const INTERNET: Component = { id: 'internet', role: 'outside', type: '', name: 'Internet', steps: [] };

const portsOf = ({ from, to }: GroupRule): string =>
  Number.isNaN(from + to) ? '' : to - from === 65535 ? 'all ports' : from === to ? String(from) : `${from}–${to}`;

const listed = (ports: string[]): string => [...new Set(ports)].filter(Boolean).join(', ');

const rulesOf = (graph: Graph, host: Host): GroupRule[] =>
  groupsOf(graph, host).flatMap((group) => (group ? ingressRulesOf(graph, group) : []));

function fromInternet(components: Components): Link[] {
  const { graph } = components;
  const open = hostsIn(graph).flatMap((host): Link[] => {
    const to = components.of(host.resource);
    const listeners = listenersOf(graph, host.resource).flatMap(({ params }) => textsAt(params, 'port'));
    const rules = rulesOf(graph, host).filter(({ range }) => isPublicRange(range));
    const isClosed = knownSubnetsOf(graph, host).some((subnet) => addressGap(graph, host, subnet));
    const groups = groupsOf(graph, host);
    const isOpenToIpv6 = groups.some(
      (group) => group && graph.users(group).some(({ params }) => JSON.stringify(params).includes('::/0')),
    );
    // The rules of a group that exists already are not known, and a load balancer may have no group.
    const mayAdmit = listeners.length > 0 && (groups.length === 0 || groups.includes(undefined));
    if (host.publicAddress === false || isClosed || !(rules.length > 0 || isOpenToIpv6 || mayAdmit)) return [];
    return [
      { from: INTERNET, to, kind: 'traffic', label: listed(listeners.length > 0 ? listeners : rules.map(portsOf)) },
    ];
  });
  const endpoints = [
    ...graph
      .all('distribution', 'HTTP API', 'REST API')
      .filter(({ params }) => !textsAt(params, 'endpoint-configuration', 'types').includes('PRIVATE'))
      .map(({ made }) => made),
    ...graph.titled('lambda create-function-url-config'),
  ];
  return [...open, ...endpoints.map((at): Link => ({ from: INTERNET, to: components.changedBy(at), kind: 'traffic' }))];
}

const throughBalancers = (components: Components): Link[] =>
  forwardings(components.graph).flatMap(({ at, balancer, group }) =>
    targetsOf(components.graph, group).map(({ resource, port }) => ({
      from: components.of(balancer) ?? components.changedBy(at),
      to: components.of(resource),
      kind: 'traffic',
      label: Number.isNaN(port) ? undefined : String(port),
    })),
  );

/** A rule that admits another security group shows who is meant to call. */
function betweenHosts(components: Components): Link[] {
  const { graph } = components;
  const hosts = hostsIn(graph);
  const callers = hosts.filter(({ resource }) => [...APPS, 'database proxy'].includes(resource.type));
  return hosts.flatMap((host) => {
    const own = groupsOf(graph, host);
    return rulesOf(graph, host).flatMap((rule) => {
      const group = graph.peek('security group', rule.groupId);
      // The members of a group that admits itself would each get an arrow to every other.
      if (!group || (own.includes(group) && [...APPS, 'load balancer'].includes(host.resource.type))) return [];
      return callers
        .filter((caller) => groupsOf(graph, caller).includes(group))
        .map(
          (caller): Link => ({
            ...{ from: components.of(caller.resource), to: components.of(host.resource) },
            ...{ kind: 'traffic', label: portsOf(rule) },
          }),
        );
    });
  });
}

function routesOut(components: Components): Link[] {
  const { graph } = components;
  const gatewayOf = new Map(
    graph.all('subnet').map((subnet) => {
      const table = tableOf(graph, subnet);
      const route = table && defaultRouteOf(graph, table);
      return [components.of(subnet), route && 'gateway' in route ? route.gateway : undefined];
    }),
  );
  return [...gatewayOf].map(([subnet, gateway]): Link => {
    const outer = components.all.get(subnet?.parent ?? '');
    const isShared = [...gatewayOf].every(([other, its]) => other?.parent !== outer?.id || its === gateway);
    return { from: isShared && outer?.role === 'area' ? outer : subnet, to: components.of(gateway), kind: 'route' };
  });
}

export const trafficOf = (components: Components): Link[] =>
  [fromInternet, throughBalancers, betweenHosts, routesOut].flatMap((links) => links(components));
