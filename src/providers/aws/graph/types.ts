// The types of resource that the graph knows, and how a plan names each.

export interface TypeDefinition {
  /** The commands that make one. The first is the usual one. */
  create: string[];
  /** The parameters that may hold its name. */
  name?: string[];
  /** The field of a reply that holds the id that AWS gives it. */
  id?: string;
  /** The service in its ARN, and what stands before its name or id there. */
  arn?: [service: string, prefix: string];
  /** AWS adds a random part to the name in its ARN, after this separator. */
  arnSuffix?: string;
  /** Its name is the same in every region. */
  isGlobal?: boolean;
}

const withId = (create: string, id: string, arn?: TypeDefinition['arn']): TypeDefinition => ({
  create: [create],
  id,
  arn,
});
const named = (create: string, name: string, arn?: TypeDefinition['arn']): TypeDefinition => ({
  create: [create],
  name: [name],
  arn,
});
const inIam = (noun: string): TypeDefinition => ({
  ...named(`iam create-${noun}`, `${noun}-name`, ['iam', `${noun}/`]),
  isGlobal: true,
});

const DEFINITIONS = {
  VPC: withId('ec2 create-vpc', 'VpcId'),
  subnet: withId('ec2 create-subnet', 'SubnetId'),
  'internet gateway': withId('ec2 create-internet-gateway', 'InternetGatewayId'),
  'route table': withId('ec2 create-route-table', 'RouteTableId'),
  'NAT gateway': withId('ec2 create-nat-gateway', 'NatGatewayId'),
  'Elastic IP': withId('ec2 allocate-address', 'AllocationId'),
  'security group': { ...named('ec2 create-security-group', 'group-name'), id: 'GroupId' },
  'VPC endpoint': withId('ec2 create-vpc-endpoint', 'VpcEndpointId'),
  'peering connection': withId('ec2 create-vpc-peering-connection', 'VpcPeeringConnectionId'),
  instance: withId('ec2 run-instances', 'InstanceId', ['ec2', 'instance/']),
  volume: withId('ec2 create-volume', 'VolumeId'),
  'key pair': { create: ['ec2 create-key-pair', 'ec2 import-key-pair'], name: ['key-name'] },
  'launch template': { ...named('ec2 create-launch-template', 'launch-template-name'), id: 'LaunchTemplateId' },
  'launch configuration': named('autoscaling create-launch-configuration', 'launch-configuration-name'),
  'scaling group': named('autoscaling create-auto-scaling-group', 'auto-scaling-group-name'),
  'load balancer': {
    ...named('elbv2 create-load-balancer', 'name', ['elasticloadbalancing', 'loadbalancer/']),
    arnSuffix: '/',
  },
  'target group': {
    ...named('elbv2 create-target-group', 'name', ['elasticloadbalancing', 'targetgroup/']),
    arnSuffix: '/',
  },
  listener: { create: ['elbv2 create-listener'], arn: ['elasticloadbalancing', 'listener/'] },
  'DB subnet group': named('rds create-db-subnet-group', 'db-subnet-group-name'),
  'DB parameter group': named('rds create-db-parameter-group', 'db-parameter-group-name'),
  database: named('rds create-db-instance', 'db-instance-identifier', ['rds', 'db:']),
  'database cluster': named('rds create-db-cluster', 'db-cluster-identifier', ['rds', 'cluster:']),
  'database proxy': named('rds create-db-proxy', 'db-proxy-name'),
  'cache subnet group': named('elasticache create-cache-subnet-group', 'cache-subnet-group-name'),
  cache: {
    create: [
      'elasticache create-replication-group',
      'elasticache create-cache-cluster',
      'elasticache create-serverless-cache',
    ],
    name: ['cache-cluster-id', 'replication-group-id', 'serverless-cache-name'],
  },
  'file system': withId('efs create-file-system', 'FileSystemId', ['elasticfilesystem', 'file-system/']),
  'mount target': withId('efs create-mount-target', 'MountTargetId'),
  'ECS cluster': named('ecs create-cluster', 'cluster-name', ['ecs', 'cluster/']),
  'task definition': {
    ...named('ecs register-task-definition', 'family', ['ecs', 'task-definition/']),
    arnSuffix: ':',
  },
  service: named('ecs create-service', 'service-name'),
  task: { create: ['ecs run-task'] },
  repository: named('ecr create-repository', 'repository-name', ['ecr', 'repository/']),
  'EKS cluster': named('eks create-cluster', 'name', ['eks', 'cluster/']),
  'node group': named('eks create-nodegroup', 'nodegroup-name'),
  role: inIam('role'),
  policy: inIam('policy'),
  'instance profile': inIam('instance-profile'),
  function: named('lambda create-function', 'function-name', ['lambda', 'function:']),
  bucket: { ...named('s3api create-bucket', 'bucket', ['s3', '']), isGlobal: true },
  queue: named('sqs create-queue', 'queue-name', ['sqs', '']),
  topic: named('sns create-topic', 'name', ['sns', '']),
  table: named('dynamodb create-table', 'table-name', ['dynamodb', 'table/']),
  stream: named('kinesis create-stream', 'stream-name', ['kinesis', 'stream/']),
  'delivery stream': named('firehose create-delivery-stream', 'delivery-stream-name', ['firehose', 'deliverystream/']),
  secret: { ...named('secretsmanager create-secret', 'name', ['secretsmanager', 'secret:']), arnSuffix: '-' },
  key: withId('kms create-key', 'KeyId', ['kms', 'key/']),
  'log group': named('logs create-log-group', 'log-group-name', ['logs', 'log-group:']),
  'event bus': named('events create-event-bus', 'name', ['events', 'event-bus/']),
  rule: named('events put-rule', 'name', ['events', 'rule/']),
  schedule: named('scheduler create-schedule', 'name'),
  pipe: named('pipes create-pipe', 'name', ['pipes', 'pipe/']),
  'state machine': named('stepfunctions create-state-machine', 'name', ['states', 'stateMachine:']),
  'HTTP API': { ...withId('apigatewayv2 create-api', 'ApiId', ['execute-api', '']), name: ['name'] },
  integration: withId('apigatewayv2 create-integration', 'IntegrationId'),
  'REST API': { ...withId('apigateway create-rest-api', 'id', ['execute-api', '']), name: ['name'] },
  'API resource': withId('apigateway create-resource', 'id'),
  distribution: {
    create: ['cloudfront create-distribution', 'cloudfront create-distribution-with-tags'],
    ...{ id: 'Id', arn: ['cloudfront', 'distribution/'], isGlobal: true },
  },
  'hosted zone': { ...withId('route53 create-hosted-zone', 'Id'), name: ['name'], isGlobal: true },
  trail: named('cloudtrail create-trail', 'name', ['cloudtrail', 'trail/']),
  'user pool': { ...withId('cognito-idp create-user-pool', 'Id', ['cognito-idp', 'userpool/']), name: ['pool-name'] },
  'backup plan': withId('backup create-backup-plan', 'BackupPlanId'),
  'build project': named('codebuild create-project', 'name', ['codebuild', 'project/']),
  alarm: named('cloudwatch put-metric-alarm', 'alarm-name', ['cloudwatch', 'alarm:']),
} satisfies Record<string, TypeDefinition>;

/** Each is also the type's name in messages. */
export type TypeName = keyof typeof DEFINITIONS;

export const TYPES: Record<TypeName, TypeDefinition> = DEFINITIONS;

export const TYPE_NAMES = Object.keys(TYPES).filter((name): name is TypeName => name in TYPES);

export const TYPE_MADE_BY = new Map(
  TYPE_NAMES.flatMap((type) => TYPES[type].create.map((title) => [title, type] as const)),
);

export const serviceOfTitle = (title: string): string => title.replace(/ .*/, '');

export const serviceOfType = (type: TypeName): string => serviceOfTitle(TYPES[type].create[0] ?? '');
