import { count } from '../../../../base/text.ts';
import { known, optional } from '../client.ts';
import { type Definition, resource } from '../definition.ts';
import type { Input, Item, Output } from '../sdk.ts';

type Stack = Item<Output<'cloudformation', 'describeStacks'>['Stacks']>;

const STACK: Definition<'cloudformation', Input<'cloudformation', 'createStack'>, object, Stack, object> = {
  noun: 'stack',
  keys: ['StackName'],
  find: (aws, { StackName }) => aws.list('describeStacks', { StackName: known(StackName) }, 'Stacks'),
  id: 'StackId',
  // `deploy` spells tags and parameters in a way of its own.
  wanted: ({ EnableTerminationProtection, RoleARN }) => ({ EnableTerminationProtection, RoleARN }),
  ignore: ['Capabilities'],
  revision: ({ LastUpdatedTime }) => LastUpdatedTime ?? 'never updated',
  data: async (aws, { StackName }) =>
    `all data in its ${count((await aws.list('listStackResources', { StackName }, 'StackResourceSummaries')).length, 'resource')}`,
  removalAlters: ['EnableTerminationProtection'],
  remove: (aws, { EnableTerminationProtection }, { request: { StackName } }) => [
    EnableTerminationProtection &&
      aws.step('updateTerminationProtection', { StackName, EnableTerminationProtection: false }),
    aws.step('deleteStack', { StackName }),
  ],
};

export const APPLICATIONS = [
  resource('cloudformation', 'createStack', STACK),
  {
    ...resource('cloudformation', 'createStack', { ...STACK, onExisting: 'overwrites' }),
    title: 'cloudformation deploy',
  },
  resource('stepfunctions', 'createStateMachine', {
    // With the same definition, the create gives the one that is there.
    onExisting: 'returns',
    keys: ['name'],
    find: (aws, { name }) =>
      aws.list('describeStateMachine', { stateMachineArn: aws.arn('states', `stateMachine:${known(name)}`) }),
    details: async (aws, { stateMachineArn }) => ({
      tags: await optional(aws.list('listTagsForResource', { resourceArn: stateMachineArn }, 'tags')),
    }),
    remove: (aws, { stateMachineArn }) => [aws.step('deleteStateMachine', { stateMachineArn })],
  }),
  resource('stepfunctions', 'createActivity', {
    onExisting: 'returns',
    keys: ['name'],
    find: (aws, { name }) =>
      aws.list('describeActivity', { activityArn: aws.arn('states', `activity:${known(name)}`) }),
    remove: (aws, { activityArn }) => [aws.step('deleteActivity', { activityArn })],
  }),
  resource('codebuild', 'createProject', {
    keys: ['name'],
    find: (aws, { name }) => aws.list('batchGetProjects', { names: [known(name)] }, 'projects'),
    createdAt: ({ created }) => created,
    remove: (aws, _, { request: { name } }) => [aws.step('deleteProject', { name })],
  }),
  resource('codebuild', 'startBuild', {
    parent: { noun: 'project', key: 'projectName' },
    goesWithParent: true,
    isData: true,
    onExisting: 'duplicates',
    find: async (aws, { projectName }) =>
      (await aws.list('listBuildsForProject', { projectName }, 'ids')).map((id) => ({ id })),
    id: 'id',
  }),
  resource('glue', 'createDatabase', {
    keys: ['DatabaseInput'],
    find: (aws, { DatabaseInput }) => aws.list('getDatabase', { Name: DatabaseInput?.Name }, 'Database'),
    wanted: (request) => request,
    watch: ['Description', 'LocationUri'],
    // Crawlers add tables, so these are its data.
    async data(aws, { Name }) {
      const tables = await aws.list('getTables', { DatabaseName: Name }, 'TableList');
      return tables.length > 0 ? `the definitions of ${count(tables.length, 'table')}` : undefined;
    },
    remove: (aws, _, { request: { DatabaseInput } }) => [aws.step('deleteDatabase', { Name: DatabaseInput?.Name })],
  }),
  resource('glue', 'createTable', {
    parent: { noun: 'database', key: 'DatabaseName' },
    goesWithParent: true,
    isData: true,
    keys: ['TableInput'],
    find: (aws, { DatabaseName, TableInput }) =>
      aws.list('getTable', { DatabaseName, Name: TableInput?.Name }, 'Table'),
    wanted: ({ TableInput }) => ({ TableInput }),
    watch: ['StorageDescriptor', 'PartitionKeys'],
    remove: (aws, _, { request: { DatabaseName, TableInput } }) => [
      aws.step('deleteTable', { DatabaseName, Name: TableInput?.Name }),
    ],
  }),
  resource('glue', 'createCrawler', {
    keys: ['Name'],
    find: (aws, { Name }) => aws.list('getCrawler', { Name }, 'Crawler'),
    ignore: ['Schedule'],
    remove: (aws, _, { request: { Name } }) => [aws.step('deleteCrawler', { Name })],
  }),
  resource('glue', 'createJob', {
    keys: ['Name'],
    find: (aws, { Name }) => aws.list('getJob', { JobName: Name }, 'Job'),
    remove: (aws, _, { request: { Name } }) => [aws.step('deleteJob', { JobName: Name })],
  }),
  resource('athena', 'createWorkGroup', {
    keys: ['Name'],
    find: (aws, { Name }) => aws.list('getWorkGroup', { WorkGroup: Name }, 'WorkGroup'),
    // The sandbox's emulator gives the time of the read as the time of creation.
    createdAt: () => undefined,
    parts: (aws, _, { Name }) => aws.list('listNamedQueries', { WorkGroup: known(Name) }, 'NamedQueryIds'),
    remove: (aws, _, { request: { Name } }) => [
      aws.step('deleteWorkGroup', { WorkGroup: Name, RecursiveDeleteOption: true }),
    ],
  }),
  resource('athena', 'createNamedQuery', {
    parent: { noun: 'work-group', key: 'WorkGroup' },
    goesWithParent: true,
    onExisting: 'duplicates',
    get: (aws, NamedQueryId) => aws.list('getNamedQuery', { NamedQueryId }, 'NamedQuery'),
    id: 'NamedQueryId',
    remove: (aws, { NamedQueryId }) => [aws.step('deleteNamedQuery', { NamedQueryId })],
  }),
  resource('iot', 'createKeysAndCertificate', {
    noun: 'certificate',
    onExisting: 'duplicates',
    get: (aws, certificateId) => aws.list('describeCertificate', { certificateId }, 'certificateDescription'),
    id: 'certificateId',
    wanted: () => ({}),
    remove: (aws, { certificateId }) => [
      aws.step('updateCertificate', { certificateId, newStatus: 'INACTIVE' }),
      aws.step('deleteCertificate', { certificateId }),
    ],
  }),
  resource('iot', 'attachPolicy', {
    noun: 'policy-attachment',
    isLink: true,
    onExisting: 'returns',
    keys: ['target'],
    match: ['policyName'],
    find: (aws, { target }) => aws.list('listAttachedPolicies', { target }, 'policies'),
    remove: (aws, _, { request: { policyName, target } }) => [aws.step('detachPolicy', { policyName, target })],
  }),
  resource('iot', 'attachThingPrincipal', {
    noun: 'principal-attachment',
    isLink: true,
    onExisting: 'returns',
    keys: ['thingName'],
    match: ['principal'],
    find: async (aws, { thingName }) =>
      (await aws.list('listThingPrincipals', { thingName }, 'principals')).map((principal) => ({ principal })),
    remove: (aws, _, { request: { thingName, principal } }) => [
      aws.step('detachThingPrincipal', { thingName, principal }),
    ],
  }),
];
