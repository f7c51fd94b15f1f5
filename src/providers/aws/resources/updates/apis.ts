import { isBlank } from '../../../../resources/settings.ts';
import { asJson, type Client } from '../client.ts';
import { TAG_CALLS, tagSteps } from '../types/tag-calls.ts';
import { updatable } from './definition.ts';
import { droppedKeys } from './edits.ts';

type Texts = Record<string, string>;

const arnOf = (aws: Client<'apigatewayv2'>, path: string): string =>
  `arn:${aws.partition}:apigateway:${aws.region}::/apis/${path}`;

/** An update adds to a map, and removes an entry that it gives an empty value. */
const replacing = (before: Texts | undefined, target: Texts | undefined): Texts | undefined =>
  target && { ...Object.fromEntries(droppedKeys(before, target).map((key) => [key, ''])), ...target };

const isEmpty = (value: object | undefined): boolean => isBlank(asJson(value ?? {}));

export const APIS = [
  updatable('apigatewayv2', 'createApi', {
    cloudFormation: 'AWS::ApiGatewayV2::Api',
    replacedBy: ['ProtocolType'],
    inPlace: [
      {
        members: [
          'Name',
          'Version',
          'RouteSelectionExpression',
          'ApiKeySelectionExpression',
          'Target',
          'RouteKey',
          'CredentialsArn',
        ],
        defaults: {
          Description: '',
          DisableExecuteApiEndpoint: false,
          DisableSchemaValidation: false,
          IpAddressType: 'ipv4',
        },
        steps: (aws, { id: ApiId, target }) => [aws.step('updateApi', { ...target, ApiId })],
      },
      {
        defaults: { CorsConfiguration: {} },
        steps: (aws, { id: ApiId, target: { CorsConfiguration } }) => [
          isEmpty(CorsConfiguration)
            ? aws.step('deleteCorsConfiguration', { ApiId })
            : aws.step('updateApi', { ApiId, CorsConfiguration }),
        ],
      },
    ],
    tags: (aws, edits, { id }) => tagSteps(aws, TAG_CALLS.apigatewayv2, arnOf(aws, id), edits),
  }),
  updatable('apigatewayv2', 'createRoute', {
    cloudFormation: 'AWS::ApiGatewayV2::Route',
    inPlace: [
      {
        members: ['RouteKey', 'RequestModels', 'ModelSelectionExpression', 'RouteResponseSelectionExpression'],
        defaults: {
          ...{ Target: '', AuthorizationType: 'NONE', AuthorizerId: '', AuthorizationScopes: [] },
          ...{ ApiKeyRequired: false, OperationName: '' },
        },
        steps: (aws, { id: RouteId, request: { ApiId }, whole, target }) => [
          // An authorizer is refused without its type.
          aws.step('updateRoute', {
            ...(target.AuthorizerId && { AuthorizationType: whole.AuthorizationType }),
            ...target,
            ApiId,
            RouteId,
          }),
        ],
      },
    ],
  }),
  updatable('apigatewayv2', 'createIntegration', {
    cloudFormation: 'AWS::ApiGatewayV2::Integration',
    inPlace: [
      {
        members: [
          ...([
            'IntegrationType',
            'IntegrationSubtype',
            'IntegrationUri',
            'IntegrationMethod',
            'ConnectionId',
          ] as const),
          ...(['PayloadFormatVersion', 'PassthroughBehavior', 'ContentHandlingStrategy', 'TimeoutInMillis'] as const),
        ],
        defaults: {
          ...{ Description: '', ConnectionType: 'INTERNET', CredentialsArn: '', TlsConfig: {} },
          ...{ RequestParameters: {}, RequestTemplates: {} },
        },
        steps: (aws, { id: IntegrationId, request: { ApiId }, whole, before, target }) => [
          aws.step('updateIntegration', {
            ...{ ...target, ApiId, IntegrationId, IntegrationType: whole.IntegrationType },
            // An integration with an AWS service is checked as a whole, at every update.
            IntegrationSubtype: whole.IntegrationSubtype,
            RequestParameters: replacing(before.RequestParameters, target.RequestParameters ?? whole.RequestParameters),
            RequestTemplates: replacing(before.RequestTemplates, target.RequestTemplates),
          }),
        ],
      },
    ],
  }),
  updatable('apigatewayv2', 'createStage', {
    cloudFormation: 'AWS::ApiGatewayV2::Stage',
    inPlace: [
      {
        members: ['DeploymentId', 'DefaultRouteSettings'],
        defaults: { AutoDeploy: false, Description: '', ClientCertificateId: '', StageVariables: {} },
        steps: (aws, { request: { ApiId, StageName }, before, target }) => [
          aws.step('updateStage', {
            ...target,
            ApiId,
            StageName,
            StageVariables: replacing(before.StageVariables, target.StageVariables),
          }),
        ],
      },
      {
        defaults: { AccessLogSettings: {} },
        steps: (aws, { request: { ApiId, StageName }, target: { AccessLogSettings } }) => [
          isEmpty(AccessLogSettings)
            ? aws.step('deleteAccessLogSettings', { ApiId, StageName })
            : aws.step('updateStage', { ApiId, StageName, AccessLogSettings }),
        ],
      },
      {
        defaults: { RouteSettings: {} },
        steps: (aws, { request: { ApiId, StageName }, before, target: { RouteSettings } }) => [
          ...droppedKeys(before.RouteSettings, RouteSettings).map((RouteKey) =>
            aws.step('deleteRouteSettings', { ApiId, StageName, RouteKey }),
          ),
          !isEmpty(RouteSettings) && aws.step('updateStage', { ApiId, StageName, RouteSettings }),
        ],
      },
    ],
    tags: (aws, edits, { request: { ApiId, StageName } }) =>
      tagSteps(aws, TAG_CALLS.apigatewayv2, arnOf(aws, `${ApiId}/stages/${StageName}`), edits),
  }),
];
