import { asList, own } from '../../../base/json.ts';
import { type BilledStep, lengthOf, member, setting, textSetting } from './billed-step.ts';
import { byTime, byUse, type Charge, type Charges, NOT_KNOWN, unpriced } from './charge.ts';
import * as products from './products.ts';

export const publicAddresses = (count: number): Charge =>
  byTime('public IPv4 address', count, [products.PUBLIC_IPV4, 1]);

const BALANCER_FAMILIES = {
  application: 'Load Balancer-Application',
  network: 'Load Balancer-Network',
  gateway: 'Load Balancer-Gateway',
  classic: 'Load Balancer',
};
const ENDPOINT_USAGE = { Interface: 'VpcEndpoint-Hours', GatewayLoadBalancer: 'VpcEndpoint-GWLBE-Hours' };

function loadBalancer(step: BilledStep, type: string): Charge[] {
  const family = own(BALANCER_FAMILIES, type);
  if (!family) return [unpriced('load balancer', NOT_KNOWN)];
  const mappings = setting(step, 'subnet-mappings');
  const zones = lengthOf(step, mappings ?? setting(step, 'subnets') ?? setting(step, 'availability-zones'));
  // Elastic IPs are priced where they are allocated.
  const elastic = asList(mappings).filter((mapping) => member(mapping, 'AllocationId') !== undefined).length;
  const isPublic =
    type !== 'gateway' &&
    textSetting(step, 'scheme') !== 'internal' &&
    textSetting(step, 'ip-address-type') !== 'dualstack-without-public-ipv4';
  return [
    byTime(`${type} load balancer`, 1, [products.balancer(type, family), 1]),
    ...(isPublic && zones !== elastic ? [publicAddresses(zones - elastic)] : []),
    byUse('load balancer traffic'),
  ];
}

function vpcEndpoint(step: BilledStep): Charge[] {
  const type = textSetting(step, 'vpc-endpoint-type') ?? 'Gateway';
  const usage = own(ENDPOINT_USAGE, type);
  if (!usage) return [];
  const zones = lengthOf(step, setting(step, 'subnet-ids') ?? setting(step, 'subnet-configurations'));
  return [byTime('VPC endpoint in one zone', zones, [products.endpoint(usage), 1]), byUse('VPC endpoint traffic')];
}

export const NETWORK: Charges = {
  'ec2 allocate-address': () => [publicAddresses(1)],
  'ec2 create-nat-gateway': (step) => [
    textSetting(step, 'availability-mode') === 'regional'
      ? unpriced('regional NAT gateway', 'it is billed for each zone that it grows into')
      : byTime('NAT gateway', 1, [products.NAT_GATEWAY, 1]),
    byUse('NAT gateway traffic'),
  ],
  'ec2 create-vpc-endpoint': vpcEndpoint,
  'ec2 create-transit-gateway-vpc-attachment': () => [
    byTime('transit gateway attachment', 1, [products.TRANSIT_ATTACHMENT, 1]),
    byUse('transit gateway traffic'),
  ],
  'elbv2 create-load-balancer': (step) => loadBalancer(step, textSetting(step, 'type') ?? 'application'),
  'elb create-load-balancer': (step) => loadBalancer(step, 'classic'),
};
