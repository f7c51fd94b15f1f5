import { own } from '../../../base/json.ts';
import { type ApiCall, textsAt, textsOf, valuesAt } from './api-call.ts';
import { launchTemplatesOf } from './pass-role.ts';

// What a call takes from, or gives back to, the quotas that a new account meets first.

export interface Quota {
  name: string;
  service: string;
  code: string;
  /** The read of EC2 that lists what counts against it, and the member with the list. Absent for vCPUs. */
  listedBy?: [operation: string, member: string];
}

const VPCS: Quota = { name: 'VPCs', service: 'vpc', code: 'L-F678F1CE', listedBy: ['describe-vpcs', 'Vpcs'] };
const GATEWAYS: Quota = {
  name: 'internet gateways',
  service: 'vpc',
  code: 'L-A4707A72',
  listedBy: ['describe-internet-gateways', 'InternetGateways'],
};
const ADDRESSES: Quota = {
  name: 'Elastic IPs',
  service: 'ec2',
  code: 'L-0263D0A3',
  listedBy: ['describe-addresses', 'Addresses'],
};

const COUNTED: Record<string, [Quota, number]> = {
  'ec2 create-vpc': [VPCS, 1],
  'ec2 create-default-vpc': [VPCS, 1],
  'ec2 delete-vpc': [VPCS, -1],
  'ec2 create-internet-gateway': [GATEWAYS, 1],
  'ec2 delete-internet-gateway': [GATEWAYS, -1],
  'ec2 allocate-address': [ADDRESSES, 1],
  'ec2 release-address': [ADDRESSES, -1],
};

const vcpus = (group: string, code: string, families: string[]): Quota & { families: string[] } => ({
  name: `on-demand vCPUs of ${group} instances`,
  service: 'ec2',
  code,
  families,
});

const VCPUS = [
  vcpus('standard', 'L-1216C47A', ['a', 'c', 'd', 'h', 'i', 'im', 'is', 'm', 'r', 't', 'z']),
  vcpus('G and VT', 'L-DB2E81BA', ['g', 'gr', 'vt']),
  vcpus('P', 'L-417A185B', ['p']),
  vcpus('F', 'L-74FC7D96', ['f']),
  vcpus('X', 'L-7295265B', ['x']),
  vcpus('Inf', 'L-1945791B', ['inf']),
  vcpus('Trn', 'L-2C3B7624', ['trn']),
  vcpus('DL', 'L-6E869C2A', ['dl']),
  vcpus('HPC', 'L-F7808C92', ['hpc']),
  vcpus('high-memory', 'L-43DA4232', ['u']),
];

export const vcpuQuotaOf = (instanceType: string): Quota | undefined =>
  VCPUS.find(({ families }) => families.includes(/^[a-z]*/.exec(instanceType)?.[0] ?? ''));

/** An amount of a quota; with `instanceType`, a number of such instances. */
export interface Use {
  quota: Quota;
  amount: number;
  instanceType?: string;
}

function launchedBy(call: ApiCall, earlier: ApiCall[]): { type?: string; amount?: string } | undefined {
  const template = launchTemplatesOf(call, earlier)?.at(-1);
  const isSpot = [call.request, template].some((one) => valuesAt(one, 'InstanceMarketOptions').length > 0);
  if (isSpot || textsOf(call, 'capacityType').includes('SPOT')) return undefined;
  const [type] = [...textsOf(call, 'InstanceType', 'instanceTypes'), ...textsAt(template, 'InstanceType')];
  switch (call.title) {
    // The launch succeeds with as few as its minimum.
    case 'ec2 run-instances':
      return { type, amount: textsOf(call, 'MinCount', 'Count')[0]?.replace(/:.*/, '') ?? '1' };
    case 'autoscaling create-auto-scaling-group':
      return call.request.MixedInstancesPolicy
        ? undefined
        : { type, amount: textsOf(call, 'DesiredCapacity', 'MinSize')[0] };
    case 'eks create-nodegroup':
      return { type: type ?? 't3.medium', amount: textsAt(call.request, 'scalingConfig', 'desiredSize')[0] ?? '2' };
    default:
      return undefined;
  }
}

/** `unknown`: it launches instances, and their type or number is not known. */
export function useOf(call: ApiCall, earlier: ApiCall[]): Use | 'unknown' | undefined {
  const [counted, change = 0] = own(COUNTED, call.title) ?? [];
  // Addresses that the account brought itself do not count.
  if (counted) return textsOf(call, 'PublicIpv4Pool').length > 0 ? undefined : { quota: counted, amount: change };
  const launched = launchedBy(call, earlier);
  const amount = Number(launched?.amount);
  if (!launched || amount === 0) return undefined;
  const { type: instanceType = '' } = launched;
  const quota = instanceType.includes('*') ? undefined : vcpuQuotaOf(instanceType);
  return quota && !Number.isNaN(amount) ? { quota, amount, instanceType } : 'unknown';
}
