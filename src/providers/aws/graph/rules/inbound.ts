import { warning } from '../../../cloud.ts';
import { type Gap, type GraphFinding, type GraphRule, latest, the } from '../finding.ts';
import type { Change, Graph, Resource } from '../graph.ts';
import { forwardings, listenersOf, targetsOf } from '../network/balancers.ts';
import {
  addressGap,
  assignsPublicAddresses,
  groupsOf,
  type Host,
  hostOf,
  knownSubnetsOf,
  newHosts,
  subnetsOf,
} from '../network/hosts.ts';
import { publicSubnetGap } from '../network/routes.ts';
import { closedPortGap, connectionGap, ingressRulesOf, isPublicRange, type Port } from '../network/security-groups.ts';
import { hasUnknownPart, textAt } from '../values.ts';

// Paths from the internet to what is meant to be public, and from a load balancer to its targets.

export const unreachable = (at: Change, from: string, to: Resource, gap: Gap | undefined): GraphFinding[] =>
  gap ? [{ at, issue: warning('graph/unreachable', `${from} cannot reach ${the(to)}: ${gap.why}`, gap.fix) }] : [];

const fromInternet = ({ resource }: Host, gaps: (Gap | undefined)[]): GraphFinding[] =>
  gaps.flatMap((gap) => unreachable(resource.made, 'the internet', resource, gap));

const subnetGaps = (graph: Graph, host: Host): (Gap | undefined)[] =>
  knownSubnetsOf(graph, host).map((subnet) => publicSubnetGap(graph, subnet));

const portOf = ({ params }: Resource, number = Number(textAt(params, 'port'))): Port => ({
  number,
  protocol: textAt(params, 'protocol') === 'UDP' ? 'udp' : 'tcp',
});

export const publicBalancers: GraphRule = (graph) =>
  newHosts(graph, 'load balancer').flatMap((host) =>
    host.publicAddress ? fromInternet(host, subnetGaps(graph, host)) : [],
  );

export const listenerPorts: GraphRule = (graph) =>
  graph.all('load balancer').flatMap((balancer) => {
    const host = hostOf(graph, balancer);
    if (!host || textAt(balancer.params, 'type') === 'gateway') return [];
    return listenersOf(graph, balancer).flatMap((listener) =>
      unreachable(
        listener.made,
        host.publicAddress ? 'the internet' : 'clients',
        balancer,
        closedPortGap(graph, host, portOf(listener), host.publicAddress ? '0.0.0.0/0' : '…'),
      ),
    );
  });

export const publicDatabases: GraphRule = (graph) =>
  newHosts(graph, 'database').flatMap((host) =>
    host.publicAddress ? fromInternet(host, subnetGaps(graph, host)) : [],
  );

const WEB_SERVER = /\b(nginx|httpd|apache2|caddy|http\.server)\b/;

/** One that is behind a load balancer may share a group with it, and may have a public address only to reach out. */
export const publicInstances: GraphRule = (graph) =>
  newHosts(graph, 'instance').flatMap((host) => {
    if (graph.users(host.resource).some(({ title }) => title.startsWith('elb'))) return [];
    const groups = groupsOf(graph, host);
    const rules = groups.flatMap((group) => (group ? ingressRulesOf(graph, group) : []));
    const isShared = groups.some((group) => group && graph.users(group).some(({ title }) => title.startsWith('elb')));
    // A range that the user gives is mostly their own address, but it may be a private one.
    const isOpened = !isShared && rules.some(({ range }) => isPublicRange(range));
    const isGivenRange = rules.some(({ range }) => range !== undefined && hasUnknownPart(range));
    const [subnet] = knownSubnetsOf(graph, host);
    const isWebServer = WEB_SERVER.test(host.script ?? '');
    const getsAddress =
      host.publicAddress === 'subnet' && subnet !== undefined && assignsPublicAddresses(graph, subnet);
    if (!isOpened && host.publicAddress !== true && !(getsAddress && isWebServer && rules.length === 0)) return [];
    const isForSsh = textAt(host.settings, 'key-name') !== undefined && !isGivenRange;
    const webPorts = [
      80,
      443,
      Number(/\b(?:http\.server|listen|Listen|-p) (\d{2,5})\b/.exec(host.script ?? '')?.[1] ?? 80),
    ];
    const closed = webPorts.map((number) => closedPortGap(graph, host, { number }, '0.0.0.0/0'));
    return fromInternet(host, [
      ...subnetGaps(graph, host),
      subnet && addressGap(graph, host, subnet),
      isWebServer && closed.every(Boolean) ? closed.at(-1) : undefined,
      isForSsh && !isWebServer && rules.length === 0 ? closedPortGap(graph, host, { number: 22 }, '…') : undefined,
    ]);
  });

const zonesOf = (graph: Graph, host: Host): (string | undefined)[] =>
  subnetsOf(graph, host).map((subnet) => textAt(subnet?.params, 'availability-zone'));

/** A load balancer sends nothing to a zone in which it has no subnet. */
function zoneGap(graph: Graph, balancer: Host, target: Host): Gap | undefined {
  const served = zonesOf(graph, balancer);
  const zones = [...served, ...zonesOf(graph, target)];
  const isComparable = zones.every(
    (zone) => zone !== undefined && zone.slice(0, -1) === zones[0]?.slice(0, -1) && !zone.endsWith('>'),
  );
  const outside = isComparable && served.length > 0 ? zones.find((zone) => !served.includes(zone)) : undefined;
  return outside === undefined
    ? undefined
    : { why: `it has no subnet in ${outside}`, fix: `give the load balancer a subnet in ${outside}` };
}

export const balancerTargets: GraphRule = (graph) =>
  forwardings(graph).flatMap(({ at, balancer, group }) => {
    const from = hostOf(graph, balancer);
    if (!from || group.isUncertain || textAt(group.params, 'protocol') === 'GENEVE') return [];
    // A network load balancer keeps the client's address, so a rule for any source may do.
    const isTransparent = textAt(from.resource.params, 'type') === 'network';
    const healthPort = Number(textAt(group.params, 'health-check-port'));
    return targetsOf(graph, group).flatMap((target) => {
      const to = target.resource?.type === 'function' ? undefined : hostOf(graph, target.resource);
      if (!to) return [];
      const ports = [portOf(group, target.port), ...(Number.isNaN(healthPort) ? [] : [{ number: healthPort }])];
      const gaps = ports.map((port) => {
        const gap = connectionGap(graph, from, to, port);
        return isTransparent ? closedPortGap(graph, to, port, '…') && gap : gap;
      });
      return [...gaps, zoneGap(graph, from, to)].flatMap((gap) =>
        unreachable(latest(target.at, at), the(from.resource), to.resource, gap),
      );
    });
  });
