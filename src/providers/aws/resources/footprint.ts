import { stringsIn } from '../../../base/json.ts';
import { words } from '../../../base/text.ts';
import type { Command, Footprint } from '../../cloud.ts';
import { type Parsed, textParam } from '../command/parse.ts';
import { keysOf, nounOf } from './address.ts';
import type { ResourceType } from './definition.ts';
import { NAMES_A_RESOURCE } from './references.ts';

// Making one of these does nothing to what it refers to. A route, a listener or a mount target does.
const SELF_CONTAINED = new Set(
  Object.entries({
    ec2: 'vpc subnet internet-gateway route-table network-acl security-group address nat-gateway instance volume key-pair launch-template transit-gateway',
    iam: 'role user group policy instance-profile',
    s3api: 'bucket',
    sqs: 'queue',
    sns: 'topic',
    kms: 'key',
    secretsmanager: 'secret',
    dynamodb: 'table',
    lambda: 'function',
    logs: 'log-group',
    cloudwatch: 'metric-alarm dashboard',
    elbv2: 'load-balancer target-group',
    ecs: 'cluster task-definition service',
    ecr: 'repository',
    eks: 'cluster nodegroup',
    efs: 'file-system',
    cloudfront: 'distribution origin-access-control',
    rds: 'db-cluster db-subnet-group db-parameter-group',
    elasticache: 'cache-subnet-group cache-parameter-group cache-cluster replication-group',
    kinesis: 'stream',
    route53: 'hosted-zone',
    apigateway: 'rest-api',
  }).flatMap(([service, nouns]) => words(nouns).map((noun) => `${service} ${noun}`)),
);
// What these make or allow has names that are nowhere in the step.
const FAR_REACHING = /^(cloudformation|cloudcontrol|organizations|s3control) |^iam create-service-linked-role$/;
const OWN_NAME = /(name|identifier|bucket|family|(cluster|group)-id)$/;
const LABEL = /^(tags?|tag-specifications|(\w+-)*description|comment)$/;
const ADDRESS = /arn:[\w-]+:[^\s"',]+|\b(vpc|subnet|sg|rtb|igw|nat|acl|eni|eipalloc|tgw|i)-[0-9a-f]{8,17}\b/g;
// AWS's own, which no plan alters.
const PUBLIC = /^(arn:[\w-]+:iam::aws:|ami-|com\.amazonaws\.|\/aws\/service\/)/;
const MAY_USE_DEFAULT_VPC =
  /^(ec2 run-instances|rds create-db-(instance|cluster)|elasticache create-(cache-cluster|replication-group))$/;
const TAGS = /^(tag|untag)-|^add-tags/;

// Rough, since they only decide which step starts first.
const TYPICAL_SECONDS: [RegExp, number][] = [
  [/^(eks|elasticache|opensearch|redshift) wait /, 600],
  [/^(rds|docdb|neptune) wait /, 420],
  [/^(cloudfront|cloudformation|acm) wait |^cloudformation deploy/, 240],
  [/^(elbv2|ecs) wait |^ec2 wait (image|snapshot|instance-status|vpn)/, 180],
  [/^ec2 wait nat-gateway/, 100],
  [/^(route53|dynamodb|kinesis) wait |^ec2 wait instance/, 30],
];

export function footprintOf(parsed: Parsed, command: Command, type: ResourceType | undefined): Footprint {
  const { title, params } = parsed;
  const entries = Object.entries(params).filter(([name]) => !LABEL.test(name));
  const valuesOf = (test: (name: string) => boolean): string[] =>
    entries.flatMap(([name, value]) => (test(name) ? stringsIn(value) : []));
  const spelt = (name: string): string => name.replaceAll('-', '').toLowerCase();
  const parent = spelt(type?.definition.parent?.key ?? '');
  const keys = type ? keysOf(type).map(spelt) : [];
  const isOwn = (name: string): boolean => keys.includes(spelt(name)) && spelt(name) !== parent && OWN_NAME.test(name);
  const ownName = valuesOf(isOwn);
  const isRemovable = type !== undefined && type.form !== 'entries' && type.definition.remove !== undefined;
  const given = valuesOf((name) => NAMES_A_RESOURCE.test(name));
  const buckets = parsed.positionals.flatMap((text) => /^s3:\/\/([^/]+)/.exec(text)?.[1] ?? []);
  const acts = actOf(parsed, command, type, given.length + buckets.length > 0);
  // Plans give one name to many resources. Under /aws/, though, a name is that of another service's resource.
  const texts = [...valuesOf((name) => !isOwn(name)), ...ownName.filter((name) => /^(\/aws\/|arn:)/.test(name))];
  const relies = [
    ...valuesOf((name) => NAMES_A_RESOURCE.test(name) && (!isOwn(name) || (acts === 'change' && !isRemovable))),
    ...texts.flatMap((text) => text.match(ADDRESS) ?? []),
    ...(acts === 'make' ? [] : buckets),
    ...(MAY_USE_DEFAULT_VPC.test(title) && !/subnet/i.test(JSON.stringify(params)) ? ['default-vpc'] : []),
  ];
  return {
    acts,
    seconds: TYPICAL_SECONDS.find(([titles]) => titles.test(title))?.[1],
    names: [...(acts === 'make' ? ownName : given), ...buckets].filter((name) => !PUBLIC.test(name)),
    mentions: [...texts, ...parsed.positionals, parsed.stdin ?? '', command.script?.text ?? ''],
    relies: relies.filter((name) => !PUBLIC.test(name)),
  };
}

function actOf(
  parsed: Parsed,
  { effect, files }: Command,
  type: ResourceType | undefined,
  namesSomething: boolean,
): Footprint['acts'] {
  const { title, operation } = parsed;
  if (effect === 'destroy' || FAR_REACHING.test(title) || files.some(({ access }) => access === 'write'))
    return 'alone';
  if (title === 'ssm get-parameter' && PUBLIC.test(textParam(parsed, 'name') ?? '')) return 'make';
  if (effect === 'read') return operation.startsWith('wait ') ? 'wait' : 'read';
  if (type && effect === 'create' && isSelfContained(type, parsed)) return 'make';
  return namesSomething && (type || TAGS.test(operation)) ? 'change' : 'alone';
}

// A cluster takes its instances one at a time, and the first becomes its writer.
const isSelfContained = (type: ResourceType, { title, params }: Parsed): boolean =>
  SELF_CONTAINED.has(`${type.service} ${nounOf(type)}`) ||
  (title === 'rds create-db-instance' && params['db-cluster-identifier'] === undefined);
