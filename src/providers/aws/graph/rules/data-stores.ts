import { addStep, type Gap, type GraphFinding, type GraphRule, latest, the } from '../finding.ts';
import type { Graph, Resource } from '../graph.ts';
import { APPS, groupsOf, type Host, hostOf, knownSubnetsOf, newHosts, textsOf, vpcOfHost } from '../network/hosts.ts';
import { admits, closedPortGap, connectionGap, ingressRulesOf, type Port } from '../network/security-groups.ts';
import { idSymbolsIn, textAt, valuesAt } from '../values.ts';
import { unreachable } from './inbound.ts';

// Paths from an app to its database, cache or file system.

const ENGINE_PORTS: [RegExp, number][] = [
  [/postgres/i, 5432],
  [/mysql|mariadb|^aurora$/i, 3306],
  [/sqlserver/i, 1433],
  [/oracle/i, 1521],
  [/memcached/i, 11211],
  [/redis|valkey/i, 6379],
];

function portOf({ type, params }: Resource): Port {
  if (type === 'mount target') return { number: 2049 };
  if (type === 'VPC endpoint') return { number: textAt(params, 'service-name')?.includes('smtp') ? Number.NaN : 443 };
  const engine = textAt(params, 'engine') ?? textAt(params, 'engine-family') ?? (type === 'cache' ? 'redis' : '');
  return { number: Number(textAt(params, 'port') ?? ENGINE_PORTS.find(([pattern]) => pattern.test(engine))?.[1]) };
}

/** A member of a cluster, or a replica, has the network of its cluster. The Data API needs no network at all. */
function isConnectedTo(graph: Graph, { resource }: Host): boolean {
  const { type, params, made } = resource;
  if (type === 'database') return textAt(params, 'db-cluster-identifier') === undefined;
  if (type === 'VPC endpoint') return isAwsInterface(params);
  if (made.title === 'elasticache create-cache-cluster') return textAt(params, 'replication-group-id') === undefined;
  return [made, ...graph.users(resource)].every(
    (one) => one.title !== 'rds enable-http-endpoint' && textAt(one.params, 'enable-http-endpoint') !== 'true',
  );
}

const isAwsInterface = (params: Resource['params']): boolean =>
  textAt(params, 'vpc-endpoint-type') === 'Interface' && !textAt(params, 'service-name')?.includes('.vpce.');

const DATABASE_HOST = /([\w-]+)\.[a-z0-9]+\.[\w-]+\.rds\.amazonaws\.com/g;

const fileSystemsOf = (graph: Graph, app: Host): Resource[] =>
  textsOf(app)
    .flatMap(idSymbolsIn)
    .flatMap((id) => graph.peek('file system', id) ?? []);

/** The stores whose address an app is given. A secret's ARN is no address. */
function storesNamedBy(graph: Graph, app: Host): Resource[] {
  if (app.resource.type === 'database proxy')
    return graph
      .about(app.resource, 'rds register-db-proxy-targets', 'db-proxy-name')
      .flatMap(
        (at) =>
          graph.named('database', at, 'db-instance-identifiers') ??
          graph.named('database cluster', at, 'db-cluster-identifiers') ??
          [],
      );
  const texts = textsOf(app);
  const addresses = texts.flatMap((text) => text.match(/⟦\d+⟧\.\w*(Address|Endpoint)>/g) ?? []);
  return [
    ...addresses.flatMap(idSymbolsIn).flatMap((id) => graph.known(id)),
    ...fileSystemsOf(graph, app).flatMap((one) => graph.children(one, 'mount target', 'file-system-id')),
    ...texts
      .flatMap((text) => [...text.matchAll(DATABASE_HOST)])
      .flatMap(([, name]) => graph.find('database', name) ?? []),
  ];
}

function pathGap(graph: Graph, app: Host, store: Host): Gap | undefined {
  // Inside its VPC, even a public store's name gives its private address.
  if (store.publicAddress && (!vpcOfHost(graph, app) || vpcOfHost(graph, app) !== vpcOfHost(graph, store)))
    return undefined;
  if (app.resource.type === 'function' && valuesAt(app.resource.params, 'vpc-config').length === 0)
    return { why: 'the function is not in a VPC', fix: "give it --vpc-config with subnets in the store's VPC" };
  return connectionGap(graph, app, store, portOf(store.resource));
}

/** Where no app is given the address, a store should still admit someone: a range, or one of the apps beside it. */
function admissionGap(graph: Graph, store: Host, apps: Host[]): Gap | undefined {
  const port = portOf(store.resource);
  const vpc = vpcOfHost(graph, store);
  const beside = apps.filter((app) => vpc && vpcOfHost(graph, app) === vpc);
  const [first] = beside;
  const closed = closedPortGap(graph, store, port, '…');
  if (closed) return (first && connectionGap(graph, first, store, port)) ?? closed;
  const rules = groupsOf(graph, store).flatMap((group) => (group ? ingressRulesOf(graph, group) : []));
  // A group that nothing is in yet is meant for clients that come later.
  const isForOthers = rules.some(({ groupId }) => {
    const group = graph.peek('security group', groupId);
    return !group || graph.users(group).every(({ title }) => title.includes('security-group'));
  });
  const isShutOut = beside.every((app) => admits(graph, store, port, app) === false);
  return first && isShutOut && !isForOthers ? connectionGap(graph, first, store, port) : undefined;
}

/** A file system's name resolves only in the zones in which it has a mount target. */
export const mountTargets: GraphRule = (graph) =>
  graph.created('file system').length === 0
    ? []
    : newHosts(graph, ...APPS).flatMap((app) =>
        fileSystemsOf(graph, app).flatMap((fileSystem) => {
          const zoneOf = (subnet: Resource | undefined): string | undefined =>
            textAt(subnet?.params, 'availability-zone');
          const zones = graph
            .children(fileSystem, 'mount target', 'file-system-id')
            .map(({ made }) => zoneOf(graph.named('subnet', made, 'subnet-id')));
          const subnet = knownSubnetsOf(graph, app).find(
            (one) => zoneOf(one) !== undefined && !zones.includes(zoneOf(one)),
          );
          if (!subnet || zones.includes(undefined) || fileSystem.isUncertain) return [];
          return unreachable(app.resource.made, the(app.resource), fileSystem, {
            why: `it has no mount target in the zone of ${the(subnet)}`,
            fix: addStep(`efs create-mount-target --file-system-id ${fileSystem.handle} --subnet-id ${subnet.handle}`),
          });
        }),
      );

const STORES = ['database', 'database cluster', 'database proxy', 'cache', 'mount target', 'VPC endpoint'] as const;

export const dataStores: GraphRule = (graph) => {
  const stores = newHosts(graph, ...STORES).filter((store) => isConnectedTo(graph, store));
  const apps = newHosts(graph, ...APPS, 'database proxy');
  const named = new Set<Resource>();
  const direct = apps.flatMap((app) =>
    [...new Set(storesNamedBy(graph, app))].flatMap((resource): GraphFinding[] => {
      const cluster =
        resource.type === 'database'
          ? graph.named('database cluster', resource.made, 'db-cluster-identifier')
          : undefined;
      const store = hostOf(graph, cluster ?? resource);
      if (!store || !STORES.some((type) => type === resource.type) || !isConnectedTo(graph, store)) return [];
      named.add(store.resource);
      const at = latest(app.resource.made, store.resource.made);
      return unreachable(at, the(app.resource), store.resource, pathGap(graph, app, store));
    }),
  );
  const others = stores
    .filter(({ resource }) => !named.has(resource))
    .flatMap((store) => {
      const clients = apps.filter(({ resource }) => resource !== store.resource);
      return unreachable(store.resource.made, 'clients', store.resource, admissionGap(graph, store, clients));
    });
  return [...direct, ...others];
};
