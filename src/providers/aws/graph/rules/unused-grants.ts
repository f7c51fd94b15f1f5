import { isObject, own, stringsIn } from '../../../../base/json.ts';
import { addStep, type GraphRule, incomplete, the } from '../finding.ts';
import { type Graph, isNew, type Resource } from '../graph.ts';
import { hostOf } from '../network/hosts.ts';
import { grantsOn, rolePolicies } from '../policy/policies.ts';
import { textAt, textsAt, valuesAt } from '../values.ts';
import { resourceWithArn } from '../wiring/actions.ts';
import { triggersOf } from '../wiring/triggers.ts';
import { resourcesInVariables } from '../wiring/variables.ts';

// A permission between two of the plan's own resources, with no step that connects them, shows that such a step is missing.

const CONNECTING_STEPS: Partial<Record<Resource['type'], string>> = {
  rule: 'events put-targets',
  bucket: 's3api put-bucket-notification-configuration',
  topic: 'sns subscribe',
  'HTTP API': 'apigatewayv2 create-integration',
  'REST API': 'apigateway put-integration',
  'target group': 'elbv2 register-targets',
  'log group': 'logs put-subscription-filter',
};

/** The sources that a resource's policy lets in. */
function allowedSources(graph: Graph, target: Resource): Resource[] {
  const statements = grantsOn(graph, target).flatMap(({ policy = [] }) =>
    policy.filter(({ Effect }) => Effect === 'Allow'),
  );
  const tests = valuesAt(statements, 'Condition')
    .filter(isObject)
    .flatMap((condition) => Object.values(condition));
  return textsAt(tests, 'aws:SourceArn').flatMap(
    (arn) => graph.peek('REST API', arn) ?? resourceWithArn(graph, arn) ?? [],
  );
}

export const unconnectedSources: GraphRule = (graph) => {
  const targets = graph.created('function', 'queue', 'topic');
  const triggers = targets.length > 0 ? triggersOf(graph) : [];
  const withUnknownTarget = new Set(
    triggers.filter(({ target }) => !resourceWithArn(graph, target)).map(({ source }) => source),
  );
  const triggering = new Set(triggers.map(({ at }) => at));
  const connected = new Set(
    triggers.map(({ source, target }) => `${source?.id} ${resourceWithArn(graph, target)?.id}`),
  );
  return targets.flatMap((target) =>
    allowedSources(graph, target).flatMap((source) => {
      const step = CONNECTING_STEPS[source.type];
      // Any other step that names both may connect them, as an import of an API does.
      const isNamedWith = graph
        .users(target)
        .some(
          (change) => change.mentions.has(source) && !grantsOn(graph, target).some((grant) => grant.change === change),
        );
      // A connecting step that gives no trigger has its targets in a file or a variable.
      const isUnknown =
        withUnknownTarget.has(source) ||
        graph.users(source).some((change) => change.title === step && !triggering.has(change));
      if (
        !step ||
        !isNew(source) ||
        source.isUncertain ||
        connected.has(`${source.id} ${target.id}`) ||
        isNamedWith ||
        isUnknown
      )
        return [];
      return incomplete(
        source.made,
        `${the(source)} may call ${the(target)}, but no step connects them`,
        addStep(step),
      );
    }),
  );
};

const POLLING_POLICIES: Record<string, Resource['type']> = {
  AWSLambdaSQSQueueExecutionRole: 'queue',
  AWSLambdaKinesisExecutionRole: 'stream',
  AWSLambdaDynamoDBExecutionRole: 'table',
};
const POLLING_ACTIONS = ['sqs:ReceiveMessage', 'kinesis:GetRecords', 'dynamodb:GetRecords'];

/** The plan's own queues and streams that a role is expressly allowed to read. */
function polledBy(graph: Graph, role: Resource): Resource[] {
  const managed = graph
    .about(role, 'iam attach-role-policy', 'role-name')
    .flatMap(({ params }) => own(POLLING_POLICIES, textAt(params, 'policy-arn')?.replace(/.*\//, '') ?? '') ?? []);
  const named = rolePolicies(graph, role)
    .flatMap((policy) => policy ?? [])
    .filter(
      ({ Effect, Action }) =>
        Effect === 'Allow' && stringsIn(Action).some((action) => POLLING_ACTIONS.includes(action)),
    )
    .flatMap(({ Resource }) => stringsIn(Resource).flatMap((arn) => resourceWithArn(graph, arn) ?? []));
  return [...named.filter(isNew), ...graph.created(...managed)];
}

/** Standard grants on a table include its stream, and a dead-letter queue is often read by hand. */
const isEventSource = (graph: Graph, source: Resource): boolean =>
  (source.type !== 'table' || textAt(source.params, 'stream-specification', 'StreamEnabled') === 'true') &&
  !graph.users(source).some(({ title }) => /^(pipes|sqs create-queue|lambda create-event-source-mapping)/.test(title));

export const unmappedSources: GraphRule = (graph) =>
  graph.created('role').flatMap((role) => {
    const functions = graph.children(role, 'function', 'role');
    const [first] = functions;
    if (
      !first ||
      functions.some((one) => graph.about(one, 'lambda create-event-source-mapping', 'function-name').length > 0)
    )
      return [];
    // A function that is told of its source may read it by itself.
    const told = functions
      .flatMap((one) => hostOf(graph, one) ?? [])
      .flatMap((host) => resourcesInVariables(graph, host));
    const source = polledBy(graph, role).find((one) => !told.includes(one) && isEventSource(graph, one));
    const step = `lambda create-event-source-mapping --function-name ${first.name}`;
    return source
      ? incomplete(first.made, `${the(first)} may read ${the(source)}, but no step connects them`, addStep(step))
      : [];
  });
