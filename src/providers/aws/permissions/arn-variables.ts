import { isObject } from '../../../base/json.ts';
import { memberOf } from '../cli/shapes.ts';
import { ANY, type ApiCall, isArn, lastPart, regionalArn, textsAt, textsOf, textsUnder } from './api-call.ts';

/** The values of one variable in the ARN of a type of resource. A value may also be a whole ARN. */
type Values = (call: ApiCall, type: string) => string[];

const from =
  (...members: string[]): Values =>
  (call) =>
    textsOf(call, ...members);

const mapped =
  (values: Values, map: (value: string, call: ApiCall) => string | string[]): Values =>
  (call, type) =>
    values(call, type).flatMap((value) => map(value, call));

/** The service gives it, whatever parameter has the same name. */
const generated: Values = () => [];

/** `Name` belongs to the operation's own resource. */
const nameIn =
  (noun: string, ...members: string[]): Values =>
  (call) =>
    textsOf(call, ...members, ...(call.operation.endsWith(noun) ? ['Name'] : []));

/** An ARN in IAM has the resource's path, which only its create gives. */
const withPath = (member: string): Values =>
  mapped(from(member), (name, { request, operation }) => {
    const [path = '/'] = operation.startsWith('Create') ? textsAt(request, 'Path') : [];
    return path.slice(1) + name;
  });

const lowerCase = (...members: string[]): Values => mapped(from(...members), (name) => name.toLowerCase());

/** A database that names no group is authorised against the default one. */
const groupOrDefault =
  (member: string): Values =>
  (call, type) => {
    const given = lowerCase(member)(call, type);
    return given.length === 0 && /^(Create|Restore)DB(Instance|Cluster)/.test(call.operation) ? ['default*'] : given;
  };

/** What AWS publishes is in no account. */
const inNoAccount = ({ place }: ApiCall, resource: string): string =>
  regionalArn({ ...place, account: '' }, 'ssm', resource);

function parameterPath(name: string, call: ApiCall): string {
  const path = isArn(name) ? name : name.replace(/^\/|:.*/g, '');
  return path.startsWith('aws/service/') ? inNoAccount(call, `parameter/${path}`) : path;
}

function queueIn(url: string, { place }: ApiCall): string {
  const account = url.split('/').at(-2) ?? '';
  return regionalArn(/^\d{12}$/.test(account) ? { ...place, account } : place, 'sqs', lastPart(url));
}

// Secrets Manager ends an ARN with six characters of its own.
const secretName = (name: string): string | string[] =>
  name === ANY || name.endsWith('-??????') ? name : [...(isArn(name) ? [name] : []), `${name}-??????`];

const customBus = (call: ApiCall): string[] =>
  textsOf(call, 'EventBusName').filter((bus) => lastPart(bus) !== 'default');

const clusterName: Values = (call) => {
  const members = ['cluster', 'clusters', 'clusterName'];
  const given = textsOf(call, ...members);
  return given.length === 0 && members.some((member) => memberOf(call.spec?.api?.input, member)) ? ['default'] : given;
};

const taskDefinitionPart =
  (index: number): Values =>
  (call) =>
    textsOf(call, 'family', 'taskDefinition').flatMap((name) => (isArn(name) ? name : (name.split(':')[index] ?? [])));

/** By service, the variables that no parameter of the same name fills. */
export const ARN_VARIABLES: Record<string, Record<string, Values>> = {
  autoscaling: {
    GroupFriendlyName: (call) => [
      ...textsOf(call, 'AutoScalingGroupName'),
      ...textsAt(call.request, 'Tags', 'ResourceId'),
    ],
  },
  'application-autoscaling': { ResourceId: generated },
  cloudfront: { DistributionId: from('DistributionId', 'Id'), Name: nameIn('Function') },
  codebuild: { ProjectName: nameIn('Project', 'projectName', 'names') },
  dynamodb: {
    BackupName: generated,
    TableName: ({ request }) => [
      ...textsUnder(request, (member) => member.endsWith('TableName')),
      ...Object.keys(isObject(request.RequestItems) ? request.RequestItems : {}),
    ],
  },
  ecs: {
    ClusterName: clusterName,
    ServiceName: from('service', 'services', 'serviceName'),
    TaskId: from('task', 'tasks'),
    TaskDefinitionFamilyName: taskDefinitionPart(0),
    TaskDefinitionRevisionNumber: taskDefinitionPart(1),
  },
  events: {
    EventBusName: (call, type) => {
      if (call.operation === 'PutEvents') return ['default', ...textsAt(call.request, 'Entries', 'EventBusName')];
      return type === 'event-bus' ? nameIn('EventBus', 'EventBusName')(call, type) : customBus(call);
    },
    RuleName: (call, type) =>
      customBus(call).length > 0 && type === 'rule-on-default-event-bus' ? [] : nameIn('Rule', 'Rule')(call, type),
  },
  glue: {
    DatabaseName: (call, type) => [
      ...nameIn('Database', 'DatabaseName')(call, type),
      ...textsAt(call.request, 'DatabaseInput', 'Name'),
    ],
  },
  iam: {
    RoleNameWithPath: (call, type) =>
      call.operation.includes('ServiceLinkedRole')
        ? [`aws-service-role/${textsOf(call, 'AWSServiceName')[0] ?? ANY}/${textsOf(call, 'RoleName')[0] ?? ANY}`]
        : withPath('RoleName')(call, type),
    UserNameWithPath: withPath('UserName'),
    GroupNameWithPath: withPath('GroupName'),
    PolicyNameWithPath: withPath('PolicyName'),
    InstanceProfileNameWithPath: withPath('InstanceProfileName'),
    OidcProviderName: mapped(from('Url'), (url) => url.replace('https://', '')),
  },
  kms: {
    Alias: mapped(from('AliasName'), (name) => name.replace(/^alias\//, '')),
    // A key that is named by an alias is authorised by its own ARN.
    KeyId: mapped(from('KeyId', 'TargetKeyId'), (id) => (id.includes('alias/') ? ANY : id)),
  },
  lambda: {
    FunctionName: mapped(from('FunctionName'), (given, call) => {
      const name = isArn(given) ? given : given.replace(/.*function:/, '');
      return [name, ...textsOf(call, 'Qualifier').map((qualifier) => `${name}:${qualifier}`)];
    }),
    LayerVersion: from('VersionNumber'),
  },
  logs: {
    // Some calls are authorised against the group, and some against all its streams.
    LogGroupName: mapped(from('logGroupName', 'logGroupNames', 'logGroupIdentifier'), (name) => [name, `${name}:*`]),
  },
  rds: {
    DbInstanceName: lowerCase(
      'DBInstanceIdentifier',
      'SourceDBInstanceIdentifier',
      'TargetDBInstanceIdentifier',
      'NewDBInstanceIdentifier',
    ),
    DbClusterInstanceName: lowerCase('DBClusterIdentifier', 'SourceDBClusterIdentifier', 'NewDBClusterIdentifier'),
    SnapshotName: lowerCase(
      'DBSnapshotIdentifier',
      'SourceDBSnapshotIdentifier',
      'TargetDBSnapshotIdentifier',
      'FinalDBSnapshotIdentifier',
    ),
    ClusterSnapshotName: lowerCase('DBClusterSnapshotIdentifier', 'SnapshotIdentifier', 'FinalDBSnapshotIdentifier'),
    SubnetGroupName: groupOrDefault('DBSubnetGroupName'),
    ParameterGroupName: groupOrDefault('DBParameterGroupName'),
    ClusterParameterGroupName: groupOrDefault('DBClusterParameterGroupName'),
    OptionGroupName: groupOrDefault('OptionGroupName'),
  },
  elasticache: { SnapshotName: lowerCase('SnapshotName', 'FinalSnapshotIdentifier') },
  route53: { Id: mapped(from('HostedZoneId', 'Id', 'HealthCheckId', 'ResourceId'), lastPart) },
  secretsmanager: { SecretId: mapped(from('SecretId', 'Name'), secretName) },
  sns: {
    TopicName: (call, type) => [
      ...nameIn('Topic')(call, type),
      ...textsOf(call, 'SubscriptionArn').map((arn) => arn.split(':', 6).join(':')),
    ],
  },
  sqs: {
    QueueName: (call) => [...textsOf(call, 'QueueName'), ...textsOf(call, 'QueueUrl').map((url) => queueIn(url, call))],
  },
  ssm: {
    ParameterNameWithoutLeadingSlash: (call) => {
      const paths = textsOf(call, 'Path').flatMap((path) => [path, `${path.replace(/\/$/, '')}/*`]);
      const names = textsOf(call, 'Name', 'Names', 'ResourceId');
      return [...names, ...paths].map((name) => parameterPath(name, call));
    },
    DocumentName: mapped(nameIn('Document', 'DocumentName'), (name, call) =>
      /^(AWS|Amazon)/.test(name) ? inNoAccount(call, `document/${name}`) : name,
    ),
    InstanceId: (call) => (call.request.Targets === undefined ? textsOf(call, 'InstanceId', 'InstanceIds') : [ANY]),
  },
  states: { StateMachineName: nameIn('StateMachine') },
  wafv2: { Scope: mapped(from('Scope'), (scope) => (scope === 'CLOUDFRONT' ? 'global' : scope.toLowerCase())) },
};
