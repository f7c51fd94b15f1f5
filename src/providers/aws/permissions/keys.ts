import { own } from '../../../base/json.ts';
import { ANY, type ApiCall, isArn, type Need, needs, regionalArn, textsUnder } from './api-call.ts';

const GRANTING = ['CreateGrant', 'DescribeKey'];

/** By service, what the caller needs on a key of the account's own that a request names. */
const KEY_ACTIONS: Record<string, string[]> = {
  dynamodb: [...GRANTING, 'Decrypt'],
  ec2: [...GRANTING, 'Decrypt', 'GenerateDataKeyWithoutPlaintext'],
  ecr: [...GRANTING, 'RetireGrant'],
  eks: GRANTING,
  elasticache: GRANTING,
  elasticfilesystem: [...GRANTING, 'GenerateDataKeyWithoutPlaintext'],
  firehose: GRANTING,
  lambda: [...GRANTING, 'Decrypt', 'Encrypt'],
  logs: ['DescribeKey'],
  rds: [...GRANTING, 'Decrypt', 'GenerateDataKey'],
  s3: ['Decrypt', 'GenerateDataKey'],
  secretsmanager: ['Decrypt', 'GenerateDataKey'],
  ssm: ['Decrypt', 'Encrypt', 'GenerateDataKey'],
};

const KEY_ENDINGS = ['keyid', 'keyarn', 'kmskey'];

export function keyNeeds(call: ApiCall): Need[] {
  // A bucket's default key is used by whoever uploads, and not by whoever sets it.
  if (call.operation === 'PutBucketEncryption') return [];
  const keys = textsUnder(call.request, (member) => KEY_ENDINGS.some((ending) => member.toLowerCase().endsWith(ending)))
    .filter((key) => !key.includes('alias/aws/'))
    .map((key) => (key.includes('alias/') ? ANY : key))
    .map((key) => (isArn(key) ? key : regionalArn(call.place, 'kms', `key/${key}`)));
  return needs(
    (own(KEY_ACTIONS, call.prefix) ?? []).map((name) => `kms:${name}`),
    keys,
  );
}
