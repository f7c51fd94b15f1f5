import { step } from './plans.ts';
import { levelIn, levelTag } from './shared-account-resources.ts';

const tagsFlag = (noun, name) =>
  `--tag-specifications ResourceType=${noun},Tags=[{Key=Name,Value=${name}},{Key=level,Value=1}]`;

/**
 * A type that is found by its Name tag. Names need not be unique, so the run's resource may stand beside the
 * colleague's: it is then read as `twin`, and the colleague keeps to their own.
 */
function tagged(noun, { list, id, command, produces = {}, request, partOf, add, removePart, uses }) {
  const findAll = async ({ aws, name }) => {
    const reply = await aws(`ec2 describe-${noun}s`, { Filters: [{ Name: 'tag:Name', Values: [name] }] });
    return reply[list].sort((a, b) => Number(levelIn(b.Tags)) - Number(levelIn(a.Tags)));
  };
  const find = async (it) => (await findAll(it))[0];
  return {
    uses,
    ids: async (it) => (await findAll(it)).map((found) => found[id]),
    step: (it) => step(`ec2 create-${noun} ${command(it)} ${tagsFlag(noun, it.name)}`, produces),
    async read(it) {
      const [found, twin] = await findAll(it);
      if (!found) return {};
      return { setting: levelIn(found.Tags), part: await partOf?.(it, found), twin: twin && levelIn(twin.Tags) };
    },
    create: (it, n) =>
      it.aws(`ec2 create-${noun}`, {
        ...request(it, n),
        TagSpecifications: [{ ResourceType: noun, Tags: [{ Key: 'Name', Value: it.name }, ...levelTag(n)] }],
      }),
    change: async (it, n) => it.aws('ec2 create-tags', { Resources: [(await find(it))[id]], Tags: levelTag(n) }),
    add: add && (async (it) => add(it, await find(it))),
    async remove(it) {
      const found = await find(it);
      const part = await partOf?.(it, found);
      if (part) await removePart?.(it, part);
      await it.aws(`ec2 delete-${noun}`, { [id]: found[id] });
    },
  };
}

const vpc = {
  list: 'Vpcs',
  id: 'VpcId',
  command: () => '--cidr-block 10.1.0.0/16',
  request: (_, n) => ({ CidrBlock: `10.${n}.0.0/16` }),
  partOf: async ({ aws }, { VpcId }) =>
    (await aws('ec2 describe-subnets', { Filters: [{ Name: 'vpc-id', Values: [VpcId] }] })).Subnets[0]?.SubnetId,
  add: ({ aws }, { VpcId, CidrBlock }) => aws('ec2 create-subnet', { VpcId, CidrBlock }),
  removePart: ({ aws }, SubnetId) => aws('ec2 delete-subnet', { SubnetId }),
};

const { step: createVpc, read: readVpc } = tagged('vpc', {
  ...vpc,
  partOf: undefined,
  produces: { VPC: '$.Vpc.VpcId' },
});

export const portRule = (port, Description) => ({
  IpProtocol: 'tcp',
  FromPort: port,
  ToPort: port,
  IpRanges: [{ CidrIp: '10.0.0.0/8', Description }],
});

/** More entries like those of `RESOURCES`. */
export const NETWORK = {
  vpc: tagged('vpc', vpc),
  'vpc of the subnet': { step: createVpc, read: readVpc },
  subnet: tagged('subnet', {
    uses: 'vpc of the subnet',
    list: 'Subnets',
    id: 'SubnetId',
    command: () => '--vpc-id <VPC> --cidr-block 10.1.1.0/24',
    request: ({ older }, n) => ({ VpcId: older.vpc, CidrBlock: `10.0.${n}.0/24` }),
  }),
  'security group': tagged('security-group', {
    list: 'SecurityGroups',
    id: 'GroupId',
    command: ({ name, older }) => `--group-name ${name} --description 1 --vpc-id ${older.vpc}`,
    request: ({ name, older }, n) => ({ GroupName: name, Description: `${n}`, VpcId: older.vpc }),
    partOf: (_, { IpPermissions }) => IpPermissions[0]?.FromPort,
    add: ({ aws }, { GroupId }) =>
      aws('ec2 authorize-security-group-ingress', { GroupId, IpPermissions: [portRule(22, 'theirs')] }),
  }),
};
