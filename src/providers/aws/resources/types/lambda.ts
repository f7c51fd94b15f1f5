import type { AddPermissionRequest } from '@aws-sdk/client-lambda';
import { dig, isObject, stringsIn, tryJson } from '../../../../base/json.ts';
import { UnknownStateError } from '../../../../resources/unknown.ts';
import { type Client, known, optional } from '../client.ts';
import { resource, setting, update } from '../definition.ts';
import { fact } from '../facts.ts';

const FUNCTION = { noun: 'function', key: 'FunctionName' } as const;

/** The values that clear a function's settings. */
export const FUNCTION_EMPTY = {
  ...{ Description: '', KMSKeyArn: '', Layers: [], FileSystemConfigs: [], Environment: { Variables: {} } },
  ...{ VpcConfig: { SubnetIds: [], SecurityGroupIds: [] }, DeadLetterConfig: { TargetArn: '' } },
};

type Permission = Partial<Record<keyof AddPermissionRequest | 'Statement', string>>;

/** A function's permissions, in the words of `add-permission`. */
async function permissionsOf(
  aws: Client<'lambda'>,
  { FunctionName, Qualifier }: { FunctionName?: string; Qualifier?: string },
): Promise<Permission[]> {
  const [policy = ''] = await aws.list('getPolicy', { FunctionName, Qualifier }, 'Policy');
  return dig(tryJson(policy), 'Statement')
    .filter(isObject)
    .map((statement) => {
      const tests = Object.values(isObject(statement.Condition) ? statement.Condition : {});
      const condition = (key: string): string | undefined => tests.flatMap((test) => stringsIn(fact(test, key)))[0];
      return {
        StatementId: stringsIn(statement.Sid)[0],
        Statement: JSON.stringify(statement),
        Action: stringsIn(statement.Action)[0],
        Principal: stringsIn(statement.Principal)[0]?.replace(/^arn:.*::(\d+):root$/, '$1'),
        SourceArn: condition('aws:SourceArn'),
        SourceAccount: condition('aws:SourceAccount'),
        FunctionUrlAuthType: condition('lambda:FunctionUrlAuthType'),
      };
    });
}

const layersOf = ({ Layers }: { Layers?: { Arn?: string }[] }): { Layers?: string[] } => ({
  Layers: Layers?.flatMap(({ Arn }) => Arn ?? []),
});

export const LAMBDA = [
  resource('lambda', 'createFunction', {
    keys: ['FunctionName'],
    find: (aws, { FunctionName }) => aws.list('getFunctionConfiguration', { FunctionName }),
    details: async (aws, { FunctionArn }) => ({
      Tags: (await optional(aws.list('listTags', { Resource: FunctionArn }, 'Tags')))[0],
    }),
    view: (found) => layersOf(found),
    ignore: ['Publish'],
    watch: ['CodeSha256'],
    revision: ({ LastModified }) => LastModified,
    // Lambda uses the function's role to delete its network interfaces, some time after the function.
    cleanupOrder: { first: ['security-group', 'subnet'], last: 'role' },
    parts: async (aws, _, { FunctionName }) => [
      ...(await permissionsOf(aws, { FunctionName })).map(({ StatementId }) => StatementId),
      ...(await aws.list('getFunctionUrlConfig', { FunctionName })).map(() => 'function-url-config'),
      ...(await aws.list('listAliases', { FunctionName }, 'Aliases')).map(({ Name }) => Name),
      ...(await aws.list('listEventSourceMappings', { FunctionName }, 'EventSourceMappings')).map(({ UUID }) => UUID),
    ],
    remove: (aws, _, { request: { FunctionName } }) => [aws.step('deleteFunction', { FunctionName })],
  }),
  update('lambda', 'updateFunctionConfiguration', {
    parent: FUNCTION,
    async find(aws, { FunctionName }) {
      const found = await aws.list('getFunctionConfiguration', { FunctionName });
      // A caller who may not use the function's key gets a description with no variables.
      const error = found[0]?.Environment?.Error;
      if (error) throw new UnknownStateError(`its variables could not be read: ${error.Message}`, true);
      return found;
    },
    view: (found) => layersOf(found),
    toRequest: (_, { now, request }) => ({ RevisionId: now?.RevisionId ?? request.RevisionId }),
    restore: 'changed',
    empty: FUNCTION_EMPTY,
  }),
  update('lambda', 'updateFunctionCode', {
    parent: FUNCTION,
    find: (aws, { FunctionName }) => aws.list('getFunctionConfiguration', { FunctionName }),
    wanted: () => ({}),
    watch: ['CodeSha256'],
    loses: (_, { request }) => [`the code of ${request.FunctionName} is overwritten`],
  }),
  resource('lambda', 'addPermission', {
    parent: FUNCTION,
    goesWithParent: true,
    keys: ['Qualifier'],
    match: ['StatementId'],
    find: permissionsOf,
    remove: (aws, _, { request: { FunctionName, StatementId, Qualifier } }) => [
      aws.step('removePermission', { FunctionName, StatementId, Qualifier }),
    ],
  }),
  setting('lambda', 'putFunctionConcurrency', {
    parent: FUNCTION,
    find: async (aws, { FunctionName }) =>
      (await aws.list('getFunctionConcurrency', { FunctionName })).filter(
        (found) => typeof found.ReservedConcurrentExecutions === 'number',
      ),
    restore: 'all',
    remove: (aws, _, { request: { FunctionName } }) => [aws.step('deleteFunctionConcurrency', { FunctionName })],
  }),
  resource('lambda', 'createFunctionUrlConfig', {
    parent: FUNCTION,
    keys: ['Qualifier'],
    find: (aws, { FunctionName, Qualifier }) => aws.list('getFunctionUrlConfig', { FunctionName, Qualifier }),
    remove: (aws, _, { request: { FunctionName, Qualifier } }) => [
      aws.step('deleteFunctionUrlConfig', { FunctionName, Qualifier }),
    ],
  }),
  resource('lambda', 'createEventSourceMapping', {
    parent: FUNCTION,
    isLink: true,
    keys: ['EventSourceArn'],
    find: (aws, { FunctionName, EventSourceArn }) =>
      aws.list('listEventSourceMappings', { FunctionName, EventSourceArn }, 'EventSourceMappings'),
    id: 'UUID',
    ignore: ['Enabled'],
    remove: (aws, { UUID }) => [aws.step('deleteEventSourceMapping', { UUID })],
  }),
  resource('lambda', 'createAlias', {
    parent: FUNCTION,
    goesWithParent: true,
    keys: ['Name'],
    find: (aws, { FunctionName, Name }) => aws.list('getAlias', { FunctionName, Name }),
    remove: (aws, _, { request: { FunctionName, Name } }) => [aws.step('deleteAlias', { FunctionName, Name })],
  }),
  resource('lambda', 'publishVersion', {
    parent: FUNCTION,
    goesWithParent: true,
    version: 'snapshot',
    // Unchanged code is not published twice.
    onExisting: 'returns',
    find: async (aws, { FunctionName }) =>
      (await aws.list('listVersionsByFunction', { FunctionName }, 'Versions')).filter(
        ({ Version }) => Version !== '$LATEST',
      ),
    id: 'Version',
    remove: (aws, { Version }, { request: { FunctionName } }) => [
      aws.step('deleteFunction', { FunctionName, Qualifier: known(Version) }),
    ],
  }),
  resource('lambda', 'publishLayerVersion', {
    version: 'plain',
    onExisting: 'duplicates',
    keys: ['LayerName'],
    match: ['Description'],
    find: (aws, { LayerName }) => aws.list('listLayerVersions', { LayerName }, 'LayerVersions'),
    id: 'LayerVersionArn',
    remove: (aws, { Version }, { request: { LayerName } }) => [
      aws.step('deleteLayerVersion', { LayerName, VersionNumber: Version }),
    ],
  }),
];
