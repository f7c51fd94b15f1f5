import { tryJson } from '../../../base/json.ts';
import type { Change, Resource } from '../graph/graph.ts';
import { APPS } from '../graph/network/hosts.ts';
import type { TypeName } from '../graph/types.ts';
import { textAt, textsAt } from '../graph/values.ts';
import { triggersOf } from '../graph/wiring/triggers.ts';
import { resourcesInVariables } from '../graph/wiring/variables.ts';
import type { Components } from './components.ts';
import { hostsIn } from './placement.ts';
import { roleOf } from './roles.ts';
import type { Link } from './traffic.ts';

// The arrows that are not network traffic: what sets off what, and what uses what.

const SERVES_REQUESTS = ['apigateway', 'cloudfront', 'elasticloadbalancing'];

const triggers = (components: Components): Link[] =>
  triggersOf(components.graph).map(({ at, service, source, target }) => ({
    from: components.of(source) ?? components.changedBy(at),
    to: components.at(target, at.region),
    kind: SERVES_REQUESTS.includes(service) ? 'traffic' : 'trigger',
  }));

interface Flow {
  /** Whether data flows into the resource that the command is about, or out of it. */
  way: 'in' | 'out';
  arns(at: Change): string[];
  label?: string;
}

const flow = (way: Flow['way'], ...path: string[]): Flow => ({ way, arns: ({ params }) => textsAt(params, ...path) });

const failures = (...path: string[]): Flow => ({ ...flow('out', ...path), label: 'failed' });

const redrive: Flow = {
  ...failures(),
  arns: ({ params }) => textsAt(tryJson(textAt(params, 'attributes', 'RedrivePolicy') ?? ''), 'deadLetterTargetArn'),
};

/** The flows that need no permission of their target, and so are no trigger in the graph. */
const FLOWS: Record<string, Flow[]> = {
  'lambda create-event-source-mapping': [flow('in', 'event-source-arn')],
  'lambda create-function': [failures('dead-letter-config', 'TargetArn')],
  'sqs create-queue': [redrive],
  'sqs set-queue-attributes': [redrive],
  'pipes create-pipe': [flow('in', 'source')],
  'cloudwatch put-metric-alarm': [flow('out', 'alarm-actions')],
  'firehose create-delivery-stream': [
    flow('in', 'kinesis-stream-source-configuration', 'KinesisStreamARN'),
    flow('out', 'extended-s3-destination-configuration', 'BucketARN'),
    flow('out', 's3-destination-configuration', 'BucketARN'),
  ],
  's3api put-bucket-replication': [flow('out', 'replication-configuration', 'Rules', 'Destination', 'Bucket')],
};

const flows = (components: Components): Link[] =>
  Object.entries(FLOWS).flatMap(([title, all]) =>
    components.graph.titled(title).flatMap((at) =>
      all.flatMap(({ way, arns, label }) =>
        arns(at).map((arn): Link => {
          const ends = [components.changedBy(at), components.at(arn, at.region)];
          const [from, to] = way === 'out' ? ends : ends.reverse();
          return { from, to, kind: 'trigger', label };
        }),
      ),
    ),
  );

/** What these name is used by the app that has them. */
const CARRIERS: TypeName[] = [
  'task definition',
  'launch template',
  'launch configuration',
  'instance profile',
  'role',
  'policy',
];
/** A resource's own policy names its callers, and not what it calls. */
const NAMES_CALLERS = /policy|permission|set-(queue|topic)-attributes|create-tags/;
/** What these name is data that they hold. */
const STORES = /^(secretsmanager|ssm|s3|s3api|dynamodb|sqs|sns|ecr) /;
/** What these name sets them off. */
const WATCHERS: TypeName[] = ['alarm', 'rule'];
const NEVER_USED: TypeName[] = ['internet gateway', 'NAT gateway', 'alarm', 'rule', 'schedule', 'trail'];

/** Plans give one name to resources of several types, and such a name alone does not say which is meant. */
function clearlyNamedBy(components: Components, change: Change): Resource[] {
  const { graph } = components;
  const text = JSON.stringify(change.params) + (change.script ?? '');
  const self = components.changedBy(change);
  const isOnlyOne = ({ name = '' }: Resource): boolean =>
    graph.known(name).filter((other) => components.of(other) !== self && roleOf(other.type) === 'main').length === 1;
  return [...change.mentions].filter(
    (one) => roleOf(one.type) !== 'main' || text.includes(one.id) || text.includes(one.arn) || isOnlyOne(one),
  );
}

function namedBy(components: Components, changes: Change[], isApp: boolean, seen = new Set<Resource>()): Set<Resource> {
  for (const resource of changes.flatMap((change) => clearlyNamedBy(components, change))) {
    if (seen.has(resource)) continue;
    seen.add(resource);
    if (!isApp || !CARRIERS.includes(resource.type)) continue;
    const isAboutIt = (change: Change): boolean =>
      components.changedBy(change) === components.of(resource) ||
      (resource.type === 'instance profile' && change.title === 'iam add-role-to-instance-profile');
    namedBy(components, [resource.made, ...components.graph.users(resource).filter(isAboutIt)], isApp, seen);
  }
  return seen;
}

const inVariables = (components: Components): Link[] =>
  hostsIn(components.graph).flatMap((host) =>
    resourcesInVariables(components.graph, host).map(
      ({ arn }): Link => ({
        from: components.of(host.resource),
        to: arn.includes(':secret:rds!') ? undefined : components.at(arn, host.resource.made.region),
        kind: 'uses',
      }),
    ),
  );

function uses(components: Components): Link[] {
  const { graph } = components;
  return graph.changes.flatMap((change) => {
    const component = components.changedBy(change);
    const type = graph.madeBy(change)?.type;
    if (component?.role !== 'main' || NAMES_CALLERS.test(change.title)) return [];
    if (change.title === 'events put-targets' || STORES.test(change.title)) return [];
    const isApp = type !== undefined && [...APPS, 'state machine'].includes(type);
    return (
      [...namedBy(components, [change], isApp)]
        // An app that names a distribution is only told its own address.
        .filter((resource) => !NEVER_USED.includes(resource.type) && !(isApp && resource.type === 'distribution'))
        .map((resource) => components.of(resource))
        .filter((other) => other?.role === 'main')
        .map(
          (other): Link =>
            type && WATCHERS.includes(type)
              ? { from: other, to: component, kind: 'trigger' }
              : { from: component, to: other, kind: change.title.startsWith('cloudfront ') ? 'traffic' : 'uses' },
        )
    );
  });
}

/** `guessed` are read from the mere mention of a name, so any other arrow between the same two goes before them. */
export const wiringOf = (components: Components): { stated: Link[]; guessed: Link[] } => ({
  stated: [...triggers(components), ...flows(components)],
  guessed: [...inVariables(components), ...uses(components)],
});
