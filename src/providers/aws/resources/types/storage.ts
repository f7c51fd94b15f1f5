import { count } from '../../../../base/text.ts';
import type { UndoStep } from '../../../../resources/resource.ts';
import { type Client, known, optional, placeholder } from '../client.ts';
import { resource, setting } from '../definition.ts';

const REPOSITORY = { noun: 'repository', key: 'repositoryName' } as const;
const FILE_SYSTEM = { noun: 'file-system', key: 'FileSystemId' } as const;

/** EFS is backed up through AWS Backup, whose console makes this vault and role on first use. */
const backUpFileSystem = (aws: Client<'backup'>, id: string): UndoStep[] => [
  {
    ...aws.step('startBackupJob', {
      BackupVaultName: 'Default',
      ResourceArn: aws.arn('elasticfilesystem', `file-system/${id}`),
      IamRoleArn: aws.arn('iam', 'role/service-role/AWSBackupDefaultServiceRole'),
    }),
    produces: { BACKUP_JOB: '$.BackupJobId' },
  },
  {
    ...aws.step('describeBackupJob', { BackupJobId: placeholder('BACKUP_JOB') }),
    isRead: true,
    until: { path: '$.State', values: 'COMPLETED', fail: ['FAILED', 'ABORTED', 'EXPIRED', 'PARTIAL'], timeout: '12h' },
  },
];

export const STORAGE = [
  resource('ec2', 'createVolume', {
    describe: (aws, VolumeIds, Filters) => aws.list('describeVolumes', { VolumeIds, Filters }, 'Volumes'),
    marker: 'volume',
    id: 'VolumeId',
    data: async (_, { Size }) => `up to ${Size} GiB`,
    hasBackup: () => true,
    remove: (aws, { VolumeId }, { backupName }) => [
      ...(backupName
        ? [
            {
              ...aws.step('createSnapshot', { VolumeId, Description: backupName }),
              produces: { SNAPSHOT: '$.SnapshotId' },
            },
            {
              ...aws.step('describeSnapshots', { SnapshotIds: [placeholder('SNAPSHOT')] }),
              isRead: true,
              until: { path: '$.Snapshots[0].State', values: 'completed', fail: 'error', timeout: '12h' },
            },
          ]
        : []),
      aws.step('deleteVolume', { VolumeId }),
    ],
  }),
  resource('ec2', 'attachVolume', {
    noun: 'volume-attachment',
    parent: { noun: 'volume', key: 'VolumeId' },
    isLink: true,
    match: ['InstanceId'],
    find: async (aws, { VolumeId }) =>
      (await aws.list('describeVolumes', { VolumeIds: [known(VolumeId)] }, 'Volumes')).flatMap(
        ({ Attachments = [] }) => Attachments,
      ),
    remove: (aws, _, { request: { VolumeId, InstanceId } }) => [
      aws.step('detachVolume', { VolumeId, InstanceId }),
      aws.wait('volume-available', 'describeVolumes', { VolumeIds: [known(VolumeId)] }),
    ],
  }),
  resource('ec2', 'createSnapshot', {
    alsoBy: ['ec2 copy-snapshot'],
    describe: (aws, SnapshotIds, Filters) => aws.list('describeSnapshots', { SnapshotIds, Filters }, 'Snapshots'),
    marker: 'snapshot',
    id: 'SnapshotId',
    wanted: ({ Description }) => ({ Description }),
    data: async (_, { VolumeSize }) => `a copy of a ${VolumeSize} GiB volume`,
    remove: (aws, { SnapshotId }) => [aws.step('deleteSnapshot', { SnapshotId })],
  }),
  resource('ecr', 'createRepository', {
    keys: ['repositoryName'],
    find: (aws, { repositoryName }) =>
      aws.list('describeRepositories', { repositoryNames: [known(repositoryName)] }, 'repositories'),
    details: async (aws, { repositoryArn }) => ({
      tags: await optional(aws.list('listTagsForResource', { resourceArn: repositoryArn }, 'tags')),
    }),
    parts: async (aws, { repositoryName }) => [
      ...(await aws.list('getRepositoryPolicy', { repositoryName })).map(() => 'repository-policy'),
      ...(await aws.list('getLifecyclePolicy', { repositoryName })).map(() => 'lifecycle-policy'),
    ],
    async data(aws, { repositoryName }) {
      const images = new Set(
        (await aws.list('listImages', { repositoryName }, 'imageIds')).map(({ imageDigest }) => imageDigest),
      );
      return images.size > 0 ? count(images.size, 'image') : undefined;
    },
    remove: (aws, _, { request: { repositoryName } }) => [
      aws.step('deleteRepository', { repositoryName, force: true }),
    ],
  }),
  setting('ecr', 'putLifecyclePolicy', {
    parent: REPOSITORY,
    find: (aws, { repositoryName }) => aws.list('getLifecyclePolicy', { repositoryName }),
    ignore: ['registryId'],
    restore: 'all',
    remove: (aws, _, { request: { repositoryName } }) => [aws.step('deleteLifecyclePolicy', { repositoryName })],
  }),
  setting('ecr', 'setRepositoryPolicy', {
    parent: REPOSITORY,
    find: (aws, { repositoryName }) => aws.list('getRepositoryPolicy', { repositoryName }),
    ignore: ['registryId', 'force'],
    restore: 'all',
    remove: (aws, _, { request: { repositoryName } }) => [aws.step('deleteRepositoryPolicy', { repositoryName })],
  }),
  resource('efs', 'createFileSystem', {
    onExisting: 'duplicates',
    // A file system keeps its token for life, so the token is its name.
    find: (aws, _, token) => aws.list('describeFileSystems', { CreationToken: known(token) }, 'FileSystems'),
    get: (aws, FileSystemId) => aws.list('describeFileSystems', { FileSystemId }, 'FileSystems'),
    id: 'FileSystemId',
    parts: async (aws, { FileSystemId }) =>
      (await aws.list('describeFileSystemPolicy', { FileSystemId })).map(() => 'file-system-policy'),
    data: async (_, { SizeInBytes }) => `about ${count(SizeInBytes?.Value ?? 0, 'byte')}`,
    hasBackup: () => true,
    remove: (aws, { FileSystemId }, { backupName }) => [
      ...(backupName ? backUpFileSystem(aws.in('backup'), known(FileSystemId)) : []),
      aws.step('deleteFileSystem', { FileSystemId }),
    ],
  }),
  setting('efs', 'putFileSystemPolicy', {
    parent: FILE_SYSTEM,
    deletedBy: 'deleteFileSystemPolicy',
    find: (aws, { FileSystemId }) => aws.list('describeFileSystemPolicy', { FileSystemId }),
    ignore: ['BypassPolicyLockoutSafetyCheck'],
    restore: 'all',
    remove: (aws, _, { request: { FileSystemId } }) => [aws.step('deleteFileSystemPolicy', { FileSystemId })],
  }),
  resource('efs', 'createMountTarget', {
    parent: FILE_SYSTEM,
    match: ['SubnetId'],
    find: (aws, { FileSystemId }) => aws.list('describeMountTargets', { FileSystemId }, 'MountTargets'),
    id: 'MountTargetId',
    remove: (aws, { MountTargetId }) => [
      aws.step('deleteMountTarget', { MountTargetId }),
      aws.waitUntilGone('describeMountTargets', { MountTargetId }, '$.MountTargets[0].LifeCycleState', 'deleted'),
    ],
  }),
  resource('efs', 'createAccessPoint', {
    parent: FILE_SYSTEM,
    onExisting: 'duplicates',
    find: async (aws, { FileSystemId }, token) =>
      (await aws.list('describeAccessPoints', { FileSystemId }, 'AccessPoints')).filter(
        ({ ClientToken }) => ClientToken === token,
      ),
    get: (aws, AccessPointId) => aws.list('describeAccessPoints', { AccessPointId }, 'AccessPoints'),
    id: 'AccessPointId',
    remove: (aws, { AccessPointId }) => [aws.step('deleteAccessPoint', { AccessPointId })],
  }),
];
