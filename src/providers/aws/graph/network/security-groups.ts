import ipaddr from 'ipaddr.js';
import type { Json } from '../../../../base/json.ts';
import { addStep, type Gap, the } from '../finding.ts';
import type { Change, Graph, Resource } from '../graph.ts';
import { every, type Maybe, some } from '../policy/match.ts';
import { hasUnknownPart, textAt, textsAt, valuesAt } from '../values.ts';
import { groupsOf, type Host, subnetsOf } from './hosts.ts';

export interface GroupRule {
  protocol: string;
  /** NaN where a port is not known. */
  from: number;
  to: number;
  /** The other end. A rule with neither is for IPv6, or for a prefix list. */
  range?: string;
  groupId?: string;
}

function portsOf(protocol: string, from: string | undefined, to = from): Pick<GroupRule, 'protocol' | 'from' | 'to'> {
  const isAll = ['-1', 'all'].includes(protocol) || from === undefined || ['-1', 'all'].includes(from);
  return { protocol: protocol.toLowerCase(), from: isAll ? 0 : Number(from), to: isAll ? 65535 : Number(to) };
}

const UNREADABLE: GroupRule = { protocol: 'all', from: Number.NaN, to: Number.NaN };

function rulesInPermission(permission: Json): GroupRule[] {
  if (typeof permission !== 'object') return [UNREADABLE];
  const given = (key: string): string | undefined => textAt(permission, key);
  const ports = portsOf(given('IpProtocol') ?? '', given('FromPort'), given('ToPort'));
  const groupIds = valuesAt(permission, 'UserIdGroupPairs').map(
    (pair) => textAt(pair, 'GroupId') ?? textAt(pair, 'GroupName'),
  );
  return [
    ...textsAt(permission, 'IpRanges', 'CidrIp').map((range) => ({ ...ports, range })),
    ...groupIds.map((groupId) => ({ ...ports, groupId })),
    ...[...valuesAt(permission, 'Ipv6Ranges'), ...valuesAt(permission, 'PrefixListIds')].map(() => ports),
  ];
}

function rulesInChange({ params }: Change): GroupRule[] {
  const either = (...flags: string[]): string | undefined => flags.map((flag) => textAt(params, flag)).find(Boolean);
  const protocol = either('protocol', 'ip-protocol');
  const listed = valuesAt(params, 'ip-permissions').flatMap(rulesInPermission);
  if (protocol === undefined) return listed.length > 0 ? listed : [UNREADABLE];
  const [from, to] = either('port')?.split(/(?<=\d)-/) ?? [either('from-port'), either('to-port')];
  const [range, groupId] = [either('cidr', 'cidr-ip'), either('source-group', 'source-security-group-name')];
  return [{ ...portsOf(protocol, from, to), range, groupId }];
}

const changesOf = (graph: Graph, group: Resource, title: string): Change[] =>
  ['group-id', 'group-name'].flatMap((flag) => graph.about(group, title, flag));

export const ingressRulesOf = (graph: Graph, group: Resource): GroupRule[] =>
  changesOf(graph, group, 'ec2 authorize-security-group-ingress').flatMap(rulesInChange);

/** A new group lets everything out, until that rule is revoked. */
function egressRulesOf(graph: Graph, group: Resource): GroupRule[] {
  const isRevoked = changesOf(graph, group, 'ec2 revoke-security-group-egress')
    .flatMap(rulesInChange)
    .some(({ range, from, to }) => range === '0.0.0.0/0' && to - from === 65535);
  const added = changesOf(graph, group, 'ec2 authorize-security-group-egress').flatMap(rulesInChange);
  return isRevoked ? added : [{ protocol: 'all', from: 0, to: 65535, range: '0.0.0.0/0' }];
}

export interface Port {
  /** NaN if it is not known, which any rule may then cover. */
  number: number;
  protocol?: 'tcp' | 'udp';
}

const PROTOCOLS = { tcp: ['tcp', '6'], udp: ['udp', '17'] };

function coversPort({ protocol, from, to }: GroupRule, { number, protocol: wanted = 'tcp' }: Port): Maybe {
  if (!['-1', 'all', ...PROTOCOLS[wanted]].includes(protocol) && !/[<>]/.test(protocol)) return false;
  return Number.isNaN(from + to + number) ? undefined : from <= number && number <= to;
}

const parseRange = (text: string | undefined): [ipaddr.IPv4, number] | undefined =>
  text !== undefined && ipaddr.IPv4.isValidCIDRFourPartDecimal(text) ? ipaddr.IPv4.parseCIDR(text) : undefined;

export function isPublicRange(text: string | undefined): boolean {
  const range = parseRange(text);
  return range !== undefined && (range[1] < 8 || range[0].range() === 'unicast');
}

function coversPeer(graph: Graph, { range, groupId }: GroupRule, peer: Host): Maybe {
  if (groupId !== undefined) {
    const group = graph.peek('security group', groupId);
    const isSame = (other: Resource | undefined): Maybe =>
      other ? other === group || (!group && hasUnknownPart(groupId) ? undefined : false) : undefined;
    // A group that the plan makes is not one of a peer that names others.
    if (group?.made.step !== undefined && peer.groupIds?.length)
      return peer.groupIds.some((id) => graph.peek('security group', id) === group);
    return peer.groupIds?.includes(groupId) || some(groupsOf(graph, peer).map(isSame));
  }
  const allowed = parseRange(range);
  if (!allowed || allowed[1] === 0) return allowed && true;
  const overlaps = (subnet: Resource | undefined): Maybe => {
    const own = parseRange(textAt(subnet?.params, 'cidr-block'));
    return own?.[0].match(allowed[0], Math.min(own[1], allowed[1]));
  };
  return peer.subnetIds.length === 0 ? undefined : some(subnetsOf(graph, peer).map(overlaps));
}

function lets(graph: Graph, host: Host, rulesOf: typeof ingressRulesOf, port: Port, peer?: Host): Maybe {
  const groups = groupsOf(graph, host);
  const ruleLets = (rule: GroupRule): Maybe => {
    const covers = coversPort(rule, port);
    return covers === false || !peer ? covers : every([covers, coversPeer(graph, rule, peer)]);
  };
  // A network load balancer may have no group.
  if (groups.length === 0) return true;
  return some(
    groups.map((group) => (group && !group.isUncertain ? some(rulesOf(graph, group).map(ruleLets)) : undefined)),
  );
}

/** Whether a host's groups admit a peer, or with no peer anyone at all, on a port. */
export const admits = (graph: Graph, host: Host, port: Port, peer?: Host): Maybe =>
  lets(graph, host, ingressRulesOf, port, peer);

function ruleGap(graph: Graph, host: Host, direction: 'ingress' | 'egress', port: Port, peer: Host | string): Gap {
  const [group] = groupsOf(graph, host);
  const [other] = typeof peer === 'string' ? [] : groupsOf(graph, peer);
  const source = other ? `--source-group ${other.handle}` : `--cidr ${typeof peer === 'string' ? peer : '…'}`;
  const number = Number.isNaN(port.number) ? '…' : port.number;
  const end = other ? ` ${direction === 'ingress' ? 'from' : 'to'} ${other.handle}` : '';
  const what = Number.isNaN(port.number) ? 'any port' : `port ${number}`;
  return {
    why: `${group ? the(group) : 'its security group'} has no rule that lets ${what} ${direction === 'ingress' ? 'in' : 'out'}${end}`,
    fix: addStep(
      `ec2 authorize-security-group-${direction} --group-id ${group?.handle ?? '…'} --protocol ${port.protocol ?? 'tcp'} --port ${number} ${source}`,
    ),
  };
}

/** Why nobody may connect to a port. `range` is the source that the fix suggests. */
export const closedPortGap = (graph: Graph, host: Host, port: Port, range: string): Gap | undefined =>
  admits(graph, host, port) === false ? ruleGap(graph, host, 'ingress', port, range) : undefined;

/** Even from inside its VPC, a public address is reached from a public one. */
export function closedToInternetGap(graph: Graph, host: Host, port: Port): Gap | undefined {
  const publicRulesOf: typeof ingressRulesOf = (_, group) =>
    ingressRulesOf(graph, group).filter(({ range }) => !parseRange(range) || isPublicRange(range));
  return lets(graph, host, publicRulesOf, port) === false
    ? ruleGap(graph, host, 'ingress', port, '0.0.0.0/0')
    : undefined;
}

/** Why security groups keep one host from a port of another. */
export function connectionGap(graph: Graph, from: Host, to: Host, port: Port): Gap | undefined {
  if (admits(graph, to, port, from) === false) return ruleGap(graph, to, 'ingress', port, from);
  return lets(graph, from, egressRulesOf, port, to) === false ? ruleGap(graph, from, 'egress', port, to) : undefined;
}

/** Why a host's groups let it fetch nothing from the web. */
export function egressGap(graph: Graph, host: Host): Gap | undefined {
  const isClosed = [443, 80].every((number) => lets(graph, host, egressRulesOf, { number }) === false);
  return isClosed ? ruleGap(graph, host, 'egress', { number: 443 }, '0.0.0.0/0') : undefined;
}
