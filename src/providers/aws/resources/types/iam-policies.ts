import { dig, type Json, stringsIn } from '../../../../base/json.ts';
import { literal } from '../../../../plan/placeholders.ts';
import { isSame, parseDocument } from '../../../../resources/settings.ts';
import { type Client, known } from '../client.ts';
import { resource, setting } from '../definition.ts';
import { GROUP, ROLE, USER } from './iam.ts';

async function statementsOf(aws: Client<'iam'>, PolicyArn?: string, VersionId?: string): Promise<Json[]> {
  const [version] = await aws.list('getPolicyVersion', { PolicyArn, VersionId }, 'PolicyVersion');
  return dig(parseDocument(version?.Document) ?? version?.Document, 'Statement');
}

/** The Sids that a version added, if that is all that it did, and the current version has them as they were. */
function addedStatements([before = [], ours = [], now = []]: Json[][]): string[] | undefined {
  const isIn =
    (list: Json[]) =>
    (statement: Json): boolean =>
      list.some((other) => isSame(other, statement, ['Statement']));
  const added = ours.filter((statement) => !isIn(before)(statement));
  const sids = stringsIn(dig(added, 'Sid'));
  const isPlain = before.length > 0 && before.every(isIn(ours)) && added.every(isIn(now)) && now.length > added.length;
  return isPlain && added.length > 0 && sids.length === added.length
    ? sids.map((sid) => `Statement.${sid}`)
    : undefined;
}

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
    async undoBeneathLater(aws, { VersionId, IsDefaultVersion }, { request: { PolicyArn, SetAsDefault }, change }) {
      if (IsDefaultVersion || !SetAsDefault) return undefined;
      const [policy] = await aws.list('getPolicy', { PolicyArn }, 'Policy');
      const ids = [String(known(dig(change.evidence.prior, 'VersionId')[0])), VersionId, policy?.DefaultVersionId];
      const remove = addedStatements(await Promise.all(ids.map((id) => statementsOf(aws, PolicyArn, id))));
      // The deletion comes first, since a policy may have only five versions.
      return (
        remove && [
          aws.step('deletePolicyVersion', { PolicyArn, VersionId }),
          {
            args: ['iam', 'create-policy-version', '--policy-arn', literal(known(PolicyArn)), '--set-as-default'],
            merge: true,
            remove,
          },
        ]
      );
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
