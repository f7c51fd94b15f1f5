import { warning } from '../../../cloud.ts';
import { addStep, type Gap, type GraphRule, the } from '../finding.ts';
import type { Graph, Resource } from '../graph.ts';
import { addressGap, type Host, knownSubnetsOf, newHosts } from '../network/hosts.ts';
import { associateStep, associationOf, GATEWAY_SERVICES, outboundGap, tableOf, vpcOf } from '../network/routes.ts';
import { egressGap } from '../network/security-groups.ts';
import { parseArn, textAt, textsAt, valuesAt } from '../values.ts';
import { roleOfMachine } from '../wiring/role-uses.ts';
import { callsInScript } from '../wiring/scripts.ts';
import { resourcesInVariables } from '../wiring/variables.ts';

// Paths outward, for what must pull images, install packages or call AWS.

interface OutboundNeed {
  /** Completes "it cannot …". */
  what: string;
  /** The services whose VPC endpoints, all together, would do in the place of the internet. */
  endpoints?: string[];
}

const REGISTRY = ['ecr.api', 'ecr.dkr', 's3'];

function taskNeeds({ resource, settings }: Host): OutboundNeed[] {
  const provider =
    textAt(resource.params, 'launch-type') ?? textAt(resource.params, 'capacity-provider-strategy', 'capacityProvider');
  // On EC2 it is the instance that pulls.
  if (!provider?.startsWith('FARGATE')) return [];
  const containers = valuesAt(settings, 'container-definitions');
  const mayBeOwn = (image: string): boolean => image.includes('.dkr.ecr.') || image.startsWith('<');
  const secretService = (from: string): string => (from.includes('secretsmanager') ? 'secretsmanager' : 'ssm');
  return [
    { what: 'pull its image', endpoints: textsAt(containers, 'image').every(mayBeOwn) ? REGISTRY : undefined },
    ...(textsAt(containers, 'logConfiguration', 'logDriver').includes('awslogs')
      ? [{ what: 'send its logs', endpoints: ['logs'] }]
      : []),
    ...textsAt(containers, 'secrets', 'valueFrom')
      .filter((from) => !from.startsWith('<'))
      .map((from) => ({ what: 'fetch its secrets', endpoints: [secretService(from)] })),
  ];
}

// Amazon Linux keeps its packages in S3.
const DOWNLOADS: [RegExp, OutboundNeed][] = [
  [/\b(dnf|yum)\b.*\b(install|update|upgrade)\b|^packages:/m, { what: 'install packages', endpoints: ['s3'] }],
  [/\b(apt|apt-get|pip3?|npm|snap)\b.*\b(install|update)\b|\bgit clone\b/, { what: 'install packages' }],
  [/\bdocker (pull|run|compose)\b/, { what: 'pull its image', endpoints: REGISTRY }],
  [/\b(curl|wget)\b.*\bhttps:\/\/(?![\w.-]*amazonaws\.com)[a-z]/, { what: 'download files' }],
];

function machineNeeds(host: Host, graph: Graph): OutboundNeed[] {
  const script = (host.script ?? '').replace(/^\s*#.*$/gm, '');
  const role = roleOfMachine(graph, host);
  const isManaged =
    role &&
    graph
      .about(role, 'iam attach-role-policy', 'role-name')
      .some(({ params }) => textAt(params, 'policy-arn')?.endsWith('/AmazonSSMManagedInstanceCore'));
  return [
    ...DOWNLOADS.flatMap(([pattern, need]) => (pattern.test(script) ? need : [])),
    ...callsInScript(script).map(({ service }) => ({
      what: `call ${service}`,
      endpoints: [service === 'ecr' ? 'ecr.api' : service],
    })),
    ...(isManaged ? [{ what: 'reach Session Manager', endpoints: ['ssm', 'ssmmessages'] }] : []),
  ];
}

const functionNeeds = (host: Host, graph: Graph): OutboundNeed[] =>
  resourcesInVariables(graph, host).map(({ arn }) => {
    const service = parseArn(arn)?.service ?? '';
    return { what: `call ${service}`, endpoints: [service === 'kinesis' ? 'kinesis-streams' : service] };
  });

function outboundNeedsOf(graph: Graph, host: Host): OutboundNeed[] {
  const { type } = host.resource;
  if (type === 'service' || type === 'task') return taskNeeds(host);
  if (type === 'node group') return [{ what: 'pull its system images', endpoints: REGISTRY }];
  return type === 'function' ? functionNeeds(host, graph) : machineNeeds(host, graph);
}

const serviceOfEndpoint = ({ params }: Resource): string =>
  (textAt(params, 'service-name') ?? '').replace(/^.*?amazonaws\.[^.]+\./, '');

/** A gateway endpoint serves only the subnets whose route tables it is in. */
function endpointGap(graph: Graph, endpoint: Resource, subnet: Resource): Gap | undefined {
  const isGateway = (textAt(endpoint.params, 'vpc-endpoint-type') ?? 'Gateway') === 'Gateway';
  const tables = textsAt(endpoint.params, 'route-table-ids').map((id) => graph.peek('route table', id));
  const [first] = tables;
  const own = tableOf(graph, subnet);
  if (!isGateway || endpoint.isUncertain || !own || !first || tables.includes(undefined) || tables.includes(own))
    return undefined;
  return {
    why: `${the(endpoint)} is not in the route table of ${the(subnet)}`,
    fix: associationOf(graph, subnet)
      ? `add ${own.handle} to its --route-table-ids`
      : addStep(associateStep(first, subnet)),
  };
}

/** In a VPC that is served by endpoints, the missing one is a smaller fix than a NAT gateway. */
function needGap(graph: Graph, host: Host, subnet: Resource, { endpoints: services }: OutboundNeed): Gap | undefined {
  const noInternet = outboundGap(graph, subnet, addressGap(graph, host, subnet));
  const vpc = vpcOf(graph, subnet);
  if (!noInternet || !services || !vpc) return noInternet;
  const present = graph.children(vpc, 'VPC endpoint', 'vpc-id');
  const gaps = services.map((service): Gap | undefined => {
    const serving = present.filter((one) => serviceOfEndpoint(one) === service || serviceOfEndpoint(one).includes('<'));
    const unrouted = serving.map((endpoint) => endpointGap(graph, endpoint, subnet));
    if (serving.length > 0) return unrouted.every(Boolean) ? unrouted[0] : undefined;
    if (!noInternet.fix.includes('create-nat-gateway') || (present.length === 0 && host.resource.type !== 'function'))
      return noInternet;
    const form = GATEWAY_SERVICES.includes(service)
      ? '--route-table-ids …'
      : '--vpc-endpoint-type Interface --subnet-ids … --security-group-ids …';
    return {
      why: `its VPC has no endpoint for ${service}, and it has no route to a NAT gateway`,
      fix: addStep(`ec2 create-vpc-endpoint --service-name com.amazonaws.${graph.place.region}.${service} ${form}`),
    };
  });
  return gaps.find(Boolean);
}

export const outbound: GraphRule = (graph) =>
  newHosts(graph, 'instance', 'scaling group', 'service', 'task', 'function', 'node group').flatMap((host) => {
    const needs = host.subnetIds.length > 0 || host.groupIds?.length ? outboundNeedsOf(graph, host) : [];
    if (needs.length === 0) return [];
    const subnets = knownSubnetsOf(graph, host);
    const closed = egressGap(graph, host);
    return needs.flatMap((need) =>
      [...subnets.map((subnet) => needGap(graph, host, subnet, need)), closed].flatMap((gap) =>
        gap
          ? {
              at: host.resource.made,
              issue: warning('graph/no-outbound', `${the(host.resource)} cannot ${need.what}: ${gap.why}`, gap.fix),
            }
          : [],
      ),
    );
  });
