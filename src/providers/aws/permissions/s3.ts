import { own } from '../../../base/json.ts';
import { ANY, type ApiCall, isArn, type Need, needs, orAny, s3Arn, textsAt, textsOf, valuesAt } from './api-call.ts';
import { iamAction } from './iam-data.ts';

/** A setting's word in the actions, by its word in the operations. Deleting one of these is authorised as writing it. */
const SETTINGS: Record<string, string> = {
  BucketAccelerateConfiguration: 'AccelerateConfiguration',
  BucketAnalyticsConfiguration: 'AnalyticsConfiguration',
  BucketCors: 'BucketCORS',
  BucketEncryption: 'EncryptionConfiguration',
  BucketIntelligentTieringConfiguration: 'IntelligentTieringConfiguration',
  BucketInventoryConfiguration: 'InventoryConfiguration',
  BucketLifecycle: 'LifecycleConfiguration',
  BucketLifecycleConfiguration: 'LifecycleConfiguration',
  BucketMetricsConfiguration: 'MetricsConfiguration',
  BucketNotificationConfiguration: 'BucketNotification',
  BucketOwnershipControls: 'BucketOwnershipControls',
  BucketReplication: 'ReplicationConfiguration',
  BucketTagging: 'BucketTagging',
  ObjectLockConfiguration: 'BucketObjectLockConfiguration',
  PublicAccessBlock: 'BucketPublicAccessBlock',
};

const OPERATIONS: Record<string, string> = {
  CompleteMultipartUpload: 'PutObject',
  CopyObject: 'PutObject',
  CreateMultipartUpload: 'PutObject',
  DeleteObjects: 'DeleteObject',
  GetObjectAttributes: 'GetObject',
  HeadBucket: 'ListBucket',
  HeadObject: 'GetObject',
  ListBuckets: 'ListAllMyBuckets',
  ListMultipartUploads: 'ListBucketMultipartUploads',
  ListObjects: 'ListBucket',
  ListObjectsV2: 'ListBucket',
  ListObjectVersions: 'ListBucketVersions',
  ListParts: 'ListMultipartUploadParts',
  SelectObjectContent: 'GetObject',
  UploadPart: 'PutObject',
  UploadPartCopy: 'PutObject',
};

/** What else a parameter of a create or an upload asks for. */
const BY_PARAMETER: Record<string, Record<string, string[]>> = {
  CreateBucket: {
    ACL: ['PutBucketAcl'],
    ObjectLockEnabledForBucket: ['PutBucketObjectLockConfiguration', 'PutBucketVersioning'],
    ObjectOwnership: ['PutBucketOwnershipControls'],
  },
  PutObject: {
    ACL: ['PutObjectAcl'],
    GrantRead: ['PutObjectAcl'],
    GrantFullControl: ['PutObjectAcl'],
    Tagging: ['PutObjectTagging'],
    ObjectLockMode: ['PutObjectRetention'],
    ObjectLockLegalHoldStatus: ['PutObjectLegalHold'],
  },
  DeleteObject: { BypassGovernanceRetention: ['BypassGovernanceRetention'] },
};

function actionOf(operation: string): string {
  const [, verb, noun = ''] = /^(Get|Put|Delete)(.+)$/.exec(operation) ?? [];
  const setting = own(SETTINGS, noun);
  return setting ? (verb === 'Get' ? 'Get' : 'Put') + setting : (own(OPERATIONS, operation) ?? operation);
}

/** A call on one version of an object is another action. An id that is not known may also be none. */
function forVersions(name: string, { request }: ApiCall): string[] {
  const versions = [...textsAt(request, 'VersionId'), ...textsAt(request, 'Delete', 'Objects', 'VersionId')];
  const versioned = name.replace('Object', 'ObjectVersion');
  if (versions.length === 0 || !iamAction('s3', versioned)) return [name];
  return versions.includes(ANY) || request.Delete !== undefined ? [name, versioned] : [versioned];
}

/** What an `s3api` call needs. Undefined if IAM knows no action for it. */
export function s3Needs(call: ApiCall): Need[] | undefined {
  const { operation, request, place } = call;
  const name = actionOf(operation);
  if (!iamAction('s3', name)) return undefined;
  const [bucket = ANY] = textsOf(call, 'Bucket');
  const bucketArn = isArn(bucket) ? bucket : s3Arn(place, bucket);
  const keys = orAny([...textsOf(call, 'Key'), ...textsAt(request, 'Delete', 'Objects', 'Key')]);
  const names = [
    ...forVersions(name, call),
    ...Object.entries(own(BY_PARAMETER, name) ?? {}).flatMap(([member, more]) =>
      valuesAt(request, member).some(Boolean) ? more : [],
    ),
    ...(valuesAt(request, 'CreateBucketConfiguration', 'Tags').length > 0 ? ['TagResource'] : []),
  ];
  const sources = textsOf(call, 'CopySource').flatMap((source) => {
    const [path = '', version] = source.replace(/^\//, '').split('?versionId=');
    return needs([version ? 's3:GetObjectVersion' : 's3:GetObject'], [s3Arn(place, path)]);
  });
  const onTarget = names.flatMap((one) => {
    const { id = `s3:${one}`, required = [], optional = [] } = iamAction('s3', one) ?? {};
    const types = [...required, ...optional];
    if (types.includes('object'))
      return needs(
        [id],
        keys.map((key) => `${bucketArn}/${key}`),
      );
    return needs([id], [types.length > 0 ? bucketArn : ANY]);
  });
  // To a caller who may not list the bucket, S3 says "denied" for an object that is not there.
  return [...onTarget, ...sources, ...(operation === 'HeadObject' ? needs(['s3:ListBucket'], [bucketArn]) : [])];
}
