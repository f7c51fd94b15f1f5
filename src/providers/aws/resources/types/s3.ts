import { dig, isObject } from '../../../../base/json.ts';
import { count } from '../../../../base/text.ts';
import { literal } from '../../../../plan/placeholders.ts';
import type { ChangeRecord } from '../../../../resources/change.ts';
import type { UndoStep } from '../../../../resources/resource.ts';
import { isBlank, normalize } from '../../../../resources/settings.ts';
import { catchUnknown } from '../../../../resources/unknown.ts';
import { asJson, type Client, known, optional } from '../client.ts';
import { type Definition, type Parent, resource, setting } from '../definition.ts';
import type { Input, Operation } from '../sdk.ts';
import { expiredBy } from './s3-lifecycle.ts';

type S3Client = Client<'s3api'>;

const BATCH = 1000;
const ALL_BLOCKED = {
  BlockPublicAcls: true,
  IgnorePublicAcls: true,
  BlockPublicPolicy: true,
  RestrictPublicBuckets: true,
};

export const BUCKET: Parent<'s3api', { Bucket?: string }> = {
  noun: 'bucket',
  key: 'Bucket',
  find: (aws, Bucket) => aws.list('headBucket', { Bucket }),
};

/** Elsewhere than in us-east-1, the list gives the time of a bucket's last change of settings. */
const creationDateOf = (aws: S3Client, name: string): Promise<unknown> =>
  catchUnknown(
    async () => {
      if (aws.partition !== 'aws') return undefined;
      const lister = aws.region === 'us-east-1' ? aws : aws.in('s3api', 'us-east-1');
      return (await lister.list('listBuckets', { Prefix: name }, 'Buckets')).find(({ Name }) => Name === name)
        ?.CreationDate;
    },
    () => undefined,
  );

/** The settings that a new bucket does not have, each by the noun of its definition. */
async function settingsOf(aws: S3Client, Bucket: string | undefined): Promise<string[]> {
  const reads = {
    'bucket-policy': 'getBucketPolicy',
    'bucket-tagging': 'getBucketTagging',
    'bucket-versioning': 'getBucketVersioning',
    'bucket-lifecycle-configuration': 'getBucketLifecycleConfiguration',
    'bucket-cors': 'getBucketCors',
    'bucket-website': 'getBucketWebsite',
    'bucket-notification-configuration': 'getBucketNotificationConfiguration',
  } as const;
  const present: string[] = [];
  for (const [noun, read] of Object.entries(reads))
    if ((await aws.list(read, { Bucket })).some((reply) => !isBlank(normalize(asJson(reply))))) present.push(noun);
  return present;
}

const IMPLIED_BY: Record<string, string[]> = {
  'bucket-website': ['s3 website'],
  'bucket-versioning': ['ObjectLockEnabledForBucket'],
  'bucket-tagging': ['Tags', 'tags'],
  'bucket-lifecycle-configuration': ['s3api put-bucket-lifecycle'],
};

const versionsIn = async (
  aws: S3Client,
  Bucket: string | undefined,
  Prefix?: string,
): Promise<{ Key?: string; VersionId?: string; ETag?: string; Size?: number; IsLatest?: boolean }[]> =>
  (await aws.list('listObjectVersions', { Bucket, Prefix })).flatMap(({ Versions = [], DeleteMarkers = [] }) => [
    ...Versions,
    ...DeleteMarkers,
  ]);

/** Names each object, so that the review shows what is lost, and nothing that arrives later is. */
async function emptying(aws: S3Client, Bucket: string | undefined): Promise<UndoStep[]> {
  const versions = (await versionsIn(aws, Bucket)).map(({ Key, VersionId }) => ({ Key, VersionId }));
  return Array.from({ length: Math.ceil(versions.length / BATCH) }, (_, i) => {
    const Objects = versions.slice(i * BATCH, (i + 1) * BATCH);
    const reason = `Empty the bucket of ${count(Objects.length, 'object version')}`;
    return { ...aws.step('deleteObjects', { Bucket, Delete: { Objects, Quiet: true } }), reason };
  });
}

/** Logs go on arriving after the plan is made, so they cannot be named. */
function emptyingOfLogs({ request }: ChangeRecord, bucket: string | undefined): UndoStep[] {
  const [logging] = dig(request, 'BucketLoggingStatus', 'LoggingEnabled');
  if (!isObject(logging) || logging.TargetBucket !== bucket) return [];
  const folder = String(logging.TargetPrefix ?? '').replace(/[^/]*$/, '');
  return [
    {
      args: ['s3', 'rm', literal(`s3://${bucket}/${folder}`), '--recursive'],
      reason: 'Delete the access logs that arrived since',
    },
  ];
}

/** The operations that take a bucket and nothing else. */
type BucketOperation = {
  [O in Operation<'s3api'>]: { Bucket: string } extends Input<'s3api', O> ? O : never;
}[Operation<'s3api'>];

/** A setting that one operation reads, one writes whole, and one clears. */
const bucketSetting = (
  read: BucketOperation,
  clear: BucketOperation,
): Definition<'s3api', { Bucket?: string }, object, object, object> => ({
  parent: BUCKET,
  deletedBy: clear,
  find: (aws, { Bucket }) => aws.list(read, { Bucket }),
  restore: 'all',
  remove: (aws, _, { request: { Bucket } }) => [aws.step(clear, { Bucket })],
});

export const S3 = [
  resource('s3api', 'createBucket', {
    alsoBy: ['s3 mb'],
    // In us-east-1, making a bucket that one has already succeeds.
    onExisting: 'returns',
    keys: ['Bucket'],
    async find(aws, { Bucket }) {
      const found = await aws.list('headBucket', { Bucket, ExpectedBucketOwner: aws.account.id });
      return found.length === 0 ? [] : [{ CreationDate: await creationDateOf(aws, known(Bucket)) }];
    },
    // Every new bucket has these three, so only their values show a change.
    details: async (aws, _, { Bucket }) => ({
      ObjectOwnership: (await optional(aws.list('getBucketOwnershipControls', { Bucket }, 'OwnershipControls')))[0]
        ?.Rules?.[0]?.ObjectOwnership,
      PublicAccessBlock: (
        await optional(aws.list('getPublicAccessBlock', { Bucket }, 'PublicAccessBlockConfiguration'))
      )[0],
      Encryption: (
        await optional(aws.list('getBucketEncryption', { Bucket }, 'ServerSideEncryptionConfiguration'))
      )[0]?.Rules?.map((rule) => rule.ApplyServerSideEncryptionByDefault),
    }),
    watch: ['PublicAccessBlock', 'Encryption'],
    reply: (_, { Bucket }) => ({ Bucket, Location: `/${Bucket}` }),
    ignore: ['CreateBucketConfiguration'],
    parts: (aws, _, { Bucket }) => settingsOf(aws, Bucket),
    isImpliedPart: (part, named) => IMPLIED_BY[part]?.some((name) => named.has(name)) ?? false,
    async data(aws, _, { Bucket }) {
      const [{ Versions: versions = [], IsTruncated } = {}] = await aws.list('listObjectVersions', {
        Bucket,
        MaxKeys: BATCH,
      });
      if (IsTruncated) return `more than ${count(BATCH, 'object version')}`;
      const older = versions.filter(({ IsLatest }) => !IsLatest).length;
      if (versions.length === 0) return undefined;
      return `${count(versions.length - older, 'object')}${older > 0 ? ` and ${count(older, 'older version')}` : ''}`;
    },
    remove: async (aws, _, { request: { Bucket }, followers = [] }) => [
      ...(await emptying(aws, Bucket)),
      ...followers.flatMap((later) => emptyingOfLogs(later, Bucket)),
      aws.step('deleteBucket', { Bucket }),
    ],
  }),
  resource('s3api', 'putObject', {
    alsoBy: ['s3api copy-object', 's3 cp', 's3 sync'],
    parent: BUCKET,
    goesWithParent: true,
    isData: true,
    onExisting: 'overwrites',
    keys: ['Key'],
    find: async (aws, { Bucket, Key }) =>
      (await aws.list('headObject', { Bucket, Key })).map((head) => ({
        ...head,
        VersionId: head.VersionId === 'null' ? undefined : head.VersionId,
      })),
    get: (aws, VersionId, { Bucket, Key }) => aws.list('headObject', { Bucket, Key, VersionId }),
    id: 'VersionId',
    idsIn: ({ VersionId }) => [VersionId === 'null' ? undefined : VersionId],
    wanted: () => ({}),
    watch: ['ETag'],
    revision: ({ LastModified }) => LastModified,
    unwatched: ['StorageClass'],
    loses: (_, { now, request: { Bucket, Key, IfNoneMatch } }) => [
      now &&
        // A folder's marker holds nothing.
        !(Key?.endsWith('/') && now.ContentLength === 0) &&
        !now.VersionId &&
        !IfNoneMatch &&
        `s3://${Bucket}/${Key} (${count(now.ContentLength ?? 0, 'byte')}) is overwritten, and no earlier version is kept`,
    ],
    async remove(aws, { VersionId, ETag }, { request: { Bucket, Key }, change: { evidence } }) {
      const steps = [aws.step('deleteObject', { Bucket, Key, VersionId })];
      if (!evidence.again || VersionId === undefined) return steps;
      // A sending whose reply was lost left a version too. The list is newest first.
      const versions = (await versionsIn(aws, Bucket, Key)).filter((version) => version.Key === Key);
      const older = versions.slice(versions.findIndex((version) => version.VersionId === VersionId) + 1);
      const end = older.findIndex((version) =>
        evidence.before?.includes(version.VersionId === 'null' ? '' : (version.VersionId ?? '')),
      );
      const since = end < 0 ? older : older.slice(0, end);
      const copies = since.filter((version) => version.ETag === ETag);
      return {
        steps: [
          ...copies.map((copy) => aws.step('deleteObject', { Bucket, Key, VersionId: copy.VersionId })),
          ...steps,
        ],
        left: since.some((version) => version.ETag && version.ETag !== ETag)
          ? 'it was sent twice, and an earlier version may be its work'
          : undefined,
      };
    },
  }),
  setting('s3api', 'putBucketPolicy', bucketSetting('getBucketPolicy', 'deleteBucketPolicy')),
  setting('s3api', 'putPublicAccessBlock', {
    ...bucketSetting('getPublicAccessBlock', 'deletePublicAccessBlock'),
    parentSetting: 'PublicAccessBlock',
    initial: { PublicAccessBlockConfiguration: ALL_BLOCKED },
  }),
  setting('s3api', 'putBucketEncryption', {
    ...bucketSetting('getBucketEncryption', 'deleteBucketEncryption'),
    parentSetting: 'Encryption',
    initial: {
      ServerSideEncryptionConfiguration: {
        Rules: [{ ApplyServerSideEncryptionByDefault: { SSEAlgorithm: 'AES256' }, BucketKeyEnabled: false }],
      },
    },
  }),
  setting('s3api', 'putBucketLifecycleConfiguration', {
    parent: BUCKET,
    deletedBy: 'deleteBucketLifecycle',
    find: (aws, { Bucket }) => aws.list('getBucketLifecycleConfiguration', { Bucket }),
    loses: (aws, { request, now, after }) =>
      expiredBy(aws, request.Bucket, now?.Rules ?? [], after.LifecycleConfiguration?.Rules ?? []),
    restore: 'all',
    remove: (aws, _, { request: { Bucket } }) => [aws.step('deleteBucketLifecycle', { Bucket })],
  }),
  setting('s3api', 'putBucketCors', bucketSetting('getBucketCors', 'deleteBucketCors')),
  setting('s3api', 'putBucketWebsite', bucketSetting('getBucketWebsite', 'deleteBucketWebsite')),
  setting('s3api', 'putBucketTagging', bucketSetting('getBucketTagging', 'deleteBucketTagging')),
  setting('s3api', 'putBucketReplication', bucketSetting('getBucketReplication', 'deleteBucketReplication')),
  setting('s3api', 'putBucketOwnershipControls', {
    ...bucketSetting('getBucketOwnershipControls', 'deleteBucketOwnershipControls'),
    parentSetting: 'ObjectOwnership',
    initial: { OwnershipControls: { Rules: [{ ObjectOwnership: 'BucketOwnerEnforced' }] } },
  }),
  setting('s3api', 'putBucketVersioning', {
    parent: BUCKET,
    find: (aws, { Bucket }) => aws.list('getBucketVersioning', { Bucket }),
    // Versioning that was once on can only be suspended.
    view: ({ Status = 'Suspended' }) => ({ VersioningConfiguration: { Status } }),
    initial: { VersioningConfiguration: { Status: 'Suspended' } },
    restore: 'all',
  }),
  setting('s3api', 'putBucketLogging', {
    parent: BUCKET,
    find: (aws, { Bucket }) => aws.list('getBucketLogging', { Bucket }),
    view: ({ LoggingEnabled }) => ({ BucketLoggingStatus: { LoggingEnabled } }),
    initial: { BucketLoggingStatus: {} },
    restore: 'all',
  }),
  setting('s3api', 'putBucketNotificationConfiguration', {
    parent: BUCKET,
    find: (aws, { Bucket }) => aws.list('getBucketNotificationConfiguration', { Bucket }),
    view: (found) => ({ NotificationConfiguration: found }),
    initial: { NotificationConfiguration: {} },
    restore: 'all',
  }),
];
