import type { Finding } from '../../../base/events.ts';
import { type GraphRule, readable } from './finding.ts';
import type { Graph } from './graph.ts';
import { apiKeys, httpRoutes, restMethods } from './rules/apis.ts';
import { dataStores, mountTargets } from './rules/data-stores.ts';
import {
  balancerTargets,
  listenerPorts,
  publicBalancers,
  publicDatabases,
  publicInstances,
  publicServices,
  targetTypes,
} from './rules/inbound.ts';
import { bucketEvents, missingParts, replicatedBuckets, scalingPolicies } from './rules/missing-parts.ts';
import { neverMade } from './rules/names.ts';
import { outbound } from './rules/outbound.ts';
import { encryptedTargets, functionUrls, objectActions, permissions, trust } from './rules/permissions.ts';
import {
  addresses,
  dnsNames,
  gatewayEndpoints,
  gateways,
  peerings,
  routeTables,
  subnetRoutes,
  twoZones,
} from './rules/routing.ts';
import { unconnectedSources, unmappedSources } from './rules/unused-grants.ts';
import { inventedIds, retiredRuntimes } from './rules/values.ts';

// One missing step often breaks several things. Those that say most about the result come first, and the rest are dropped.
const RULES: GraphRule[] = [
  ...[
    publicBalancers,
    listenerPorts,
    publicInstances,
    publicServices,
    publicDatabases,
    targetTypes,
    balancerTargets,
    dataStores,
    mountTargets,
    outbound,
  ],
  ...[trust, permissions, encryptedTargets, functionUrls, objectActions],
  ...[gateways, subnetRoutes, routeTables, addresses, peerings, dnsNames, gatewayEndpoints, twoZones],
  ...[neverMade, missingParts, restMethods, httpRoutes, apiKeys, scalingPolicies, bucketEvents, replicatedBuckets],
  ...[unconnectedSources, unmappedSources, inventedIds, retiredRuntimes],
];

export function findingsIn(graph: Graph): Finding[] {
  const reported = new Set<string>();
  return RULES.flatMap((rule) => rule(graph)).flatMap(({ at: { step }, issue }) => {
    const [message, hint] = [readable(issue.message, graph), readable(issue.hint ?? '', graph)];
    // A hint with flags names one particular step, wherever it is given.
    const keys = [message, hint.startsWith('add ') && /--|<[A-Z]/.test(hint) ? hint : `${step} ${hint}`];
    if (step === undefined || keys.some((key) => reported.has(key))) return [];
    for (const key of keys) reported.add(key);
    return { step, ...issue, message, hint };
  });
}
