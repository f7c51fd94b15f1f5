import { dig } from '../../../../base/json.ts';
import { asJson } from '../client.ts';
import { TAG_CALLS, tagList, tagMap } from '../types/tag-calls.ts';
import { updatable } from './definition.ts';
import { differs, editsBetween, tagsBy } from './edits.ts';

export const STORAGE = [
  updatable('s3api', 'createBucket', {
    cloudFormation: 'AWS::S3::Bucket',
    replacedBy: ['ObjectLockEnabledForBucket', 'CreateBucketConfiguration.LocationConstraint'],
    inPlace: [
      {
        defaults: { ObjectOwnership: 'BucketOwnerEnforced', ACL: 'private' },
        steps(aws, { request: { Bucket }, target: { ObjectOwnership, ACL } }) {
          const steps = [
            ObjectOwnership &&
              aws.step('putBucketOwnershipControls', { Bucket, OwnershipControls: { Rules: [{ ObjectOwnership }] } }),
            ACL && aws.step('putBucketAcl', { Bucket, ACL }),
          ];
          // A bucket whose owner is enforced takes no ACL, and one with an ACL cannot become so.
          return ObjectOwnership === 'BucketOwnerEnforced' ? steps.reverse() : steps;
        },
      },
      {
        defaults: { CreateBucketConfiguration: {} },
        async steps(aws, { request: { Bucket }, before, target }) {
          const [was = {}, now = {}] = [before, target].map((one) => asJson(one.CreateBucketConfiguration ?? {}));
          if (differs([was.Location, was.Bucket], [now.Location, now.Bucket])) return undefined;
          if (!differs(was.Tags, now.Tags)) return [];
          // The call writes all the tags, so those that others have added are read first.
          const { put, remove } = editsBetween(tagMap(was.Tags), tagMap(now.Tags));
          const [current = {}] = await aws.list('getBucketTagging', { Bucket });
          const TagSet = tagList({ ...tagMap(asJson(current).TagSet), ...put }).filter(
            ({ Key }) => !remove.includes(Key),
          );
          return [
            TagSet.length > 0
              ? aws.step('putBucketTagging', { Bucket, Tagging: { TagSet } })
              : aws.step('deleteBucketTagging', { Bucket }),
          ];
        },
      },
      {
        members: [{ watched: 'PublicAccessBlock' }],
        handlesDropped: true,
        steps: (aws, { request: { Bucket }, watched: { PublicAccessBlock } }) => [
          PublicAccessBlock
            ? aws.step('putPublicAccessBlock', { Bucket, PublicAccessBlockConfiguration: Object(PublicAccessBlock) })
            : aws.step('deletePublicAccessBlock', { Bucket }),
        ],
      },
      {
        members: [{ watched: 'Encryption' }],
        handlesDropped: true,
        steps(aws, { request: { Bucket }, watched }) {
          const Rules = dig(watched, 'Encryption').map((one) => ({ ApplyServerSideEncryptionByDefault: Object(one) }));
          return [
            Rules.length > 0
              ? aws.step('putBucketEncryption', { Bucket, ServerSideEncryptionConfiguration: { Rules } })
              : aws.step('deleteBucketEncryption', { Bucket }),
          ];
        },
      },
    ],
  }),
  updatable('ec2', 'createVolume', {
    cloudFormation: 'AWS::EC2::Volume',
    replacedBy: ['AvailabilityZone', 'AvailabilityZoneId', 'Encrypted', 'KmsKeyId', 'SnapshotId'],
    // A volume can only grow.
    replacedWhen: ({ Size: before = 0 }, { Size = before }) => (Size < before ? ['Size'] : []),
    inPlace: [
      {
        members: ['Size', 'Iops', 'Throughput'],
        defaults: { VolumeType: 'gp2', MultiAttachEnabled: false },
        handlesDropped: true,
        steps(aws, { id: VolumeId, target, whole, changed }) {
          if (changed.includes('Size') && target.Size === undefined) return undefined;
          // Only gp3 has defaults for these. The other types either need them, or take none.
          const isGp3 = whole.VolumeType === 'gp3';
          const { Iops = isGp3 ? 3000 : undefined, Throughput = isGp3 ? 125 : undefined } = whole;
          const { Size, VolumeType, MultiAttachEnabled } = target;
          const takesIops = /^(gp3|io)/.test(whole.VolumeType ?? '');
          return [
            aws.step('modifyVolume', {
              VolumeId,
              Size,
              VolumeType,
              MultiAttachEnabled,
              Iops: takesIops ? Iops : undefined,
              Throughput,
            }),
            {
              ...aws.step('describeVolumesModifications', { VolumeIds: [VolumeId] }),
              isRead: true,
              until: {
                path: '$.VolumesModifications[0].ModificationState',
                values: ['optimizing', 'completed'],
                fail: 'failed',
                timeout: '30m',
              },
            },
          ];
        },
      },
    ],
    tags: tagsBy(TAG_CALLS.ec2, 'VolumeId'),
  }),
  updatable('ecr', 'createRepository', {
    cloudFormation: 'AWS::ECR::Repository',
    replacedBy: ['encryptionConfiguration'],
    implied: { encryptionConfiguration: { encryptionType: 'AES256' } },
    inPlace: [
      {
        defaults: { imageTagMutability: 'MUTABLE', imageTagMutabilityExclusionFilters: [] },
        steps: (
          aws,
          { whole: { repositoryName, imageTagMutability = 'MUTABLE', imageTagMutabilityExclusionFilters } },
        ) => [
          aws.step('putImageTagMutability', { repositoryName, imageTagMutability, imageTagMutabilityExclusionFilters }),
        ],
      },
      {
        defaults: { imageScanningConfiguration: { scanOnPush: false } },
        steps: (aws, { request: { repositoryName }, target: { imageScanningConfiguration } }) => [
          aws.step('putImageScanningConfiguration', { repositoryName, imageScanningConfiguration }),
        ],
      },
    ],
    tags: tagsBy(TAG_CALLS.ecr, 'repositoryArn'),
  }),
];
