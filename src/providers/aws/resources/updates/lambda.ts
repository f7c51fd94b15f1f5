import type { UndoStep } from '../../../../resources/resource.ts';
import type { Client } from '../client.ts';
import { FUNCTION_EMPTY } from '../types/lambda.ts';
import { TAG_CALLS } from '../types/tag-calls.ts';
import { updatable } from './definition.ts';
import { tagsBy, withFlagOf } from './edits.ts';

/** A function takes one update at a time. */
const updated = (aws: Client<'lambda'>, FunctionName: string | undefined): UndoStep =>
  aws.wait('function-updated', 'getFunctionConfiguration', { FunctionName });

export const LAMBDA = [
  updatable('lambda', 'createFunction', {
    cloudFormation: 'AWS::Lambda::Function',
    outdates: (changed, { Publish }) => [
      ...(Publish && changed.some((name) => name !== 'Tags') ? ['Version'] : []),
      ...(changed.includes('Code') ? ['CodeSha256'] : []),
    ],
    replacedBy: ['PackageType', 'TenancyConfig'],
    implied: { PackageType: 'Zip' },
    noEffect: ['Publish'],
    // The settings come first, since the code that `fileb://-` stands for is made for the runtime that it finds.
    inPlace: [
      {
        members: ['Role', 'Runtime', 'Handler'],
        defaults: {
          ...FUNCTION_EMPTY,
          ...{ Timeout: 3, MemorySize: 128, EphemeralStorage: { Size: 512 }, ImageConfig: {}, LoggingConfig: {} },
          ...{ TracingConfig: { Mode: 'PassThrough' }, SnapStart: { ApplyOn: 'None' } },
        },
        steps: (aws, { request: { FunctionName }, target, found }) => [
          aws.step('updateFunctionConfiguration', {
            ...{ ...target, FunctionName },
            LoggingConfig: target.LoggingConfig && {
              LogFormat: 'Text',
              LogGroup: `/aws/lambda/${found.FunctionName}`,
              ...target.LoggingConfig,
            },
          }),
          updated(aws, FunctionName),
        ],
      },
      {
        members: ['Code', { watched: 'CodeSha256' }],
        defaults: { Architectures: ['x86_64'] },
        handlesDropped: true,
        steps(aws, { request: { FunctionName, Code, Publish }, target: { Architectures }, step }) {
          const call = aws.step('updateFunctionCode', { FunctionName, ...Code, Architectures, Publish });
          const update = Code?.S3Key || Code?.ImageUri ? call : withFlagOf(step, '--zip-file', call);
          return update && [update, updated(aws, FunctionName)];
        },
      },
      {
        defaults: { CodeSigningConfigArn: '' },
        steps: (aws, { request: { FunctionName }, target: { CodeSigningConfigArn } }) => [
          CodeSigningConfigArn
            ? aws.step('putFunctionCodeSigningConfig', { FunctionName, CodeSigningConfigArn })
            : aws.step('deleteFunctionCodeSigningConfig', { FunctionName }),
        ],
      },
    ],
    tags: tagsBy(TAG_CALLS.lambda, 'FunctionArn'),
  }),
  updatable('lambda', 'createEventSourceMapping', {
    cloudFormation: 'AWS::Lambda::EventSourceMapping',
    replacedBy: ['StartingPosition', 'StartingPositionTimestamp', 'SelfManagedEventSource'],
    inPlace: [
      {
        // Pointing it at another function keeps its place in a stream.
        members: ['FunctionName', 'BatchSize'],
        defaults: {
          ...{ Enabled: true, MaximumBatchingWindowInSeconds: 0, FilterCriteria: {}, FunctionResponseTypes: [] },
          ...{ ParallelizationFactor: 1, MaximumRecordAgeInSeconds: -1, MaximumRetryAttempts: -1, KMSKeyArn: '' },
          ...{ BisectBatchOnFunctionError: false, TumblingWindowInSeconds: 0, ScalingConfig: {} },
          ...{ DestinationConfig: { OnFailure: {} }, MetricsConfig: { Metrics: [] } },
        },
        handlesDropped: true,
        steps(aws, { id: UUID, request, target, changed }) {
          const usual = request.EventSourceArn?.includes(':sqs:') ? 10 : 100;
          const BatchSize = changed.includes('BatchSize') ? (target.BatchSize ?? usual) : undefined;
          return [
            aws.step('updateEventSourceMapping', { ...target, UUID, BatchSize }),
            {
              ...aws.step('getEventSourceMapping', { UUID }),
              isRead: true,
              until: { path: '$.State', values: ['Enabled', 'Disabled'] },
            },
          ];
        },
      },
    ],
    tags: tagsBy(TAG_CALLS.lambda, 'EventSourceMappingArn'),
  }),
  updatable('lambda', 'createFunctionUrlConfig', {
    cloudFormation: 'AWS::Lambda::Url',
    inPlace: [
      {
        members: ['AuthType'],
        defaults: { Cors: {}, InvokeMode: 'BUFFERED' },
        steps: (aws, { request: { FunctionName, Qualifier }, target }) => [
          aws.step('updateFunctionUrlConfig', { ...target, FunctionName, Qualifier }),
        ],
      },
    ],
  }),
  updatable('lambda', 'createAlias', {
    cloudFormation: 'AWS::Lambda::Alias',
    inPlace: [
      {
        members: ['FunctionVersion'],
        defaults: { Description: '', RoutingConfig: { AdditionalVersionWeights: {} } },
        steps: (aws, { request: { FunctionName, Name }, target }) => [
          aws.step('updateAlias', { ...target, FunctionName, Name }),
        ],
      },
    ],
  }),
];
