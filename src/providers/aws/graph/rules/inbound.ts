import { warning } from '../../../cloud.ts';
import { type Gap, type GraphFinding, type GraphRule, incomplete, latest, the } from '../finding.ts';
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
import {
  closedPortGap,
  closedToInternetGap,
  connectionGap,
  type GroupRule,
  ingressRulesOf,
  isPublicRange,
  type Port,
} from '../network/security-groups.ts';
import { textAt, textsAt, valuesAt } from '../values.ts';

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
        host.publicAddress
          ? closedToInternetGap(graph, host, portOf(listener))
          : closedPortGap(graph, host, portOf(listener), '…'),
      ),
    );
  });

export const publicDatabases: GraphRule = (graph) =>
  newHosts(graph, 'database').flatMap((host) =>
    host.publicAddress ? fromInternet(host, subnetGaps(graph, host)) : [],
  );

const WEB_SERVER = /\b(nginx|httpd|apache2|caddy|http\.server)(?![\w-])/;

const rulesOf = (graph: Graph, host: Host): GroupRule[] =>
  groupsOf(graph, host).flatMap((group) => (group ? ingressRulesOf(graph, group) : []));

/** A group that is open to the internet says that an instance is public only if nothing else is in it. */
function isMeantPublic(graph: Graph, host: Host): boolean {
  if (typeof host.publicAddress === 'boolean') return host.publicAddress;
  const isShared = groupsOf(graph, host).some(
    (group) =>
      group && graph.users(group).some((user) => user !== host.resource.made && /^elb|run-instances/.test(user.title)),
  );
  const [subnet] = knownSubnetsOf(graph, host);
  const isServing = WEB_SERVER.test(host.script ?? '') && subnet !== undefined && assignsPublicAddresses(graph, subnet);
  return isServing || (!isShared && rulesOf(graph, host).some(({ range }) => isPublicRange(range)));
}

/** One that is behind a load balancer may have a public address only to reach out. */
export const publicInstances: GraphRule = (graph) =>
  newHosts(graph, 'instance').flatMap((host) => {
    if (graph.users(host.resource).some(({ title }) => title.startsWith('elb')) || !isMeantPublic(graph, host))
      return [];
    const [subnet] = knownSubnetsOf(graph, host);
    const rules = rulesOf(graph, host);
    // Which port a server listens on is not known, so any rule but one for SSH may be the right one.
    const isWebClosed = WEB_SERVER.test(host.script ?? '') && rules.every(({ from, to }) => from === 22 && to === 22);
    const isSshOnly = textAt(host.settings, 'key-name') && valuesAt(host.settings, 'iam-instance-profile').length === 0;
    return fromInternet(host, [
      ...subnetGaps(graph, host),
      subnet && addressGap(graph, host, subnet),
      isWebClosed ? closedPortGap(graph, host, { number: 80 }, '0.0.0.0/0') : undefined,
      isSshOnly && !isWebClosed && rules.length === 0 ? closedPortGap(graph, host, { number: 22 }, '…') : undefined,
    ]);
  });

/** A service that maps a port, and has a public address and no load balancer, is there to be called. */
export const publicServices: GraphRule = (graph) =>
  newHosts(graph, 'service').flatMap((host) => {
    const [port] = textsAt(host.settings, 'container-definitions', 'portMappings', 'containerPort');
    const isDirect = host.publicAddress === true && valuesAt(host.resource.params, 'load-balancers').length === 0;
    return isDirect && port && rulesOf(graph, host).length === 0
      ? fromInternet(host, [closedPortGap(graph, host, { number: Number(port) }, '…')])
      : [];
  });

/** Tasks with their own network interface are registered by address. */
export const targetTypes: GraphRule = (graph) =>
  graph
    .created('target group')
    .filter((group) => (textAt(group.params, 'target-type') ?? 'instance') === 'instance')
    .filter((group) =>
      targetsOf(graph, group).some(
        ({ resource }) => resource?.type === 'service' && valuesAt(resource.params, 'network-configuration').length > 0,
      ),
    )
    .map((group) =>
      incomplete(group.made, `${the(group)} takes instances, and its service has tasks`, 'give it --target-type ip'),
    );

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
