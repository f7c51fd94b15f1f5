import { stringsIn } from '../../../base/json.ts';
import { words } from '../../../base/text.ts';
import type { Command, Footprint } from '../../cloud.ts';
import type { Parsed } from '../command/parse.ts';
import { keysOf } from './find.ts';
import type { Known } from './kinds.ts';
import { isRepeatable } from './repeatable.ts';
import { NAMES_A_THING } from './risks.ts';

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
    ecs: 'cluster task-definition',
    ecr: 'repository',
    eks: 'cluster',
    efs: 'file-system',
    rds: 'db-subnet-group db-parameter-group',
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
// Which subnet is in which VPC cannot be told from ids, so all of a network that the plan did not make is one thing.
const OLDER_NETWORK = 'older network';
const NETWORK_ID = /\b(vpc|subnet|sg|rtb|igw|nat|acl|eni|eipalloc|tgw|i)-[0-9a-f]{8,17}\b/;

export function footprintOf(parsed: Parsed, { effect, files }: Command, kind: Known | undefined): Footprint {
  const { title, params, service, operation } = parsed;
  const isMade = kind !== undefined && effect === 'create' && isSelfContained(kind, parsed);
  const given = Object.entries(params).flatMap(([name, value]) => (NAMES_A_THING.test(name) ? stringsIn(value) : []));
  const buckets = parsed.positionals.flatMap((text) => /^s3:\/\/([^/]+)/.exec(text)?.[1] ?? []);
  const keys = kind ? keysOf(kind).map(({ name, path = name }) => path.toLowerCase()) : [];
  const ownName = Object.entries(params).flatMap(([name, value]) =>
    keys.includes(name.replaceAll('-', '')) && OWN_NAME.test(name) ? stringsIn(value) : [],
  );
  const names = [...(isMade ? ownName : given), ...buckets];
  // Plans give one name to many things. Under /aws/, though, a name is that of another service's thing.
  const isJustAName = (text: string): boolean =>
    kind !== undefined && kind.of === undefined && ownName.includes(text) && !/^(\/aws\/|arn:)/.test(text);
  const texts = Object.entries(params).flatMap(([name, value]) => (LABEL.test(name) ? [] : stringsIn(value)));
  const mentions = [
    ...texts.filter((text, i) => !isJustAName(text) || texts.indexOf(text) < i),
    ...parsed.positionals,
    parsed.stdin ?? '',
  ];
  const usesOlder =
    isMade ||
    NETWORK_ID.test(JSON.stringify(params)) ||
    (effect === 'read' && service === 'ec2' && !operation.startsWith('wait '));
  const implied = usesOlder ? [OLDER_NETWORK] : [];
  const isKnown = names.length > 0 && (kind !== undefined || isRepeatable(title, Object.keys(params)));
  if (effect === 'destroy' || FAR_REACHING.test(title) || files.some(({ access }) => access === 'write'))
    return { acts: 'alone', names, mentions, implied };
  if (effect === 'read') return { acts: operation.startsWith('wait ') ? 'wait' : 'read', names, mentions, implied };
  return { acts: isMade ? 'make' : isKnown ? 'change' : 'alone', names, mentions, implied };
}

// A cluster takes its instances one at a time, and the first becomes its writer.
const isSelfContained = ({ is }: Known, { title, params }: Parsed): boolean =>
  SELF_CONTAINED.has(is) || (title === 'rds create-db-instance' && params['db-cluster-identifier'] === undefined);
