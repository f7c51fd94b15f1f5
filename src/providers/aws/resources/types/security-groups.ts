import type { IpPermission } from '@aws-sdk/client-ec2';
import { own } from '../../../../base/json.ts';
import { known } from '../client.ts';
import { type EntriesDefinition, entries, resource } from '../definition.ts';
import { filters } from './vpc.ts';

type Direction = 'inbound' | 'outbound';

/** The CLI has flags of its own for a single rule. */
interface RulesRequest {
  GroupId?: string;
  GroupName?: string;
  IpPermissions?: IpPermission[];
  IpProtocol?: string;
  FromPort?: number;
  ToPort?: number;
  CidrIp?: string;
  Protocol?: string;
  Port?: string;
  Cidr?: string;
  SourceGroup?: string;
}

const PROTOCOLS: Record<string, string> = { '6': 'tcp', '17': 'udp', '1': 'icmp', all: '-1' };

/** One rule for each source, since that is how AWS stores and compares them. */
function split(direction: Direction, permissions: IpPermission[]): [string, IpPermission][] {
  return permissions.flatMap((rule) => {
    const IpProtocol = own(PROTOCOLS, String(rule.IpProtocol)) ?? String(rule.IpProtocol).toLowerCase();
    const ports =
      IpProtocol === '-1' ? undefined : { FromPort: Number(rule.FromPort ?? -1), ToPort: Number(rule.ToPort ?? -1) };
    const traffic = ports ? `${IpProtocol} ${ports.FromPort}-${ports.ToPort}` : 'all';
    const entry = (source: string | undefined, part: IpPermission): [string, IpPermission] => [
      `${direction} ${traffic} ${source}`,
      { IpProtocol, ...ports, ...part },
    ];
    const { IpRanges = [], Ipv6Ranges = [], PrefixListIds = [], UserIdGroupPairs = [] } = rule;
    return [
      ...IpRanges.map((one) => entry(one.CidrIp, { IpRanges: [one] })),
      ...Ipv6Ranges.map((one) => entry(one.CidrIpv6, { Ipv6Ranges: [one] })),
      ...PrefixListIds.map((one) => entry(one.PrefixListId, { PrefixListIds: [one] })),
      ...UserIdGroupPairs.map(({ GroupId, Description }) =>
        entry(GroupId, { UserIdGroupPairs: [{ GroupId, Description }] }),
      ),
    ];
  });
}

function askedBy(request: RulesRequest): IpPermission[] {
  const { IpPermissions, Protocol, IpProtocol = Protocol, Port, Cidr, CidrIp = Cidr, SourceGroup } = request;
  if (IpPermissions !== undefined) return IpPermissions;
  const isEveryPort = /^(-1|all)$/.test(String(Port)) && IpProtocol !== 'icmp';
  const [first, last = IpProtocol === 'icmp' ? -1 : first] = (
    isEveryPort ? '0-65535' : String(Port ?? request.FromPort ?? -1)
  ).split(/(?<=\d)-/);
  return [
    {
      ...{ IpProtocol, FromPort: Number(first), ToPort: Number(request.ToPort ?? last) },
      IpRanges: CidrIp === undefined ? [] : [{ CidrIp }],
      UserIdGroupPairs: SourceGroup === undefined ? [] : [{ GroupId: SourceGroup }],
    },
  ];
}

type Rules = Omit<EntriesDefinition<'ec2', RulesRequest, IpPermission, IpPermission>, 'keys' | 'parent'> & {
  parent: { noun: string; key: 'GroupId' };
};

/** Rules of a security group, added or taken away. */
const rules = (direction: Direction, adds: boolean): Rules => ({
  noun: `${direction}-rules`,
  parent: { noun: 'security-group', key: 'GroupId' },
  async find(aws, { GroupId, GroupName }) {
    const input = GroupId ? { GroupIds: [GroupId] } : { GroupNames: [known(GroupName)] };
    const [group] = await aws.list('describeSecurityGroups', input, 'SecurityGroups');
    return group && ((direction === 'inbound' ? group.IpPermissions : group.IpPermissionsEgress) ?? []);
  },
  entriesIn: (found) => split(direction, found),
  wantedEntries: (request) => split(direction, askedBy(request)).map(([key, rule]) => [key, adds ? rule : null]),
  // A rule goes with its group, but one that names another group would keep that group from going.
  blocksRemoval: (request) => adds && askedBy(request).some(({ UserIdGroupPairs }) => UserIdGroupPairs?.length),
  write(aws, { put, remove }, { GroupId, GroupName }) {
    const [added, removed] = [put, remove].map((list) => ({
      GroupId,
      GroupName,
      IpPermissions: list.map(([, rule]) => rule),
    }));
    const isInbound = direction === 'inbound';
    return [
      removed &&
        remove.length > 0 &&
        aws.step(isInbound ? 'revokeSecurityGroupIngress' : 'revokeSecurityGroupEgress', removed),
      added &&
        put.length > 0 &&
        aws.step(isInbound ? 'authorizeSecurityGroupIngress' : 'authorizeSecurityGroupEgress', added),
    ];
  },
});

const DEFAULT_RULES = ['outbound all 0.0.0.0/0', 'outbound all ::/0'];

export const SECURITY_GROUPS = [
  resource('ec2', 'createSecurityGroup', {
    keys: ['GroupName', 'VpcId'],
    find: (aws, { GroupName, VpcId }) =>
      aws.list(
        'describeSecurityGroups',
        { Filters: filters({ 'group-name': known(GroupName), 'vpc-id': VpcId }) },
        'SecurityGroups',
      ),
    get: (aws, id) => aws.list('describeSecurityGroups', { GroupIds: [id] }, 'SecurityGroups'),
    id: 'GroupId',
    isRemovedLast: true,
    parts: async (_, { IpPermissions = [], IpPermissionsEgress = [] }) =>
      [...split('inbound', IpPermissions), ...split('outbound', IpPermissionsEgress)]
        .map(([key]) => key)
        .filter((key) => !DEFAULT_RULES.includes(key)),
    remove: (aws, { GroupId }) => [aws.step('deleteSecurityGroup', { GroupId: known(GroupId) })],
  }),
  entries('ec2', 'authorizeSecurityGroupIngress', { ...rules('inbound', true), keys: ['GroupName'] }),
  entries('ec2', 'authorizeSecurityGroupEgress', rules('outbound', true)),
  entries('ec2', 'revokeSecurityGroupIngress', { ...rules('inbound', false), keys: ['GroupName'] }),
  entries('ec2', 'revokeSecurityGroupEgress', rules('outbound', false)),
];
