import { TAG_CALLS } from '../types/tag-calls.ts';
import { updatable } from './definition.ts';
import { nameIn, tagsBy } from './edits.ts';

const MOST_POLICY_VERSIONS = 5;

export const IAM = [
  updatable('iam', 'createRole', {
    cloudFormation: 'AWS::IAM::Role',
    replacedBy: ['Path'],
    implied: { Path: '/' },
    inPlace: [
      {
        members: ['AssumeRolePolicyDocument'],
        steps: (aws, { request: { RoleName }, target }) => [
          aws.step('updateAssumeRolePolicy', { RoleName, PolicyDocument: target.AssumeRolePolicyDocument }),
        ],
      },
      {
        defaults: { Description: '', MaxSessionDuration: 3600 },
        // The call puts a duration that it is not given back to an hour.
        steps: (aws, { request: { RoleName }, settings: { Description, MaxSessionDuration }, target }) => [
          aws.step('updateRole', { Description, MaxSessionDuration, ...target, RoleName }),
        ],
      },
      {
        defaults: { PermissionsBoundary: '' },
        steps: (aws, { request: { RoleName }, target: { PermissionsBoundary } }) => [
          PermissionsBoundary
            ? aws.step('putRolePermissionsBoundary', { RoleName, PermissionsBoundary })
            : aws.step('deleteRolePermissionsBoundary', { RoleName }),
        ],
      },
    ],
    tags: tagsBy(TAG_CALLS.role, 'RoleName'),
  }),
  updatable('iam', 'createPolicy', {
    cloudFormation: 'AWS::IAM::ManagedPolicy',
    replacedBy: ['Description'],
    implied: { Path: '/' },
    inPlace: [
      {
        members: ['PolicyDocument'],
        async steps(aws, { target: { PolicyDocument }, found }) {
          const PolicyArn = nameIn(found, 'Arn');
          const versions = await aws.list('listPolicyVersions', { PolicyArn }, 'Versions');
          const numbers = versions.flatMap(({ IsDefaultVersion, VersionId = '' }) =>
            IsDefaultVersion ? [] : Number(VersionId.slice(1)),
          );
          return [
            versions.length >= MOST_POLICY_VERSIONS &&
              aws.step('deletePolicyVersion', { PolicyArn, VersionId: `v${Math.min(...numbers)}` }),
            aws.step('createPolicyVersion', { PolicyArn, PolicyDocument, SetAsDefault: true }),
          ];
        },
      },
    ],
    tags: tagsBy(TAG_CALLS.policy, 'Arn'),
  }),
  updatable('iam', 'createUser', {
    cloudFormation: 'AWS::IAM::User',
    inPlace: [
      {
        defaults: { Path: '/' },
        steps: (aws, { request: { UserName }, target }) => [aws.step('updateUser', { UserName, NewPath: target.Path })],
      },
      {
        defaults: { PermissionsBoundary: '' },
        steps: (aws, { request: { UserName }, target: { PermissionsBoundary } }) => [
          PermissionsBoundary
            ? aws.step('putUserPermissionsBoundary', { UserName, PermissionsBoundary })
            : aws.step('deleteUserPermissionsBoundary', { UserName }),
        ],
      },
    ],
    tags: tagsBy(TAG_CALLS.user, 'UserName'),
  }),
  updatable('iam', 'createInstanceProfile', {
    cloudFormation: 'AWS::IAM::InstanceProfile',
    replacedBy: ['Path'],
    implied: { Path: '/' },
    tags: tagsBy(TAG_CALLS.instanceProfile, 'InstanceProfileName'),
  }),
];
