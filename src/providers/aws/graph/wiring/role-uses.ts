import type { Change, Graph, Resource } from '../graph.ts';
import type { Host } from '../network/hosts.ts';
import { textAt, textsAt, valuesAt } from '../values.ts';

/** By command: the service that assumes the roles at some places in its parameters. */
const ASSUMED_BY: [title: string, service: string, ...paths: string[][]][] = [
  ['lambda create-function', 'lambda', ['role']],
  ['lambda update-function-configuration', 'lambda', ['role']],
  ['ecs register-task-definition', 'ecs-tasks', ['execution-role-arn'], ['task-role-arn']],
  ['stepfunctions create-state-machine', 'states', ['role-arn']],
  ['scheduler create-schedule', 'scheduler', ['target', 'RoleArn']],
  ['events put-targets', 'events', ['targets', 'RoleArn']],
  ['pipes create-pipe', 'pipes', ['role-arn']],
  [
    'firehose create-delivery-stream',
    'firehose',
    ['extended-s3-destination-configuration', 'RoleARN'],
    ['s3-destination-configuration', 'RoleARN'],
    ['kinesis-stream-source-configuration', 'RoleARN'],
  ],
  ['logs put-subscription-filter', 'logs', ['role-arn']],
  ['ec2 create-flow-logs', 'vpc-flow-logs', ['deliver-logs-permission-arn']],
  ['s3api put-bucket-replication', 's3', ['replication-configuration', 'Role']],
  ['codebuild create-project', 'codebuild', ['service-role']],
  ['codepipeline create-pipeline', 'codepipeline', ['pipeline', 'roleArn']],
  ['eks create-cluster', 'eks', ['role-arn']],
  ['eks create-nodegroup', 'ec2', ['node-role']],
  ['eks create-fargate-profile', 'eks-fargate-pods', ['pod-execution-role-arn']],
  ['glue create-crawler', 'glue', ['role']],
  ['glue create-job', 'glue', ['role']],
  ['backup create-backup-selection', 'backup', ['backup-selection', 'IamRoleArn']],
  ['apigateway put-integration', 'apigateway', ['credentials']],
  ['apigatewayv2 create-integration', 'apigateway', ['credentials-arn']],
  ['rds create-db-proxy', 'rds', ['role-arn']],
  ['rds create-db-instance', 'monitoring.rds', ['monitoring-role-arn']],
  ['cloudtrail create-trail', 'cloudtrail', ['cloud-watch-logs-role-arn']],
  ['iam add-role-to-instance-profile', 'ec2', ['role-name']],
];

export interface RoleUse {
  at: Change;
  role: Resource;
  /** A service principal. */
  service: string;
}

export const roleUses = (graph: Graph): RoleUse[] =>
  ASSUMED_BY.flatMap(([title, service, ...paths]) =>
    graph.titled(title).flatMap((at) =>
      paths
        .flatMap((path) => (at.step === undefined ? [] : textsAt(at.params, ...path)))
        .flatMap((text) => graph.find('role', text) ?? [])
        .map((role) => ({ at, role, service: `${service}.amazonaws.com` })),
    ),
  );

export function profileOfMachine(graph: Graph, { settings }: Host): Resource | undefined {
  const [given] = valuesAt(settings, 'iam-instance-profile');
  const text = typeof given === 'string' ? given : (textAt(given, 'Name') ?? textAt(given, 'Arn'));
  return graph.peek('instance profile', text);
}

export function roleOfMachine(graph: Graph, host: Host): Resource | undefined {
  const profile = profileOfMachine(graph, host);
  const [added] = profile ? graph.about(profile, 'iam add-role-to-instance-profile', 'instance-profile-name') : [];
  return added && graph.named('role', added, 'role-name');
}
