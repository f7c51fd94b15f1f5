import { own } from '../../../base/json.ts';
import type { KnownStep } from '../../known-step.ts';
import type { Reader } from '../reader.ts';
import { buildGraph } from './build.ts';
import { type Change, type Graph, isCreated, type Resource } from './graph.ts';
import { hostOf, subnetsOf } from './network/hosts.ts';
import { tableOf } from './network/routes.ts';
import type { TypeName } from './types.ts';
import { textAt, textsAt } from './values.ts';

// Which steps of a network need not wait for each other. A step that is not described here keeps its cautious order.

/** What a step sets up that others rely on without naming it. */
type Part = 'gateway' | 'routes' | 'rules' | 'network settings' | 'endpoints' | 'roles' | 'listeners';

interface Ordering {
  /** The resource that it changes, by a parameter. That has to be new, or the step is not described. */
  alters?: [TypeName, flag: string];
  provides?: Part;
  needs?: Part[];
}

/** What starts a user's code needs all of its network and its permissions, since it may use them at once. */
const WORKLOAD: Part[] = ['gateway', 'routes', 'rules', 'network settings', 'endpoints', 'roles'];

const MAKES: Ordering = {};
const inRole: Ordering = { alters: ['role', 'role-name'], provides: 'roles' };
const inGroup: Ordering = { alters: ['security group', 'group-id'], provides: 'rules' };
const STORE: Ordering = { needs: ['network settings', 'roles'] };

const ORDERINGS: Record<string, Ordering> = {
  'ec2 create-vpc': MAKES,
  'ec2 create-subnet': MAKES,
  'ec2 create-internet-gateway': MAKES,
  'ec2 create-route-table': MAKES,
  'ec2 create-security-group': MAKES,
  'ec2 allocate-address': MAKES,
  'ec2 create-launch-template': MAKES,
  'ec2 modify-vpc-attribute': { alters: ['VPC', 'vpc-id'], provides: 'network settings' },
  'ec2 modify-subnet-attribute': { alters: ['subnet', 'subnet-id'], provides: 'network settings' },
  'ec2 attach-internet-gateway': { alters: ['VPC', 'vpc-id'], provides: 'gateway' },
  'ec2 create-route': { alters: ['route table', 'route-table-id'], provides: 'routes', needs: ['gateway'] },
  'ec2 associate-route-table': { alters: ['subnet', 'subnet-id'], provides: 'routes' },
  'ec2 create-nat-gateway': { needs: ['gateway'] },
  'ec2 create-vpc-endpoint': { alters: ['VPC', 'vpc-id'], provides: 'endpoints', needs: ['network settings', 'roles'] },
  'ec2 authorize-security-group-ingress': inGroup,
  'ec2 authorize-security-group-egress': inGroup,
  'ec2 run-instances': { needs: WORKLOAD },
  'autoscaling create-auto-scaling-group': { needs: WORKLOAD },
  'autoscaling put-scaling-policy': { alters: ['scaling group', 'auto-scaling-group-name'], needs: ['listeners'] },
  'ecs create-cluster': MAKES,
  'ecs register-task-definition': MAKES,
  'ecs create-service': { needs: [...WORKLOAD, 'listeners'] },
  'elbv2 create-load-balancer': { needs: ['gateway'] },
  'elbv2 create-target-group': MAKES,
  'elbv2 create-listener': { alters: ['load balancer', 'load-balancer-arn'], provides: 'listeners' },
  'elbv2 create-rule': { alters: ['listener', 'listener-arn'], provides: 'listeners' },
  'elbv2 modify-target-group-attributes': { alters: ['target group', 'target-group-arn'], provides: 'listeners' },
  'elbv2 register-targets': { alters: ['target group', 'target-group-arn'] },
  'rds create-db-subnet-group': MAKES,
  'rds create-db-instance': { needs: ['network settings', 'roles', 'gateway'] },
  'rds create-db-cluster': STORE,
  'elasticache create-cache-subnet-group': MAKES,
  'elasticache create-replication-group': STORE,
  'elasticache create-cache-cluster': STORE,
  'eks create-cluster': { needs: ['network settings', 'roles', 'rules'] },
  'logs create-log-group': MAKES,
  'logs put-retention-policy': { alters: ['log group', 'log-group-name'] },
  'iam create-role': MAKES,
  'iam create-policy': MAKES,
  'iam create-instance-profile': MAKES,
  'iam attach-role-policy': inRole,
  'iam put-role-policy': inRole,
  'iam add-role-to-instance-profile': { alters: ['instance profile', 'instance-profile-name'], provides: 'roles' },
};

/** These wait for one resource, or read it, and nothing but the making of that resource bears on them. */
const ABOUT_ONE: Record<string, [TypeName, flag: string, provides?: Part]> = {
  'ec2 wait vpc-available': ['VPC', 'vpc-ids'],
  'ec2 wait vpc-exists': ['VPC', 'vpc-ids'],
  'ec2 wait subnet-available': ['subnet', 'subnet-ids'],
  'ec2 wait nat-gateway-available': ['NAT gateway', 'nat-gateway-ids', 'routes'],
  'ec2 wait instance-running': ['instance', 'instance-ids'],
  'elbv2 wait load-balancer-available': ['load balancer', 'load-balancer-arns'],
  'rds wait db-instance-available': ['database', 'db-instance-identifier'],
  'rds describe-db-instances': ['database', 'db-instance-identifier'],
  'elasticache wait replication-group-available': ['cache', 'replication-group-id'],
  'elasticache wait cache-cluster-available': ['cache', 'cache-cluster-id'],
  'eks wait cluster-active': ['EKS cluster', 'name'],
  'iam wait role-exists': ['role', 'role-name', 'roles'],
  'iam wait instance-profile-exists': ['instance profile', 'instance-profile-name', 'roles'],
};

interface Described extends Ordering {
  change: Change;
  /** What it makes, or waits until it is ready. */
  readies: Resource[];
  altered?: Resource;
}

function describe(graph: Graph, change: Change): Described | undefined {
  const { title, params, region } = change;
  const [type, flag = '', provides] = own(ABOUT_ONE, title) ?? [];
  if (type) {
    const subjects = textsAt(params, flag).map((text) => graph.peek(type, text, region));
    const readies = subjects.flatMap((one) => one ?? []);
    return readies.length > 0 && readies.length === subjects.length ? { change, readies, provides } : undefined;
  }
  if (title === 'ec2 create-tags') {
    const [tagged, ...others] = textsAt(params, 'resources').map((id) => graph.known(id)[0]);
    // What runs in a network may find its way by tags.
    return tagged && isCreated(tagged) && others.length === 0
      ? { change, altered: tagged, provides: 'rules', readies: [] }
      : undefined;
  }
  const ordering = own(ORDERINGS, title);
  // A cluster takes its instances one at a time.
  if (!ordering || (title === 'rds create-db-instance' && textAt(params, 'db-cluster-identifier'))) return undefined;
  const altered = ordering.alters && graph.peek(ordering.alters[0], textAt(params, ordering.alters[1]), region);
  if (ordering.alters && !(altered && isCreated(altered))) return undefined;
  return { ...ordering, change, altered, readies: [graph.madeBy(change) ?? []].flat() };
}

/** A route through a NAT gateway comes late, and matters only in the subnets that use its table. */
function mayUseRoute(graph: Graph, { change }: Described, route: Described): boolean {
  const host = hostOf(graph, graph.madeBy(change));
  if (!host || host.subnetIds.length === 0 || !textAt(route.change.params, 'nat-gateway-id')) return true;
  return subnetsOf(graph, host).some((subnet) => [undefined, route.altered].includes(subnet && tableOf(graph, subnet)));
}

/** Also through what it names, as a scaling group builds on the database that its launch template names. */
function buildsOn(change: Change, resource: Resource): boolean {
  const reached = new Set(change.mentions);
  for (const { made } of reached) for (const other of made.mentions) reached.add(other);
  return reached.has(resource);
}

function areIndependent(graph: Graph, earlier: Described, later: Described): boolean {
  const isRead = ({ change }: Described): boolean => change.title in ABOUT_ONE;
  const isSameResource = earlier.altered !== undefined && earlier.altered === later.altered;
  // A VPC's gateway and its settings are separate, and so are its endpoints.
  if (isSameResource && (earlier.altered?.type !== 'VPC' || earlier.provides === later.provides)) return false;
  if (
    earlier.readies.some((resource) => buildsOn(later.change, resource)) ||
    (isRead(later) && later.readies.some((one) => one === earlier.altered))
  )
    return false;
  // A family's name means its latest revision.
  if (later.change.title === 'ecs register-task-definition' && earlier.change.title.startsWith('ecs ')) return false;
  // A setting that comes later was not meant for what was started before it.
  if (later.provides === 'network settings' && earlier.needs?.includes(later.provides)) return false;
  if (!earlier.provides || !later.needs?.includes(earlier.provides)) return true;
  return earlier.provides === 'routes' && !mayUseRoute(graph, later, earlier);
}

export function independenceOf(steps: KnownStep[], reader: Reader): (earlier: number, later: number) => boolean {
  const graph = buildGraph(steps, reader, { region: '<REGION>', account: '<ACCOUNT_ID>' });
  const described = new Map<number, Described | undefined>();
  // The first change of a step is its own; a VPC's defaults follow it.
  for (const change of [...graph.changes, ...graph.reads]) {
    const index = (change.step ?? 0) - 1;
    if (!described.has(index)) described.set(index, steps[index]?.step.forEach ? undefined : describe(graph, change));
  }
  return (earlier, later) => {
    const [a, b] = [described.get(earlier), described.get(later)];
    return a !== undefined && b !== undefined && areIndependent(graph, a, b);
  };
}
