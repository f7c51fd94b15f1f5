import type { Catalog } from '../cli/catalog.ts';
import { memberNames, memberOf } from '../cli/shapes.ts';
import { ANY, type ApiCall, type Need, needs, regionalArn, textsOf, valuesAt } from './api-call.ts';

/** API Gateway's actions are HTTP methods, and its resources the paths of its own API. */
export function apiGatewayNeeds(call: ApiCall, catalog: Catalog): Need[] | undefined {
  const route = catalog.model(call.service)?.route(call.operation);
  if (!route) return undefined;
  const input = call.spec?.api?.input;
  const segmentFor = (label: string): string => {
    const member = memberNames(input).find((name) => (memberOf(input, name)?.locationName ?? name) === label);
    const [value = ANY] = textsOf(call, member ?? label);
    // The path is percent-encoded on its way, as in the stage $default.
    return value.replace(/[^\w.-]+/g, ANY);
  };
  const path = route.requestUri
    .replace(/^\/v2|\?.*/g, '')
    .replace(/\{([\w-]+)\+?\}/g, (_, label: string) => segmentFor(label));
  const arn = (resource: string): string[] => [regionalArn({ ...call.place, account: '' }, 'apigateway', resource)];
  const tagMethod = call.service === 'apigateway' ? 'PUT' : 'POST';
  const isTagged = call.operation.startsWith('Create') && valuesAt(call.request, 'Tags').length > 0;
  return [
    ...needs([`apigateway:${route.method}`], arn(path)),
    ...(isTagged ? needs([`apigateway:${tagMethod}`], arn(`/tags/${ANY}`)) : []),
    ...(isTagged && call.title === 'apigatewayv2 create-stage'
      ? needs(['apigateway:TagResource'], arn(path), { isOccasional: true })
      : []),
    ...(valuesAt(call.request, 'policy').length > 0
      ? needs(['apigateway:UpdateRestApiPolicy'], arn(`/restapis/${ANY}`))
      : []),
  ];
}
