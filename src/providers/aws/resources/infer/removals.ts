import { type JsonObject, own, stringsIn } from '../../../../base/json.ts';
import type { ChangeRecord } from '../../../../resources/change.ts';
import type { Catalog } from '../../cli/catalog.ts';
import { nameKeysOf } from '../address.ts';
import { optional } from '../client.ts';
import type { ResourceType } from '../definition.ts';
import { fact } from '../facts.ts';
import { resourceTypeOf } from '../resource-types.ts';
import type { Inferred } from './index.ts';

/** A removal that names its resource otherwise than the create does. */
interface Removal {
  /** The command that makes what it removes. */
  of: string;
  /** The parameter with the names or ids. */
  from: string;
  /** The create's request for one of those. Without it, each is an id. */
  request?(name: string, request: JsonObject): JsonObject;
  /** What goes with it, where that depends on the request. */
  data?(request: JsonObject): string;
}

const lastPart = (address: string): string => address.replace(/.*[:/]/, '');
const named =
  (key: string, spell = (name: string): string => name): NonNullable<Removal['request']> =>
  (name, request) => ({ ...request, [key]: spell(name) });

const REMOVALS: Record<string, Removal> = {
  's3 rb': { of: 's3api create-bucket', from: 'Bucket', request: named('Bucket') },
  'sqs delete-queue': { of: 'sqs create-queue', from: 'QueueUrl', request: named('QueueName', lastPart) },
  'sns delete-topic': { of: 'sns create-topic', from: 'TopicArn', request: named('Name', lastPart) },
  'ssm delete-parameter': { of: 'ssm put-parameter', from: 'Name', request: named('Name') },
  'ssm delete-parameters': { of: 'ssm put-parameter', from: 'Names', request: named('Name') },
  'secretsmanager delete-secret': {
    of: 'secretsmanager create-secret',
    from: 'SecretId',
    request: named('Name'),
    data: ({ ForceDeleteWithoutRecovery, RecoveryWindowInDays = 30 }) =>
      `its value, which ${ForceDeleteWithoutRecovery ? 'cannot be restored' : `can be restored for ${RecoveryWindowInDays} days`}`,
  },
  'cloudwatch delete-alarms': { of: 'cloudwatch put-metric-alarm', from: 'AlarmNames', request: named('AlarmName') },
  'events delete-rule': { of: 'events put-rule', from: 'Name', request: named('Name') },
  'ecs delete-cluster': { of: 'ecs create-cluster', from: 'cluster', request: named('clusterName') },
  'ecs delete-service': { of: 'ecs create-service', from: 'service', request: named('serviceName') },
  'ecs deregister-task-definition': {
    of: 'ecs register-task-definition',
    from: 'taskDefinition',
  },
  'lambda remove-permission': { of: 'lambda add-permission', from: 'StatementId', request: named('StatementId') },
  'stepfunctions delete-state-machine': {
    of: 'stepfunctions create-state-machine',
    from: 'stateMachineArn',
    request: named('name', lastPart),
  },
  'iam delete-policy': {
    of: 'iam create-policy',
    from: 'PolicyArn',
    request: (arn) => ({ PolicyName: lastPart(arn), Path: arn.replace(/^.*?:policy|[^/]*$/g, '') }),
  },
  'ec2 terminate-instances': { of: 'ec2 run-instances', from: 'InstanceIds' },
  'autoscaling terminate-instance-in-auto-scaling-group': { of: 'ec2 run-instances', from: 'InstanceId' },
  'kms schedule-key-deletion': {
    of: 'kms create-key',
    from: 'KeyId',
    data: ({ PendingWindowInDays = 30 }) => `all that it encrypts, after ${PendingWindowInDays} days`,
  },
  'ec2 release-address': { of: 'ec2 allocate-address', from: 'AllocationId' },
  'ec2 deregister-image': { of: 'ec2 create-image', from: 'ImageId' },
  'ec2 delete-vpc-endpoints': { of: 'ec2 create-vpc-endpoint', from: 'VpcEndpointIds' },
  'cognito-idp delete-user-pool': { of: 'cognito-idp create-user-pool', from: 'UserPoolId' },
  'acm delete-certificate': { of: 'acm request-certificate', from: 'CertificateArn' },
};

const AS_REMOVAL: Inferred['overrides'] = { action: 'delete', wanted: {}, losses: undefined };

/** The resources that a command removes, each as the definition of its create knows it. */
export function removedBy({ title, request }: ChangeRecord, catalog: Catalog | undefined): Inferred[] | undefined {
  const listed = own(REMOVALS, title);
  const create = listed?.of ?? title.replace(/ (admin-)?delete-/, ' $1create-');
  const type = create === title ? undefined : resourceTypeOf(create, catalog);
  if (type?.form !== 'resource' || request.Qualifier !== undefined) return undefined;
  const data = listed?.data?.(request);
  const target = {
    type: create === 's3api create-bucket' ? withTags(type) : type,
    overrides: { ...AS_REMOVAL, ...(data && { data: async () => data }) },
  };
  const withId = (id: string): Inferred => ({ ...target, type: byAnySpelling(type), request, id });
  if (listed)
    return stringsIn(request[listed.from]).map((name) =>
      listed.request ? { ...target, request: listed.request(name, request) } : withId(name),
    );
  const { id: member, get, describe, find, onExisting, marker } = type.definition;
  const [id] = stringsIn(member && fact(request, member));
  const keys = nameKeysOf(type);
  const hasName = keys.every((key) => request[key] !== undefined);
  if (id !== undefined && (get || describe || (find && hasName))) return [withId(id)];
  const isUnique = onExisting !== 'duplicates' && !marker && (keys.length > 0 || type.definition.parent);
  return find && hasName && isUnique ? [{ ...target, request }] : undefined;
}

type DefinedType = Exclude<ResourceType, { form: 'entries' }>;

/** A request may spell an id otherwise than a description does: as an ARN, or with no `/hostedzone/` before it. */
function byAnySpelling(type: DefinedType): ResourceType {
  const { get, id: member } = type.definition;
  if (!get || !member) return type;
  const definition: typeof type.definition = {
    ...type.definition,
    id: 'GivenId',
    get: async (aws, GivenId, request) => (await get(aws, GivenId, request)).map((found) => ({ ...found, GivenId })),
  };
  return { ...type, definition };
}

/** A bucket's tags are a setting of their own, and say whose it is. */
function withTags(type: DefinedType): ResourceType {
  const definition: typeof type.definition = {
    ...type.definition,
    details: async (aws, _, { Bucket = '' }) => ({
      Tags: await optional(aws.listByTitle('s3api get-bucket-tagging', { Bucket }, 'TagSet')),
    }),
  };
  return { ...type, definition };
}
