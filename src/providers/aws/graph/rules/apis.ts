import { addStep, type GraphFinding, type GraphRule, incomplete, the } from '../finding.ts';
import type { Change, Graph } from '../graph.ts';
import { textAt } from '../values.ts';

// The parts of an API that are known by their method or their stage, and not by an id of their own.

const methodOf = ({ params }: Change): string =>
  ['rest-api-id', 'resource-id', 'http-method'].map((flag) => textAt(params, flag)).join(' ');

/** A method of an existing resource may have its other parts already. */
const isOnNewResource = (graph: Graph, { params }: Change): boolean =>
  [
    graph.peek('API resource', textAt(params, 'resource-id')),
    graph.peek('REST API', textAt(params, 'rest-api-id')),
  ].some((resource) => resource !== undefined && !resource.isUncertain);

/** Each change with one title needs another, for the same method. */
function needing(graph: Graph, changes: Change[], title: string, part: string): GraphFinding[] {
  const present = new Set(graph.titled(title).map(methodOf));
  return changes
    .filter((at) => !present.has(methodOf(at)) && isOnNewResource(graph, at))
    .map((at) => {
      const method = textAt(at.params, 'http-method');
      const step = `${title} --resource-id ${textAt(at.params, 'resource-id')} --http-method ${method}`;
      return incomplete(at, `the method ${method} has no ${part}`, addStep(step));
    });
}

export const restMethods: GraphRule = (graph) => {
  const integrations = graph.titled('apigateway put-integration');
  // Without a proxy, API Gateway answers 500 until it is told how to map the reply.
  const mapped = integrations.filter(({ params }) => ['AWS', 'HTTP', 'MOCK'].includes(textAt(params, 'type') ?? ''));
  return [
    ...needing(graph, graph.titled('apigateway put-method'), 'apigateway put-integration', 'integration'),
    ...needing(graph, integrations, 'apigateway put-method', 'definition, only an integration'),
    ...integrations
      .filter(
        ({ params }) =>
          textAt(params, 'uri')?.includes(':lambda:path/') &&
          ['GET', 'PUT', 'DELETE', 'PATCH'].includes(textAt(params, 'integration-http-method') ?? ''),
      )
      .map((at) =>
        incomplete(
          at,
          'Lambda is invoked with POST, whatever the method of the API',
          'give --integration-http-method POST',
        ),
      ),
    ...needing(graph, mapped, 'apigateway put-integration-response', 'integration response'),
    ...needing(graph, mapped, 'apigateway put-method-response', 'method response'),
  ];
};

export const httpRoutes: GraphRule = (graph) => {
  const isUpdated = graph.titled('apigatewayv2 update-route').length > 0;
  const routes = graph
    .titled('apigatewayv2 create-route')
    .filter(({ params }) => !isUpdated && textAt(params, 'target') === undefined)
    .map((at) =>
      incomplete(
        at,
        `the route ${textAt(at.params, 'route-key')} has no integration`,
        'give it --target integrations/ID, from apigatewayv2 create-integration',
      ),
    );
  const undeployed = graph.created('HTTP API').flatMap((api) => {
    const changes = graph.users(api);
    const stage = changes.find(({ title }) => title === 'apigatewayv2 create-stage');
    const isDeployed = changes.some(
      ({ title, params }) => title === 'apigatewayv2 create-deployment' || textAt(params, 'auto-deploy') === 'true',
    );
    return stage && !isDeployed && !textAt(api.params, 'target')
      ? incomplete(
          stage,
          `${the(api)} is never deployed`,
          'give the stage --auto-deploy, or add a step: apigatewayv2 create-deployment',
        )
      : [];
  });
  return [...routes, ...undeployed];
};

/** A key opens nothing until it is in a usage plan. */
export const apiKeys: GraphRule = (graph) => {
  const isLinked = graph.titled('apigateway create-usage-plan-key').length > 0;
  const [key] =
    graph.titled('apigateway create-usage-plan').length > 0 && !isLinked
      ? graph.titled('apigateway create-api-key')
      : [];
  return key ? [incomplete(key, 'the API key is in no usage plan', addStep('apigateway create-usage-plan-key'))] : [];
};
