import { isObject, type Json, stringsIn } from '../../../base/json.ts';
import type { ChangeRecord } from '../../../resources/change.ts';
import type { Reference } from '../../../resources/resource.ts';
import { omit } from '../../../resources/settings.ts';
import type { Catalog } from '../cli/catalog.ts';
import { verbOf } from '../command/effects.ts';
import { serviceIn } from './address.ts';

export const NAMES_A_RESOURCE =
  /(names?|identifier|ids?|arns?|url|bucket|endpoint|cluster|services?|rule|resources|role|family)$/i;

const LABEL = /^(tags?|TagSpecifications|\w*Description|Comment)$/i;

// A parameter or a variable with such a name holds a name in that service.
const SERVICE_BY_NAME: [RegExp, string][] = [
  [/bucket/i, 's3'],
  [/role|InstanceProfile/i, 'iam'],
  [/table/i, 'dynamodb'],
  [/queue/i, 'sqs'],
  [/log.?group|awslogs-group/i, 'logs'],
  [/function/i, 'lambda'],
  [/secret/i, 'secretsmanager'],
  [/key.?id/i, 'kms'],
];

/** The names inside an ARN, an `s3://` address or a host of S3 or ECR. */
function namesInside(token: string): Reference[] {
  const [, service, path] = /^arn:[^:]+:([^:]+):[^:]*:[^:]*:(.+)$/.exec(token) ?? [];
  if (service !== undefined && path !== undefined) {
    const withoutType = path.replace(/^[\w-]+(:|(?=\/))/, '').replace(/[:/]\*$/, '');
    const texts = [token.replace(/[:/]\*$/, ''), withoutType, ...path.split(/[:/]/)];
    return texts.map((text) => ({ text, service }));
  }
  const bucket = /^s3:\/\/([^/]+)/.exec(token)?.[1] ?? /^([\w.-]+)\.s3[.-]/.exec(token)?.[1];
  const repository = /\.dkr\.ecr\.[^/]+\/([^:@]+)/.exec(token)?.[1];
  return [
    ...(bucket ? [{ text: bucket, service: 's3' }] : []),
    ...(repository ? [{ text: repository, service: 'ecr' }] : []),
  ];
}

function referencesUnder(key: string, value: Json, own: string): Reference[] {
  if (LABEL.test(key)) return [];
  if (Array.isArray(value)) return value.flatMap((item) => referencesUnder(key, item, own));
  if (isObject(value)) return Object.entries(value).flatMap(([name, item]) => referencesUnder(name, item, own));
  if (typeof value !== 'string') return [];
  const services = [
    ...(NAMES_A_RESOURCE.test(key) || /(Groups?|Definition|Database)$/.test(key) ? [own] : []),
    ...SERVICE_BY_NAME.flatMap(([name, service]) => (name.test(key) ? service : [])),
  ];
  const tokens = value.split(/[\s"',=;]+/).filter(Boolean);
  return [
    // A version may follow a name.
    ...services.flatMap((service) => [value, value.replace(/:[\w$]+$/, '')].map((text) => ({ text, service }))),
    ...tokens.flatMap((text) => [{ text, service: '' }, ...namesInside(text)]),
  ];
}

/** `ownKeys` are the parameters that name what the change itself makes. */
export const referencesIn = ({ title, request }: ChangeRecord, ownKeys: string[]): Reference[] =>
  referencesUnder('', omit(request, ownKeys), serviceIn(title));

// These leave a link or a copy, or set off work, that outlasts the resource which they name.
const REACHES_OUTSIDE = /^(attach|associate|register|replace|invoke|publish|start|export|send-(?!message)|put-events)/;

/** The resources that an operation acts on are in the first parameter that it requires. */
export function containersOf(
  { title, request, effect, subject }: ChangeRecord,
  catalog: Catalog | undefined,
): Reference[][] {
  if (effect === 'create' || REACHES_OUTSIDE.test(verbOf(title.replace(/^\S+ /, '')))) return [];
  const [first = 'Bucket'] = catalog?.command(title)?.api?.input?.required ?? [];
  const given = stringsIn(request[first]);
  const names = given.length > 0 && NAMES_A_RESOURCE.test(first.replace(/List$/, '')) ? given : [subject];
  return names.map((text) => [{ text, service: serviceIn(title) }, ...namesInside(text)]);
}
