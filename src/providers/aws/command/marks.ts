import { dig, isObject, own, stringsIn } from '../../../base/json.ts';
import { clip, words } from '../../../base/text.ts';
import type { Mark } from '../../cloud.ts';
import { type Parsed, param, textParam } from './parse.ts';
import { actionsOf, allowStatements, isPublic, principalsOf } from './policy-documents.ts';

type Test = (command: Parsed) => string | false | undefined;

const HOURLY: Record<string, string> = {
  'an instance': 'ec2:run-instances ec2:start-instances lightsail:create-instances ec2:allocate-hosts',
  instances:
    'autoscaling:create-auto-scaling-group ec2:create-fleet ec2:request-spot-instances ec2:request-spot-fleet eks:create-nodegroup ec2:create-capacity-reservation elasticbeanstalk:create-environment workspaces:create-workspaces',
  'a NAT gateway': 'ec2:create-nat-gateway',
  'a public IPv4 address': 'ec2:allocate-address',
  'a network attachment':
    'ec2:create-transit-gateway-vpc-attachment ec2:create-vpn-connection ec2:associate-client-vpn-target-network network-firewall:create-firewall route53resolver:create-resolver-endpoint globalaccelerator:create-accelerator',
  'a load balancer': 'elbv2:create-load-balancer elb:create-load-balancer',
  'a database':
    'rds:create-db-instance rds:create-db-instance-read-replica rds:restore-db-instance-from-db-snapshot rds:restore-db-instance-to-point-in-time rds:create-db-cluster rds:create-db-proxy docdb:create-db-instance neptune:create-db-instance redshift:create-cluster memorydb:create-cluster dax:create-cluster dms:create-replication-instance',
  'a cache':
    'elasticache:create-cache-cluster elasticache:create-replication-group elasticache:create-serverless-cache',
  'a cluster':
    'eks:create-cluster emr:create-cluster kafka:create-cluster kafka:create-cluster-v2 opensearch:create-domain es:create-elasticsearch-domain opensearchserverless:create-collection cloudhsmv2:create-hsm mq:create-broker mwaa:create-environment',
  'running containers': 'ecs:create-service ecs:run-task apprunner:create-service lightsail:create-container-service',
  'a stream': 'kinesis:create-stream',
  'a server':
    'sagemaker:create-endpoint sagemaker:create-notebook-instance sagemaker:create-training-job transfer:create-server fsx:create-file-system ds:create-microsoft-ad kendra:create-index bedrock:create-provisioned-model-throughput lambda:put-provisioned-concurrency-config',
  'a long commitment':
    'ec2:purchase-reserved-instances-offering rds:purchase-reserved-db-instances-offering savingsplans:create-savings-plan shield:create-subscription acm-pca:create-certificate-authority',
};
const BILLED = Object.fromEntries(
  Object.entries(HOURLY).flatMap(([what, titles]) => words(titles).map((title) => [title.replace(':', ' '), what])),
);

export const HOURLY_COMMANDS = Object.keys(BILLED);

const GRANTING =
  /^(iam (attach-|add-user-to-group|add-role-to|create-(service-linked-role|access-key|login-profile|service-specific|open-id|saml)|update-(login-profile|assume-role)|set-default-policy|upload-s|put-\w+-permissions-boundary)|\S+ (add-(layer-version-)?permission|create-grant|put-permission|grant-permissions|authorize-(?!security-group-egress)|(put|set|create|update)-([\w-]*(resource|key|bucket|repository|role|user|group)-)?policy(-version)?$|put-\w+-acl)|sso-admin (attach-|create-account-assignment|put-inline)|eks (create-access-entry|associate-access-policy|create-pod-identity)|ram (create|associate)-resource-share|sts assume-|ec2 (modify-(snapshot|image)-attribute|\w+-iam-instance-profile)|rds modify-db-[\w-]*snapshot-attribute)/;

export interface Ingress {
  source: string;
  from: number;
  to: number;
}

export const isWorld = (source: string): boolean => /\/[0-7]$/.test(source) && !/^f[cd]/i.test(source);

/** The address ranges and ports that a security group rule lets in. */
export function ingressOf(command: Parsed): Ingress[] {
  const range = (protocol: unknown, from: unknown, to: unknown): Omit<Ingress, 'source'> => {
    if (/^(icmp|icmpv6|1|58)$/.test(String(protocol))) return { from: 0, to: 0 };
    const all = /^(-1|all)$/.test(String(protocol)) || from === undefined || /^(-1|all)$/.test(String(from));
    return all ? { from: 0, to: 65535 } : { from: Number(from), to: Number(to ?? from) };
  };
  if (command.title === 'ec2 modify-security-group-rules') {
    return dig(param(command, 'security-group-rules'), 'SecurityGroupRule')
      .filter(isObject)
      .flatMap((rule) =>
        stringsIn([rule.CidrIpv4 ?? null, rule.CidrIpv6 ?? null]).map((source) => ({
          source,
          ...range(rule.IpProtocol, rule.FromPort, rule.ToPort),
        })),
      );
  }
  if (command.title !== 'ec2 authorize-security-group-ingress') return [];
  const either = (...names: string[]): string | undefined =>
    names.map((name) => textParam(command, name)).find(Boolean);
  const [from, to] = either('port')?.split(/(?<=\d)-/) ?? [either('from-port'), either('to-port')];
  const flat = stringsIn(either('cidr', 'cidr-ip')).map((source) => ({
    source,
    ...range(either('protocol', 'ip-protocol'), from, to),
  }));
  const listed = dig(param(command, 'ip-permissions'))
    .filter(isObject)
    .flatMap((rule) =>
      stringsIn([...dig(rule, 'IpRanges', 'CidrIp'), ...dig(rule, 'Ipv6Ranges', 'CidrIpv6')]).map((source) => ({
        source,
        ...range(rule.IpProtocol, rule.FromPort, rule.ToPort),
      })),
    );
  return [...flat, ...listed];
}

export function describePorts({ from, to }: Ingress): string {
  if (Number.isNaN(from)) return 'a port';
  if (to === 0) return 'ICMP';
  if (from === 0 && to === 65535) return 'every port';
  return from === to ? `port ${from}` : `ports ${from}-${to}`;
}

export const isPublicBucket = (command: Parsed): boolean =>
  /^s3/.test(command.service) &&
  (/^(public-|authenticated-)/.test(textParam(command, 'acl') ?? '') ||
    stringsIn(command.params).some((text) => /groups\/global\/(All|Authenticated)Users/.test(text)) ||
    allowStatements(command).some(isPublic));

const is = (command: Parsed, titles: RegExp): boolean => titles.test(command.title);

export const liftsPublicBlock = (command: Parsed): boolean =>
  is(command, /^s3\w+ delete-public-access-block$/) ||
  dig(param(command, 'public-access-block-configuration'))
    .filter(isObject)
    .some((block) => Object.values(block).filter((on) => on === true).length < 4);

const anywhere = (command: Parsed, pattern: RegExp): boolean => pattern.test(JSON.stringify(command.params));

const EXPOSURES: Test[] = [
  (c) => {
    const open = ingressOf(c).filter(({ source }) => isWorld(source));
    return open.length > 0 && `${[...new Set(open.map(describePorts))].join(', ')} to the internet`;
  },
  (c) => isPublicBucket(c) && 'a bucket to everyone',
  (c) => allowStatements(c).some(isPublic) && 'a resource to any AWS principal',
  (c) => is(c, /^lambda add-permission$/) && textParam(c, 'principal') === '*' && 'a function to everyone',
  (c) => liftsPublicBlock(c) && 'a bucket, by lifting its public access block',
  (c) => param(c, 'publicly-accessible') === true && 'a database on a public address',
  (c) =>
    is(c, /^elb(v2)? create-load-balancer$/) &&
    textParam(c, 'scheme') !== 'internal' &&
    'a load balancer to the internet',
  (c) =>
    is(c, /^lambda \w+-function-url-config$/) &&
    textParam(c, 'auth-type') === 'NONE' &&
    'a function URL with no sign-in',
  (c) => is(c, /^apigateway(v2 create-api| create-deployment)$/) && 'an API endpoint on the internet',
  (c) => is(c, /^cloudfront create-distribution/) && 'content through CloudFront',
  (c) => is(c, /^ec2 associate-address$/) && 'a public IP address',
  (c) =>
    anywhere(
      c,
      /"(associate-public-ip-address|AssociatePublicIpAddress|map-public-ip-on-launch)":(\{"Value":)?true|"assignPublicIp":"ENABLED"/i,
    ) && 'a public IP address',
  (c) =>
    is(c, / modify-[\w-]*(snapshot|image)-attribute$/) &&
    anywhere(c, /"all"/) &&
    !anywhere(c, /remove/i) &&
    'a snapshot or image to everyone',
];

function grantOf(command: Parsed): string | undefined {
  const statements = allowStatements(command);
  if (statements.length === 0 && !GRANTING.test(command.title)) return undefined;
  if (command.operation.startsWith('authorize-security-group')) {
    const sources = ingressOf(command).map(({ source }) => source);
    const other = anywhere(command, /PrefixListId/) ? 'a prefix list' : 'a security group';
    return sources.length > 0 && sources.every(isWorld)
      ? undefined
      : `network access from ${sources.join(', ') || other}`;
  }
  if (statements.length === 0 && stringsIn(command.params).some((text) => /"Effect"\s*:\s*"Deny"/.test(text)))
    return undefined;
  const listed = (items: string[]): string => clip([...new Set(items)].join(', '), 100);
  const action = listed([...statements.flatMap(actionsOf), ...stringsIn(param(command, 'action'))]);
  const principal = listed([...statements.flatMap(principalsOf), ...stringsIn(param(command, 'principal'))]);
  const what = textParam(command, 'policy-arn')?.replace(/.*\//, '') ?? (action || 'access');
  return principal ? `${what} to ${principal}` : what;
}

export function marksOf(command: Parsed): Mark[] {
  const hasInterface =
    command.title === 'ec2 create-vpc-endpoint' && (textParam(command, 'vpc-endpoint-type') ?? 'Gateway') !== 'Gateway';
  const takesIam = stringsIn(param(command, 'capabilities')).some((capability) => capability.endsWith('_IAM'));
  const texts: [Mark['kind'], string | false | undefined][] = [
    ['grants', takesIam ? 'whatever IAM access the template defines' : grantOf(command)],
    ['exposes', EXPOSURES.map((test) => test(command)).find(Boolean)],
    ['bills', hasInterface ? 'an interface endpoint' : own(BILLED, command.title)],
  ];
  return texts.flatMap(([kind, text]) => (text ? { kind, text } : []));
}
