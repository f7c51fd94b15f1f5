import { count } from '../../../../base/text.ts';
import { known } from '../client.ts';
import { resource, update } from '../definition.ts';

const POOL = { noun: 'user-pool', key: 'UserPoolId' } as const;

export const COGNITO = [
  resource('cognito-idp', 'createUserPool', {
    onExisting: 'duplicates',
    match: ['PoolName'],
    find: (aws) => aws.listPages('listUserPools', { MaxResults: 60 }, 'UserPools'),
    get: (aws, UserPoolId) => aws.list('describeUserPool', { UserPoolId }, 'UserPool'),
    details: async (aws, { Id }) => (await aws.list('describeUserPool', { UserPoolId: Id }, 'UserPool'))[0],
    view: ({ Name }) => ({ PoolName: Name }),
    id: 'Id',
    ignore: ['Schema'],
    parts: async (aws, { Id }) => [
      ...(await aws.list('listUserPoolClients', { UserPoolId: Id }, 'UserPoolClients')).map(({ ClientId }) => ClientId),
      ...(await aws.listPages('listResourceServers', { UserPoolId: Id, MaxResults: 50 }, 'ResourceServers')).map(
        ({ Identifier }) => Identifier,
      ),
    ],
    data: async (_, { EstimatedNumberOfUsers: users }) => (users ? `about ${count(users, 'user')}` : undefined),
    // An update resets each setting that it does not give.
    removalAlters: 'all',
    remove: (aws, { Id: UserPoolId, DeletionProtection }) => [
      DeletionProtection === 'ACTIVE' && aws.step('updateUserPool', { UserPoolId, DeletionProtection: 'INACTIVE' }),
      aws.step('deleteUserPool', { UserPoolId }),
    ],
  }),
  update('cognito-idp', 'updateUserPool', {
    parent: POOL,
    find: (aws, { UserPoolId }) => aws.list('describeUserPool', { UserPoolId }, 'UserPool'),
    // A description has some settings in an older form too, and an update may not give both.
    view: ({ Name, AdminCreateUserConfig: config }) => ({
      PoolName: Name,
      AdminCreateUserConfig: config && { ...config, UnusedAccountValidityDays: undefined },
    }),
    unwatched: ({ VerificationMessageTemplate: template }) => [
      ...(template?.SmsMessage ? ['SmsVerificationMessage' as const] : []),
      ...(template?.EmailMessage ? ['EmailVerificationMessage' as const] : []),
      ...(template?.EmailSubject ? ['EmailVerificationSubject' as const] : []),
    ],
    toRequest: (_, { after }) => ({
      VerificationMessageTemplate: after.VerificationMessageTemplate && {
        ...after.VerificationMessageTemplate,
        ...(after.SmsVerificationMessage && { SmsMessage: after.SmsVerificationMessage }),
        ...(after.EmailVerificationMessage && { EmailMessage: after.EmailVerificationMessage }),
        ...(after.EmailVerificationSubject && { EmailSubject: after.EmailVerificationSubject }),
      },
    }),
    resetsOthers: true,
    restore: 'all',
  }),
  update('cognito-idp', 'updateUserPoolClient', {
    parent: POOL,
    keys: ['ClientId'],
    find: (aws, { UserPoolId, ClientId }) =>
      aws.list('describeUserPoolClient', { UserPoolId, ClientId }, 'UserPoolClient'),
    resetsOthers: true,
    restore: 'all',
  }),
  resource('cognito-idp', 'createUserPoolClient', {
    parent: POOL,
    goesWithParent: true,
    onExisting: 'duplicates',
    match: ['ClientName'],
    find: (aws, { UserPoolId }) => aws.list('listUserPoolClients', { UserPoolId }, 'UserPoolClients'),
    details: async (aws, { ClientId }, { UserPoolId }) =>
      (await aws.list('describeUserPoolClient', { UserPoolId, ClientId }, 'UserPoolClient'))[0],
    id: 'ClientId',
    remove: (aws, { ClientId }, { request: { UserPoolId } }) => [
      aws.step('deleteUserPoolClient', { UserPoolId, ClientId }),
    ],
  }),
  resource('cognito-idp', 'createUserPoolDomain', {
    parent: POOL,
    keys: ['Domain'],
    find: async (aws, { Domain }) =>
      (await aws.list('describeUserPoolDomain', { Domain }, 'DomainDescription')).filter((found) => found.Domain),
    remove: (aws, _, { request: { Domain, UserPoolId } }) => [aws.step('deleteUserPoolDomain', { Domain, UserPoolId })],
  }),
  resource('cognito-idp', 'createResourceServer', {
    parent: POOL,
    goesWithParent: true,
    keys: ['Identifier'],
    find: (aws, { UserPoolId, Identifier }) =>
      aws.list('describeResourceServer', { UserPoolId, Identifier }, 'ResourceServer'),
    remove: (aws, _, { request: { UserPoolId, Identifier } }) => [
      aws.step('deleteResourceServer', { UserPoolId, Identifier }),
    ],
  }),
  resource('cognito-idp', 'createGroup', {
    parent: POOL,
    goesWithParent: true,
    keys: ['GroupName'],
    find: (aws, { UserPoolId, GroupName }) => aws.list('getGroup', { UserPoolId, GroupName }, 'Group'),
    remove: (aws, _, { request: { UserPoolId, GroupName } }) => [aws.step('deleteGroup', { UserPoolId, GroupName })],
  }),
  resource('cognito-idp', 'adminCreateUser', {
    parent: POOL,
    goesWithParent: true,
    isData: true,
    keys: ['Username'],
    find: (aws, { UserPoolId, Username }) => aws.list('adminGetUser', { UserPoolId, Username }),
    createdAt: ({ UserCreateDate }) => UserCreateDate,
    ignore: ['UserAttributes', 'MessageAction'],
    remove: (aws, _, { request: { UserPoolId, Username } }) => [aws.step('adminDeleteUser', { UserPoolId, Username })],
  }),
  resource('cognito-identity', 'createIdentityPool', {
    onExisting: 'duplicates',
    match: ['IdentityPoolName'],
    find: (aws) => aws.listPages('listIdentityPools', { MaxResults: 60 }, 'IdentityPools'),
    get: (aws, IdentityPoolId) => aws.list('describeIdentityPool', { IdentityPoolId }),
    id: 'IdentityPoolId',
    remove: (aws, { IdentityPoolId }) => [aws.step('deleteIdentityPool', { IdentityPoolId: known(IdentityPoolId) })],
  }),
];
