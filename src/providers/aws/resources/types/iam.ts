import { type Client, known } from '../client.ts';
import { type Parent, resource, update } from '../definition.ts';

type Iam = Client<'iam'>;

export const ROLE: Parent<'iam', { RoleName?: string }> = {
  noun: 'role',
  key: 'RoleName',
  find: (aws, RoleName) => aws.list('getRole', { RoleName }),
};
export const USER: Parent<'iam', { UserName?: string }> = {
  noun: 'user',
  key: 'UserName',
  find: (aws, UserName) => aws.list('getUser', { UserName }),
};
export const GROUP: Parent<'iam', { GroupName?: string }> = {
  noun: 'group',
  key: 'GroupName',
  find: (aws, GroupName) => aws.list('getGroup', { GroupName }),
};

/** What IAM insists is taken off a role, a user or a group before it is deleted. */
interface Policies {
  attached: (string | undefined)[];
  inline: string[];
}

const arnsOf = (policies: { PolicyArn?: string }[]): Policies['attached'] => policies.map(({ PolicyArn }) => PolicyArn);

const rolePolicies = async (aws: Iam, RoleName?: string): Promise<Policies> => ({
  attached: arnsOf(await aws.list('listAttachedRolePolicies', { RoleName }, 'AttachedPolicies')),
  inline: await aws.list('listRolePolicies', { RoleName }, 'PolicyNames'),
});
const userPolicies = async (aws: Iam, UserName?: string): Promise<Policies> => ({
  attached: arnsOf(await aws.list('listAttachedUserPolicies', { UserName }, 'AttachedPolicies')),
  inline: await aws.list('listUserPolicies', { UserName }, 'PolicyNames'),
});
const groupPolicies = async (aws: Iam, GroupName?: string): Promise<Policies> => ({
  attached: arnsOf(await aws.list('listAttachedGroupPolicies', { GroupName }, 'AttachedPolicies')),
  inline: await aws.list('listGroupPolicies', { GroupName }, 'PolicyNames'),
});

const namesIn = ({ attached, inline }: Policies): (string | undefined)[] => [...attached, ...inline];

const profilesOf = async (aws: Iam, RoleName?: string): Promise<(string | undefined)[]> =>
  (await aws.list('listInstanceProfilesForRole', { RoleName }, 'InstanceProfiles')).map(
    (one) => one.InstanceProfileName,
  );
const groupsOf = async (aws: Iam, UserName?: string): Promise<(string | undefined)[]> =>
  (await aws.list('listGroupsForUser', { UserName }, 'Groups')).map(({ GroupName }) => GroupName);
const accessKeysOf = async (aws: Iam, UserName?: string): Promise<(string | undefined)[]> =>
  (await aws.list('listAccessKeys', { UserName }, 'AccessKeyMetadata')).map(({ AccessKeyId }) => AccessKeyId);
const membersOf = async (aws: Iam, GroupName?: string): Promise<(string | undefined)[]> =>
  (await aws.list('getGroup', { GroupName }, 'Users')).map(({ UserName }) => UserName);
const hasPassword = async (aws: Iam, UserName?: string): Promise<boolean> =>
  (await aws.list('getLoginProfile', { UserName }, 'LoginProfile')).length > 0;

export const IAM = [
  resource('iam', 'createRole', {
    keys: ['RoleName'],
    find: (aws, { RoleName }) => aws.list('getRole', { RoleName }, 'Role'),
    view: ({ PermissionsBoundary }) => ({ PermissionsBoundary: PermissionsBoundary?.PermissionsBoundaryArn }),
    id: 'RoleId',
    isRemovedLast: true,
    parts: async (aws, { RoleName }) => [
      ...namesIn(await rolePolicies(aws, RoleName)),
      ...(await profilesOf(aws, RoleName)),
    ],
    async remove(aws, _, { request: { RoleName } }) {
      const { attached, inline } = await rolePolicies(aws, RoleName);
      return [
        ...attached.map((PolicyArn) => aws.step('detachRolePolicy', { RoleName, PolicyArn })),
        ...inline.map((PolicyName) => aws.step('deleteRolePolicy', { RoleName, PolicyName })),
        ...(await profilesOf(aws, RoleName)).map((InstanceProfileName) =>
          aws.step('removeRoleFromInstanceProfile', { InstanceProfileName, RoleName }),
        ),
        aws.step('deleteRole', { RoleName }),
      ];
    },
  }),
  update('iam', 'updateRole', {
    parent: ROLE,
    find: (aws, { RoleName }) => aws.list('getRole', { RoleName }, 'Role'),
    restore: 'changed',
    empty: { Description: '' },
  }),
  update('iam', 'updateAssumeRolePolicy', {
    parent: ROLE,
    find: (aws, { RoleName }) => aws.list('getRole', { RoleName }, 'Role'),
    parentSetting: 'AssumeRolePolicyDocument',
    view: ({ AssumeRolePolicyDocument }) => ({ PolicyDocument: AssumeRolePolicyDocument }),
    restore: 'changed',
  }),
  resource('iam', 'createServiceLinkedRole', {
    keys: ['AWSServiceName'],
    find: (aws, { AWSServiceName }) =>
      aws.list('listRoles', { PathPrefix: `/aws-service-role/${AWSServiceName}/` }, 'Roles'),
    id: 'RoleId',
    isRemovedLast: true,
    remove: (aws, { RoleName }) => [aws.step('deleteServiceLinkedRole', { RoleName })],
  }),
  resource('iam', 'createUser', {
    keys: ['UserName'],
    find: (aws, { UserName }) => aws.list('getUser', { UserName: known(UserName) }, 'User'),
    view: ({ PermissionsBoundary }) => ({ PermissionsBoundary: PermissionsBoundary?.PermissionsBoundaryArn }),
    id: 'UserId',
    parts: async (aws, { UserName }) => [
      ...namesIn(await userPolicies(aws, UserName)),
      ...(await groupsOf(aws, UserName)),
      ...(await accessKeysOf(aws, UserName)),
      (await hasPassword(aws, UserName)) ? 'login-profile' : undefined,
    ],
    async remove(aws, _, { request: { UserName } }) {
      const { attached, inline } = await userPolicies(aws, UserName);
      return [
        ...attached.map((PolicyArn) => aws.step('detachUserPolicy', { UserName, PolicyArn })),
        ...inline.map((PolicyName) => aws.step('deleteUserPolicy', { UserName, PolicyName })),
        ...(await groupsOf(aws, UserName)).map((GroupName) => aws.step('removeUserFromGroup', { GroupName, UserName })),
        ...(await accessKeysOf(aws, UserName)).map((AccessKeyId) =>
          aws.step('deleteAccessKey', { UserName, AccessKeyId }),
        ),
        (await hasPassword(aws, UserName)) && aws.step('deleteLoginProfile', { UserName }),
        aws.step('deleteUser', { UserName }),
      ];
    },
  }),
  resource('iam', 'createGroup', {
    keys: ['GroupName'],
    find: (aws, { GroupName }) => aws.list('getGroup', { GroupName }, 'Group'),
    id: 'GroupId',
    parts: async (aws, { GroupName }) => [
      ...namesIn(await groupPolicies(aws, GroupName)),
      ...(await membersOf(aws, GroupName)),
    ],
    async remove(aws, _, { request: { GroupName } }) {
      const { attached, inline } = await groupPolicies(aws, GroupName);
      return [
        ...attached.map((PolicyArn) => aws.step('detachGroupPolicy', { GroupName, PolicyArn })),
        ...inline.map((PolicyName) => aws.step('deleteGroupPolicy', { GroupName, PolicyName })),
        ...(await membersOf(aws, GroupName)).map((UserName) =>
          aws.step('removeUserFromGroup', { GroupName, UserName }),
        ),
        aws.step('deleteGroup', { GroupName }),
      ];
    },
  }),
  resource('iam', 'addUserToGroup', {
    noun: 'group-membership',
    parent: USER,
    isLink: true,
    onExisting: 'returns',
    match: ['GroupName'],
    find: (aws, { UserName }) => aws.list('listGroupsForUser', { UserName }, 'Groups'),
    remove: (aws, _, { request: { GroupName, UserName } }) => [
      aws.step('removeUserFromGroup', { GroupName, UserName }),
    ],
  }),
  resource('iam', 'createAccessKey', {
    parent: USER,
    onExisting: 'duplicates',
    find: (aws, { UserName }) => aws.list('listAccessKeys', { UserName: known(UserName) }, 'AccessKeyMetadata'),
    id: 'AccessKeyId',
    hasOneTimeSecret: true,
    remove: (aws, { AccessKeyId }, { request: { UserName } }) => [
      aws.step('deleteAccessKey', { UserName, AccessKeyId }),
    ],
  }),
  resource('iam', 'createLoginProfile', {
    parent: USER,
    find: (aws, { UserName }) => aws.list('getLoginProfile', { UserName: known(UserName) }, 'LoginProfile'),
    unwatched: ['PasswordResetRequired'],
    remove: (aws, _, { request: { UserName } }) => [aws.step('deleteLoginProfile', { UserName: known(UserName) })],
  }),
  resource('iam', 'createInstanceProfile', {
    keys: ['InstanceProfileName'],
    find: (aws, { InstanceProfileName }) => aws.list('getInstanceProfile', { InstanceProfileName }, 'InstanceProfile'),
    id: 'InstanceProfileId',
    parts: async (_, { Roles = [] }) => Roles.map(({ RoleName }) => RoleName),
    remove: (aws, { Roles = [] }, { request: { InstanceProfileName } }) => [
      ...Roles.map(({ RoleName }) => aws.step('removeRoleFromInstanceProfile', { InstanceProfileName, RoleName })),
      aws.step('deleteInstanceProfile', { InstanceProfileName }),
    ],
  }),
  resource('iam', 'addRoleToInstanceProfile', {
    noun: 'profile-role',
    parent: { noun: 'instance-profile', key: 'InstanceProfileName' },
    isLink: true,
    match: ['RoleName'],
    find: async (aws, { InstanceProfileName }) =>
      (await aws.list('getInstanceProfile', { InstanceProfileName }, 'InstanceProfile')).flatMap(
        ({ Roles = [] }) => Roles,
      ),
    remove: (aws, _, { request: { InstanceProfileName, RoleName } }) => [
      aws.step('removeRoleFromInstanceProfile', { InstanceProfileName, RoleName }),
    ],
  }),
  resource('iam', 'createOpenIDConnectProvider', {
    keys: ['Url'],
    async find(aws, { Url }) {
      const OpenIDConnectProviderArn = aws.arn('iam', `oidc-provider/${known(Url).replace(/^https:\/\//, '')}`);
      const found = await aws.list('getOpenIDConnectProvider', { OpenIDConnectProviderArn });
      return found.map((provider) => ({ ...provider, OpenIDConnectProviderArn }));
    },
    ignore: ['ThumbprintList'],
    remove: (aws, { OpenIDConnectProviderArn }) => [
      aws.step('deleteOpenIDConnectProvider', { OpenIDConnectProviderArn }),
    ],
  }),
];
