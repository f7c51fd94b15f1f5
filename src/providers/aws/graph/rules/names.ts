import { stringsIn } from '../../../../base/json.ts';
import { addStep, type GraphRule, incomplete } from '../finding.ts';
import type { Change, Graph } from '../graph.ts';
import { serviceOfTitle, serviceOfType, TYPE_MADE_BY, TYPE_NAMES, TYPES, type TypeName } from '../types.ts';
import { textAt, textsAt, valuesAt } from '../values.ts';

// A name with <DEPLOY_ID> in it is new, so only a step of the plan can have made it.

/** Within a service, a type is named by the flag that names it when it is made, if that flag is no plain `name`. */
const BY_OWN_FLAG = TYPE_NAMES.filter((type) => type !== 'cache').flatMap((type) =>
  (TYPES[type].name ?? [])
    .filter((flag) => !['name', 'family', 'group-name'].includes(flag))
    .map((flag) => ({ type, flag })),
);

const OTHER_PLACES: [type: TypeName, service: string, ...path: string[]][] = [
  ['cache', 'elasticache', 'replication-group-id'],
  ['rule', 'events', 'rule'],
  ['event bus', 'events', 'event-bus-name'],
  ['secret', 'secretsmanager', 'secret-id'],
  ['ECS cluster', 'ecs', 'cluster'],
  ['task definition', 'ecs', 'task-definition'],
  ['EKS cluster', 'eks', 'cluster-name'],
  ['trail', 'cloudtrail', 'name'],
  ['bucket', 'cloudtrail', 's3-bucket-name'],
  ['bucket', 'firehose', 'extended-s3-destination-configuration', 'BucketARN'],
  ['bucket', 'firehose', 's3-destination-configuration', 'BucketARN'],
  ['stream', 'firehose', 'kinesis-stream-source-configuration', 'KinesisStreamARN'],
  ['log group', 'firehose', 'extended-s3-destination-configuration', 'CloudWatchLoggingOptions', 'LogGroupName'],
  ['instance profile', 'ec2', 'iam-instance-profile', 'Name'],
  ['instance profile', 'ec2', 'launch-template-data', 'IamInstanceProfile', 'Name'],
  ['launch template', 'autoscaling', 'launch-template', 'LaunchTemplateName'],
  ['role', 'lambda', 'role'],
  ['queue', 'lambda', 'event-source-arn'],
  ['stream', 'lambda', 'event-source-arn'],
];

function usesIn(graph: Graph, { title, params }: Change): [TypeName, string][] {
  const service = serviceOfTitle(title);
  const logs = valuesAt(params, 'container-definitions', 'logConfiguration', 'options');
  const variables = valuesAt(params, 'environment', 'Variables').flatMap((map) => Object.entries(Object(map)));
  const typed = (type: TypeName, texts: string[]): [TypeName, string][] =>
    texts
      .filter((text) => !text.startsWith('arn:') || text.includes(`:${TYPES[type].arn?.[0]}:`))
      .map((text) => [type, text]);
  const uses = [
    ...BY_OWN_FLAG.flatMap(({ type, flag }) =>
      serviceOfType(type) === service ? typed(type, textsAt(params, flag)) : [],
    ),
    ...OTHER_PLACES.flatMap(([type, inService, ...path]) =>
      inService === service ? typed(type, textsAt(params, ...path)) : [],
    ),
    ...logs.flatMap((options) =>
      textAt(options, 'awslogs-create-group') === 'true' ? [] : typed('log group', textsAt(options, 'awslogs-group')),
    ),
    ...variables.flatMap(([name, value]) =>
      (['table', 'bucket'] as const).flatMap((type) =>
        new RegExp(`(^|_)${type}(_name)?$`, 'i').test(name) ? typed(type, [String(value)]) : [],
      ),
    ),
  ];
  return uses.filter(([type, text]) => text.includes('<DEPLOY_ID>') && !graph.peek(type, text, '<ANY>'));
}

// These make resources that the graph does not see.
const MAKES_OTHERS =
  /^cloudformation |^\S+ (copy|restore|import|clone)-|read-replica|^lambda invoke|^codebuild start-build/;

export const neverMade: GraphRule = (graph) => {
  const firstUnseen = graph.changes.find(({ title }) => MAKES_OTHERS.test(title))?.index ?? Infinity;
  return [...graph.changes, ...graph.reads]
    .filter(
      ({ index, params }) => index < firstUnseen && stringsIn(params).some((text) => text.includes('<DEPLOY_ID>')),
    )
    .flatMap((at) =>
      usesIn(graph, at)
        .filter(([type]) => TYPE_MADE_BY.get(at.title) !== type)
        .map(([type, text]) => {
          const name = text.startsWith('arn:') ? text.replace(/.*[:/]/, '') : text;
          return incomplete(at, `no step makes the ${type} ${name}`, addStep(`${TYPES[type].create[0]}, for ${name}`));
        }),
    );
};
