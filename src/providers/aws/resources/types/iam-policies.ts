import { dig } from '../../../../base/json.ts';
import { known } from '../client.ts';
import { resource, setting } from '../definition.ts';
import { GROUP, ROLE, USER } from './iam.ts';

export const IAM_POLICIES = [
  resource('iam', 'createPolicy', {
    keys: ['PolicyName', 'Path'],
    find: (aws, { PolicyName, Path = '/' }) =>
      aws.list('getPolicy', { PolicyArn: aws.arn('iam', `policy${Path}${known(PolicyName)}`) }, 'Policy'),
    async details(aws, { Arn, DefaultVersionId }) {
      const [version] = await aws.list(
        'getPolicyVersion',
        { PolicyArn: Arn, VersionId: DefaultVersionId },
        'PolicyVersion',
      );
      return { PolicyDocument: version?.Document };
    },
    id: 'PolicyId',
    isRemovedLast: true,
    parts: async (aws, { Arn }) =>
      (await aws.list('listEntitiesForPolicy', { PolicyArn: Arn })).flatMap(
        ({ PolicyRoles = [], PolicyUsers = [], PolicyGroups = [] }) => [
          ...PolicyRoles.map(({ RoleName }) => RoleName),
          ...PolicyUsers.map(({ UserName }) => UserName),
          ...PolicyGroups.map(({ GroupName }) => GroupName),
        ],
      ),
    remove: async (aws, { Arn: PolicyArn }) => [
      ...(await aws.list('listPolicyVersions', { PolicyArn }, 'Versions')).map(
        ({ IsDefaultVersion, VersionId }) =>
          !IsDefaultVersion && aws.step('deletePolicyVersion', { PolicyArn, VersionId }),
      ),
      aws.step('deletePolicy', { PolicyArn }),
    ],
  }),
  resource('iam', 'createPolicyVersion', {
    parent: { noun: 'policy', key: 'PolicyArn' },
    goesWithParent: true,
    onExisting: 'duplicates',
    find: (aws, { PolicyArn }) => aws.list('listPolicyVersions', { PolicyArn }, 'Versions'),
    id: 'VersionId',
    view: ({ IsDefaultVersion }) => ({ SetAsDefault: IsDefaultVersion }),
    removalAlters: ['SetAsDefault'],
    async latest(aws, { PolicyArn, SetAsDefault }) {
      const [policy] = await aws.list('getPolicy', { PolicyArn }, 'Policy');
      const versions = policy
        ? await aws.list('getPolicyVersion', { PolicyArn, VersionId: policy.DefaultVersionId }, 'PolicyVersion')
        : [];
      return versions.map(({ Document }) => ({ PolicyDocument: Document, IsDefaultVersion: SetAsDefault }));
    },
    displaces: async (aws, { PolicyArn }) =>
      (await aws.list('listPolicyVersions', { PolicyArn }, 'Versions')).filter(
        ({ IsDefaultVersion }) => IsDefaultVersion,
      ),
    remove: (aws, { VersionId }, { request: { PolicyArn, SetAsDefault }, change }) => [
      SetAsDefault &&
        aws.step('setDefaultPolicyVersion', {
          PolicyArn,
          VersionId: String(known(dig(change.evidence.prior, 'VersionId')[0])),
        }),
      aws.step('deletePolicyVersion', { PolicyArn, VersionId }),
    ],
  }),
  setting('iam', 'attachRolePolicy', {
    noun: 'role-policy-attachment',
    deletedBy: 'detachRolePolicy',
    parent: ROLE,
    isLink: true,
    match: ['PolicyArn'],
    find: (aws, { RoleName }) => aws.list('listAttachedRolePolicies', { RoleName }, 'AttachedPolicies'),
    watch: ['PolicyArn'],
    restore: 'all',
    remove: (aws, _, { request: { RoleName, PolicyArn } }) => [aws.step('detachRolePolicy', { RoleName, PolicyArn })],
  }),
  setting('iam', 'putRolePolicy', {
    deletedBy: 'deleteRolePolicy',
    parent: ROLE,
    keys: ['PolicyName'],
    find: (aws, { RoleName, PolicyName }) => aws.list('getRolePolicy', { RoleName, PolicyName }),
    restore: 'all',
    remove: (aws, _, { request: { RoleName, PolicyName } }) => [aws.step('deleteRolePolicy', { RoleName, PolicyName })],
  }),
  setting('iam', 'attachUserPolicy', {
    noun: 'user-policy-attachment',
    deletedBy: 'detachUserPolicy',
    parent: USER,
    isLink: true,
    match: ['PolicyArn'],
    find: (aws, { UserName }) => aws.list('listAttachedUserPolicies', { UserName }, 'AttachedPolicies'),
    watch: ['PolicyArn'],
    restore: 'all',
    remove: (aws, _, { request: { UserName, PolicyArn } }) => [aws.step('detachUserPolicy', { UserName, PolicyArn })],
  }),
  setting('iam', 'putUserPolicy', {
    deletedBy: 'deleteUserPolicy',
    parent: USER,
    keys: ['PolicyName'],
    find: (aws, { UserName, PolicyName }) => aws.list('getUserPolicy', { UserName, PolicyName }),
    restore: 'all',
    remove: (aws, _, { request: { UserName, PolicyName } }) => [aws.step('deleteUserPolicy', { UserName, PolicyName })],
  }),
  setting('iam', 'attachGroupPolicy', {
    noun: 'group-policy-attachment',
    deletedBy: 'detachGroupPolicy',
    parent: GROUP,
    isLink: true,
    match: ['PolicyArn'],
    find: (aws, { GroupName }) => aws.list('listAttachedGroupPolicies', { GroupName }, 'AttachedPolicies'),
    watch: ['PolicyArn'],
    restore: 'all',
    remove: (aws, _, { request: { GroupName, PolicyArn } }) => [
      aws.step('detachGroupPolicy', { GroupName, PolicyArn }),
    ],
  }),
  setting('iam', 'putGroupPolicy', {
    deletedBy: 'deleteGroupPolicy',
    parent: GROUP,
    keys: ['PolicyName'],
    find: (aws, { GroupName, PolicyName }) => aws.list('getGroupPolicy', { GroupName, PolicyName }),
    restore: 'all',
    remove: (aws, _, { request: { GroupName, PolicyName } }) => [
      aws.step('deleteGroupPolicy', { GroupName, PolicyName }),
    ],
  }),
];
