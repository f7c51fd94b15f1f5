import { isObject, type Json, own } from '../../../../base/json.ts';
import { parseTemplateJson } from '../../../../plan/bind.ts';
import type { Change, Graph, Resource } from '../graph.ts';
import { hostOf } from '../network/hosts.ts';
import type { TypeName } from '../types.ts';
import { parseArn, textAt, textsAt, valuesAt } from '../values.ts';
import { deliveryActions, pollingActions, usageActions } from './actions.ts';
import { roleOfMachine } from './role-uses.ts';
import { callsInScript } from './scripts.ts';
import { resourcesInVariables } from './variables.ts';

/** Something that a role must allow for the plan's wiring to work. */
export interface RoleNeed {
  at: Change;
  /** Its name or ARN. */
  role: string | undefined;
  /** Given if it cannot do without a role: the setting that names one. */
  roleSetting?: string;
  /** Completes "… may not". */
  purpose: string;
  /** Any one of these will do. */
  actions: string[];
  resource: string;
  /** An AWS managed policy that is the usual way to allow it. */
  managed?: string;
  /** AWS tries the permission as it makes the change, so a later step comes too late. */
  isTriedAtOnce?: boolean;
}

type Need = Omit<RoleNeed, 'at'>;
type Needs = (at: Change, graph: Graph, made: Resource | undefined) => Need[];

const ANY = '<ANY>';

const arnIn = (graph: Graph, { region }: Change, service: string, path: string): string =>
  `arn:aws:${service}:${region}:${graph.place.account}:${path}`;

const each = (actions: string[], need: Omit<Need, 'actions'>): Need[] =>
  actions.map((action) => ({ ...need, actions: [action] }));

const logging = (graph: Graph, at: Change, role: string | undefined, group: string, managed?: string): Need[] =>
  each(['logs:CreateLogStream', 'logs:PutLogEvents'], {
    ...{ role, managed, purpose: 'write logs' },
    resource: arnIn(graph, at, 'logs', `log-group:${group}:log-stream:${ANY}`),
  });

const delivering = (role: string | undefined, purpose: string, arns: string[], isTriedAtOnce = false): Need[] =>
  arns.map((resource) => ({ role, purpose, actions: deliveryActions(resource), resource, isTriedAtOnce }));

const POLLING_POLICIES: Record<string, string> = {
  sqs: 'AWSLambdaSQSQueueExecutionRole',
  kinesis: 'AWSLambdaKinesisExecutionRole',
  dynamodb: 'AWSLambdaDynamoDBExecutionRole',
};

const polling = (role: string | undefined, resource: string, managed?: string): Need[] =>
  each(pollingActions(resource), { role, purpose: 'read its source', resource, managed, isTriedAtOnce: true });

/** A table's indexes and a bucket's objects have ARNs below its own. */
function usingVariables(graph: Graph, role: string | undefined, app: Resource | undefined): Need[] {
  const host = hostOf(graph, app);
  return (host ? resourcesInVariables(graph, host) : []).map(({ arn }) => ({
    ...{ role, purpose: 'use what its variables name', actions: usageActions(arn) },
    resource: ['s3', 'dynamodb'].includes(parseArn(arn)?.service ?? '') ? `${arn}${ANY}` : arn,
  }));
}

const functionNeeds: Needs = (at, graph, made) => {
  const { params } = at;
  const role = textAt(params, 'role');
  const group = textAt(params, 'logging-config', 'LogGroup') ?? `/aws/lambda/${made?.name}`;
  const interfaces = ['ec2:CreateNetworkInterface', 'ec2:DescribeNetworkInterfaces', 'ec2:DeleteNetworkInterface'];
  return [
    ...each(textAt(params, 'vpc-config', 'SubnetIds') ? interfaces : [], {
      ...{ role, purpose: 'join the VPC', resource: ANY },
      ...{ managed: 'AWSLambdaVPCAccessExecutionRole', isTriedAtOnce: true },
    }),
    ...logging(graph, at, role, group, 'AWSLambdaBasicExecutionRole'),
    ...delivering(role, 'send failed events on', textsAt(params, 'dead-letter-config', 'TargetArn'), true),
    ...usingVariables(graph, role, made),
  ];
};

const roleOfFunction = (graph: Graph, at: Change): string | undefined => {
  const found = graph.named('function', at, 'function-name');
  return found?.isUncertain ? undefined : textAt(found?.params, 'role');
};

const destinations: Needs = (at, graph) => {
  const arns = ['OnFailure', 'OnSuccess'].flatMap((key) =>
    textsAt(at.params, 'destination-config', key, 'Destination'),
  );
  return arns.length === 0 ? [] : delivering(roleOfFunction(graph, at), 'send results on', arns, true);
};

const mappingNeeds: Needs = (at, graph, made) => [
  ...textsAt(at.params, 'event-source-arn').flatMap((arn) =>
    polling(roleOfFunction(graph, at), arn, own(POLLING_POLICIES, parseArn(arn)?.service ?? '')),
  ),
  ...destinations(at, graph, made),
];

/** A container's secret is a parameter's name, or an ARN that may have a key and a version behind it. */
function secretNeed(graph: Graph, at: Change, from: string): Pick<Need, 'actions' | 'resource'> {
  if (parseArn(from)?.service !== 'secretsmanager') {
    const resource = from.startsWith('arn:') ? from : arnIn(graph, at, 'ssm', `parameter/${from.replace(/^\//, '')}`);
    return from.startsWith('<')
      ? { actions: ['secretsmanager:GetSecretValue', 'ssm:GetParameters'], resource: ANY }
      : { actions: ['ssm:GetParameters'], resource };
  }
  const arn = from.split(':').slice(0, 7).join(':');
  return { actions: ['secretsmanager:GetSecretValue'], resource: graph.peek('secret', arn)?.arn ?? `${arn}${ANY}` };
}

const taskNeeds: Needs = (at, graph, made) => {
  const role = textAt(at.params, 'execution-role-arn');
  const managed = 'AmazonECSTaskExecutionRolePolicy';
  const containers = valuesAt(at.params, 'container-definitions');
  const repositories = textsAt(containers, 'image').flatMap(
    (image) => /\.dkr\.ecr\.[^/]+\/([^:@]+)/.exec(image)?.[1] ?? [],
  );
  const [user] = made
    ? (['service', 'task'] as const).flatMap((type) => graph.children(made, type, 'task-definition'))
    : [];
  const options = valuesAt(containers, 'logConfiguration', 'options');
  // On EC2, the instance's role stands in for both of a task's.
  const isFargate = textsAt(at.params, 'requires-compatibilities').join() === 'FARGATE';
  const given = (flag: string, needs: Need[]): Need[] =>
    needs.map((need) => ({ ...need, roleSetting: isFargate ? flag : undefined }));
  const starting: Need[] = [
    ...repositories.flatMap((name) => [
      ...each(['ecr:GetAuthorizationToken'], { role, managed, purpose: 'pull its image', resource: ANY }),
      ...each(['ecr:BatchGetImage', 'ecr:GetDownloadUrlForLayer'], {
        ...{ role, managed, purpose: 'pull its image' },
        resource: `arn:aws:ecr:${ANY}:${ANY}:repository/${name}`,
      }),
    ]),
    ...textsAt(containers, 'logConfiguration', 'options', 'awslogs-group').flatMap((group) =>
      logging(graph, at, role, group, managed),
    ),
    ...textsAt(containers, 'secrets', 'valueFrom').map((from) => ({
      role,
      purpose: 'fetch its secrets',
      ...secretNeed(graph, at, from),
    })),
    ...each(textsAt(options, 'awslogs-create-group').includes('true') ? ['logs:CreateLogGroup'] : [], {
      role,
      purpose: 'make its log group',
      resource: ANY,
    }),
  ];
  return [
    ...given('--execution-role-arn', starting),
    ...given('--task-role-arn', usingVariables(graph, textAt(at.params, 'task-role-arn'), user)),
  ];
};

const deliveryStreamNeeds: Needs = ({ params }) => {
  const buckets = ['extended-s3-destination-configuration', 's3-destination-configuration'].flatMap((flag) =>
    valuesAt(params, flag),
  );
  const source = valuesAt(params, 'kinesis-stream-source-configuration');
  return [
    ...buckets.flatMap((config) =>
      each(['s3:PutObject'], {
        role: textAt(config, 'RoleARN'),
        purpose: 'write to its bucket',
        resource: `${textAt(config, 'BucketARN')}/${ANY}`,
      }),
    ),
    ...textsAt(source, 'KinesisStreamARN').flatMap((arn) => polling(textAt(source, 'RoleARN'), arn)),
  ];
};

/** By a task's resource: its action, the parameter that names what it acts on, and the type of that. */
const STATE_TASKS: Record<string, [action: string, parameter: string, type: TypeName]> = {
  'lambda:invoke': ['lambda:InvokeFunction', 'FunctionName', 'function'],
  'sns:publish': ['sns:Publish', 'TopicArn', 'topic'],
  'sqs:sendMessage': ['sqs:SendMessage', 'QueueUrl', 'queue'],
  'dynamodb:putItem': ['dynamodb:PutItem', 'TableName', 'table'],
  'dynamodb:getItem': ['dynamodb:GetItem', 'TableName', 'table'],
  'dynamodb:updateItem': ['dynamodb:UpdateItem', 'TableName', 'table'],
  'dynamodb:deleteItem': ['dynamodb:DeleteItem', 'TableName', 'table'],
  'states:startExecution': ['states:StartExecution', 'StateMachineArn', 'state machine'],
  'ecs:runTask': ['ecs:RunTask', 'TaskDefinition', 'task definition'],
  'events:putEvents': ['events:PutEvents', 'EventBusName', 'event bus'],
};

function tasksIn(definition: Json | undefined): Json[] {
  if (typeof definition !== 'object' || definition === null) return [];
  const isTask = isObject(definition) && definition.Type === 'Task' && definition.Credentials === undefined;
  return [...(isTask ? [definition] : []), ...Object.values(definition).flatMap(tasksIn)];
}

const stateMachineNeeds: Needs = ({ params, region }, graph) =>
  tasksIn(parseTemplateJson(textAt(params, 'definition') ?? '')).flatMap((task) => {
    const need = { role: textAt(params, 'role-arn'), purpose: 'run its tasks' };
    const { service, path = '' } = parseArn(textAt(task, 'Resource') ?? '') ?? {};
    if (service === 'lambda')
      return { ...need, actions: ['lambda:InvokeFunction'], resource: textAt(task, 'Resource') ?? '' };
    const [action, parameter = '', type] = own(STATE_TASKS, path.replace(/^aws-sdk:|\..*/g, '')) ?? [];
    const given = textAt(task, 'Parameters', parameter) ?? textAt(task, 'Arguments', parameter);
    const resource = given?.startsWith('arn:') ? given : ((type && graph.peek(type, given, region)?.arn) ?? ANY);
    return action ? { ...need, actions: [action], resource } : [];
  });

const replicationNeeds: Needs = ({ params }) => {
  const config = valuesAt(params, 'replication-configuration');
  const need = { role: textAt(config, 'Role'), purpose: 'replicate objects' };
  return [
    {
      ...need,
      actions: ['s3:GetObjectVersionForReplication', 's3:GetObjectVersion'],
      resource: `arn:aws:s3:::${textAt(params, 'bucket')}/${ANY}`,
    },
    ...textsAt(config, 'Rules', 'Destination', 'Bucket').map((arn) => ({
      ...need,
      actions: ['s3:ReplicateObject'],
      resource: `${arn}/${ANY}`,
    })),
  ];
};

const machineNeeds: Needs = (_, graph, made) => {
  const host = hostOf(graph, made);
  const role = host && roleOfMachine(graph, host)?.arn;
  return callsInScript(host?.script ?? '').map(({ actions }) => ({
    role,
    roleSetting:
      host?.groupIds && valuesAt(host.settings, 'iam-instance-profile').length === 0
        ? 'an instance profile'
        : undefined,
    purpose: 'do what its user data does',
    actions,
    resource: ANY,
  }));
};

/** A rule or a schedule runs a task. */
const taskTargets =
  (flag: string): Needs =>
  ({ params }) =>
    valuesAt(params, flag)
      .filter((target) => valuesAt(target, 'EcsParameters').length > 0)
      .flatMap((target) =>
        each(['ecs:RunTask'], {
          role: textAt(target, 'RoleArn'),
          roleSetting: 'a RoleArn in the target',
          purpose: 'run its task',
          resource: ANY,
        }),
      );

const anywhere =
  (purpose: string, path: string[], actions: Record<string, string | undefined>): Needs =>
  ({ params }) =>
    Object.entries(actions).map(([action, managed]) => ({
      role: textAt(params, ...path),
      purpose,
      actions: [action],
      resource: ANY,
      managed,
    }));

const NEEDS: Record<string, Needs> = {
  'ec2 run-instances': machineNeeds,
  'autoscaling create-auto-scaling-group': machineNeeds,
  'events put-targets': taskTargets('targets'),
  'scheduler create-schedule': taskTargets('target'),
  'lambda create-function': functionNeeds,
  'lambda create-event-source-mapping': mappingNeeds,
  'lambda put-function-event-invoke-config': destinations,
  'ecs register-task-definition': taskNeeds,
  'firehose create-delivery-stream': deliveryStreamNeeds,
  'stepfunctions create-state-machine': stateMachineNeeds,
  's3api put-bucket-replication': replicationNeeds,
  'pipes create-pipe': ({ params }) =>
    textsAt(params, 'source').flatMap((arn) => polling(textAt(params, 'role-arn'), arn)),
  'ec2 create-flow-logs': anywhere('write logs', ['deliver-logs-permission-arn'], { 'logs:PutLogEvents': undefined }),
  'cloudtrail create-trail': anywhere('write logs', ['cloud-watch-logs-role-arn'], { 'logs:PutLogEvents': undefined }),
  'rds create-db-proxy': anywhere('fetch its secrets', ['role-arn'], { 'secretsmanager:GetSecretValue': undefined }),
  'eks create-cluster': anywhere('manage the cluster', ['role-arn'], {
    'ec2:DescribeInstances': 'AmazonEKSClusterPolicy',
  }),
  'eks create-nodegroup': anywhere('join the cluster', ['node-role'], {
    'eks:DescribeCluster': 'AmazonEKSWorkerNodePolicy',
    'ecr:BatchGetImage': 'AmazonEC2ContainerRegistryPullOnly',
  }),
};

export function roleNeedsOf(graph: Graph): RoleNeed[] {
  return Object.entries(NEEDS).flatMap(([title, needs]) =>
    graph
      .titled(title)
      .flatMap((at) =>
        at.step === undefined ? [] : needs(at, graph, graph.madeBy(at)).map((need) => ({ at, ...need })),
      ),
  );
}
