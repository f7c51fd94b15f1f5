import { isObject, type Json, stringsIn } from '../../../../base/json.ts';
import type { Change, Graph, Resource } from '../graph.ts';
import { targetsOf } from '../network/balancers.ts';
import { textAt, textsAt, valuesAt } from '../values.ts';

/** A service that calls a target: with a role, or else in its own name, which the target's policy must then allow. */
export interface Trigger {
  at: Change;
  /** As in `events` for events.amazonaws.com. */
  service: string;
  source: Resource | undefined;
  /** What the service sends as aws:SourceArn, if that is known. */
  sourceArn: string | undefined;
  target: string;
  role?: string;
  /** Where the target's type does not say what is done to it. */
  actions?: string[];
  /** AWS tries the permission as it makes the change, so a later step comes too late. */
  isTriedAtOnce?: boolean;
}

type Triggers = (at: Change, graph: Graph) => Omit<Trigger, 'at'>[];

const from = (
  service: string,
  source: Resource | undefined,
  sourceArn = source?.arn,
): Pick<Trigger, 'service' | 'source' | 'sourceArn'> => ({
  service,
  source,
  sourceArn,
});

/** The function in an integration's or an authorizer's URI, which is its ARN or a path that holds it. */
const functionIn = (uri: string | undefined): string[] => uri?.match(/arn:[^:]+:lambda:[^/]+/) ?? [];

/** A route's parameters stand for any text. */
const pathOf = (route: string): string => route.replace(/\{[^}]*\}|\bANY\b|\$default/g, '<ANY>');

function httpIntegration(at: Change, graph: Graph): Omit<Trigger, 'at'>[] {
  const api = graph.named('HTTP API', at, 'api-id');
  const integration = graph.madeBy(at);
  const routes = integration ? graph.users(integration).flatMap(({ params }) => textsAt(params, 'route-key')) : [];
  const ends = routes.map((key) => (key.includes(' /') ? `<STAGE>/${pathOf(key).replace(' /', '/')}` : '<ANY>'));
  return functionIn(textAt(at.params, 'integration-uri')).flatMap((target) =>
    (ends.length > 0 ? ends : ['<ANY>']).map((end) => ({
      ...from('apigateway', api, api && `${api.arn}/${end}`),
      ...{ target, role: textAt(at.params, 'credentials-arn') },
    })),
  );
}

/** The path of a REST resource, as far as the plan makes it. */
function restPath(graph: Graph, id: string | undefined): string {
  const resource = graph.peek('API resource', id);
  if (!resource) return '<ANY>';
  return `${restPath(graph, textAt(resource.params, 'parent-id'))}/${pathOf(textAt(resource.params, 'path-part') ?? '')}`;
}

function restIntegration(at: Change, graph: Graph): Omit<Trigger, 'at'>[] {
  const api = graph.named('REST API', at, 'rest-api-id');
  const method = pathOf(textAt(at.params, 'http-method') ?? 'ANY');
  const end = `<STAGE>/${method}${restPath(graph, textAt(at.params, 'resource-id'))}`;
  const uri = textAt(at.params, 'uri');
  const queue = graph.peek('queue', /:sqs:path\/(.*)/.exec(uri ?? '')?.[1]);
  const role = textAt(at.params, 'credentials');
  return [...functionIn(uri), ...(queue && role ? [queue.arn] : [])].map((target) => ({
    ...from('apigateway', api, api && `${api.arn}/${end}`),
    ...{ target, role },
  }));
}

const authorizer =
  (type: 'HTTP API' | 'REST API', flag: string, roleFlag: string): Triggers =>
  (at, graph) => {
    const api = graph.named(type, at, flag);
    return functionIn(textAt(at.params, 'authorizer-uri')).map((target) => ({
      ...from('apigateway', api, api && `${api.arn}/authorizers/<ANY>`),
      ...{ target, role: textAt(at.params, roleFlag) },
    }));
  };

const bucketInHost = (graph: Graph, host: string | undefined): Resource | undefined =>
  graph.find('bucket', /^(.+)\.s3[.-](?!website)/.exec(host ?? '')?.[1]);

function privateOrigins(at: Change, graph: Graph): Omit<Trigger, 'at'>[] {
  const config = [
    ...valuesAt(at.params, 'distribution-config'),
    ...valuesAt(at.params, 'distribution-config-with-tags', 'DistributionConfig'),
  ];
  return valuesAt(config, 'Origins', 'Items')
    .filter((origin) => textAt(origin, 'OriginAccessControlId'))
    .flatMap((origin) => bucketInHost(graph, textAt(origin, 'DomainName')) ?? [])
    .map(({ arn }) => ({ ...from('cloudfront', graph.madeBy(at)), target: `${arn}/<ANY>`, actions: ['s3:GetObject'] }));
}

const withRole = (service: string, source: Resource | undefined, target: Json | undefined): Omit<Trigger, 'at'>[] =>
  [...textsAt(target, 'Arn'), ...textsAt(target, 'DeadLetterConfig', 'Arn')].map((arn, i) => ({
    ...from(service, source),
    target: arn,
    // A rule writes to its dead-letter queue in its own name.
    role: i > 0 && service === 'events' ? undefined : textAt(target, 'RoleArn'),
  }));

const TRIGGERS: Record<string, Triggers> = {
  'events put-targets': (at, graph) =>
    valuesAt(at.params, 'targets').flatMap((target) => withRole('events', graph.named('rule', at, 'rule'), target)),
  'scheduler create-schedule': (at, graph) => withRole('scheduler', graph.madeBy(at), valuesAt(at.params, 'target')[0]),
  'pipes create-pipe': (at, graph) =>
    [...textsAt(at.params, 'target'), ...textsAt(at.params, 'enrichment')].map((target) => ({
      ...from('pipes', graph.madeBy(at)),
      ...{ target, role: textAt(at.params, 'role-arn') },
    })),
  's3api put-bucket-notification-configuration': (at, graph) => {
    const source = graph.peek('bucket', textAt(at.params, 'bucket'));
    const config = valuesAt(at.params, 'notification-configuration');
    return [
      ...textsAt(config, 'LambdaFunctionConfigurations', 'LambdaFunctionArn'),
      ...textsAt(config, 'QueueConfigurations', 'QueueArn'),
      ...textsAt(config, 'TopicConfigurations', 'TopicArn'),
    ].map((target) => ({
      ...from('s3', source, `arn:aws:s3:::${textAt(at.params, 'bucket')}`),
      target,
      isTriedAtOnce: true,
    }));
  },
  'sns subscribe': ({ params, region }, graph) => {
    const topic = textAt(params, 'topic-arn');
    return ['sqs', 'lambda'].includes(textAt(params, 'protocol') ?? '')
      ? [...textsAt(params, 'endpoint'), ...textsAt(params, 'notification-endpoint')].map((target) => ({
          ...from('sns', graph.peek('topic', topic, region), topic),
          target,
        }))
      : [];
  },
  'apigatewayv2 create-api': (at, graph) => {
    const api = graph.madeBy(at);
    return functionIn(textAt(at.params, 'target')).map((target) => ({
      ...from('apigateway', api, `${api?.arn}/<ANY>`),
      ...{ target, role: textAt(at.params, 'credentials-arn') },
    }));
  },
  'apigatewayv2 create-integration': httpIntegration,
  'apigatewayv2 create-authorizer': authorizer('HTTP API', 'api-id', 'authorizer-credentials-arn'),
  'apigateway put-integration': restIntegration,
  'apigateway create-authorizer': authorizer('REST API', 'rest-api-id', 'authorizer-credentials'),
  'elbv2 register-targets': (at, graph) => {
    const group = graph.named('target group', at, 'target-group-arn');
    return (group ? targetsOf(graph, group) : [])
      .flatMap(({ at: registered, resource }) =>
        registered === at && resource?.type === 'function' ? textsAt(at.params, 'targets', 'Id') : [],
      )
      .map((target) => ({ ...from('elasticloadbalancing', group), target, isTriedAtOnce: true }));
  },
  'logs put-subscription-filter': (at, graph) =>
    textsAt(at.params, 'destination-arn').map((target) => ({
      ...from('logs', graph.peek('log group', textAt(at.params, 'log-group-name'))),
      ...{ sourceArn: undefined, target, role: textAt(at.params, 'role-arn'), isTriedAtOnce: true },
    })),
  'cognito-idp create-user-pool': (at, graph) =>
    valuesAt(at.params, 'lambda-config')
      .filter(isObject)
      .flatMap((config) => stringsIn(config).flatMap(functionIn))
      .map((target) => ({ ...from('cognito-idp', graph.madeBy(at)), target })),
  'secretsmanager rotate-secret': (at, graph) =>
    textsAt(at.params, 'rotation-lambda-arn').map((target) => ({
      ...from('secretsmanager', graph.peek('secret', textAt(at.params, 'secret-id'))),
      ...{ target, isTriedAtOnce: true },
    })),
  'cloudwatch put-metric-alarm': (at, graph) =>
    textsAt(at.params, 'alarm-actions')
      .flatMap(functionIn)
      .map((target) => ({ ...from('lambda.alarms.cloudwatch', graph.madeBy(at)), target })),
  'cloudfront create-distribution': privateOrigins,
  'cloudfront create-distribution-with-tags': privateOrigins,
  'cloudtrail create-trail': (at, graph) =>
    textsAt(at.params, 's3-bucket-name').map((bucket) => ({
      ...from('cloudtrail', graph.madeBy(at)),
      ...{ target: `arn:aws:s3:::${bucket}/<ANY>`, actions: ['s3:PutObject'], isTriedAtOnce: true },
    })),
};

export const triggersOf = (graph: Graph): Trigger[] =>
  Object.entries(TRIGGERS).flatMap(([title, triggers]) =>
    graph
      .titled(title)
      .flatMap((at) => (at.step === undefined ? [] : triggers(at, graph).map((one) => ({ at, ...one })))),
  );
