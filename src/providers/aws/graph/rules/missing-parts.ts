import { addStep, type GraphRule, incomplete, the } from '../finding.ts';
import { type Graph, isCreated, type Resource } from '../graph.ts';
import type { TypeName } from '../types.ts';
import { textAt, textsAt, valuesAt } from '../values.ts';

// Resources that do nothing until another step completes them.

interface Part {
  type: TypeName;
  /** Completes "the load balancer …". */
  lacks: string;
  /** The commands that supply the part. The first is suggested. */
  from: string[];
  /** Picks a better suggestion from what else the plan makes. */
  suggest?(graph: Graph): string | undefined;
  /** Where a resource without the part may well be meant, this says when it is not. */
  when?(resource: Resource, graph: Graph): boolean;
}

const planMakes =
  (...types: TypeName[]): Part['when'] =>
  (_, graph) =>
    graph.created(...types).length > 0;

const lacking =
  (...flags: string[]): Part['when'] =>
  ({ params }) =>
    flags.every((flag) => valuesAt(params, flag).length === 0);

const MACHINES: TypeName[] = ['instance', 'launch template', 'launch configuration'];

/** `put-rule` also updates a rule that exists, and that one may have targets. */
function isNewRule({ name = '' }: Resource, graph: Graph): boolean {
  const isTriggered = (target: Resource): boolean =>
    graph.users(target).some(({ title }) => !/^(iam|lambda add-permission)/.test(title));
  return name.includes('<DEPLOY_ID>') || graph.created('function', 'state machine').some((one) => !isTriggered(one));
}

/** A role that nothing uses may be assumed from outside, and then its policies are all that it is for. */
function needsOwnPolicies(role: Resource, graph: Graph): boolean {
  const users = graph.users(role).filter(({ title }) => title !== 'iam tag-role');
  // A profile often has its role's name, so a step that names one seems to name both.
  const isForMachines = users.every(({ mentions }) => [...mentions].some(({ type }) => type === 'instance profile'));
  return isForMachines && graph.changes.some((change) => change !== role.made && !change.title.startsWith('iam '));
}

const TARGET_STEPS: [TypeName, string][] = [
  ['scaling group', 'autoscaling attach-load-balancer-target-groups'],
  ['task definition', 'ecs create-service'],
  ['launch template', 'autoscaling create-auto-scaling-group'],
];

const PARTS: Part[] = [
  { type: 'load balancer', lacks: 'has no listener', from: ['elbv2 create-listener'] },
  {
    type: 'target group',
    lacks: 'gets traffic from no listener',
    from: [
      'elbv2 create-listener',
      'elbv2 create-rule',
      'elbv2 modify-listener',
      'elbv2 modify-rule',
      'deploy create-deployment-group',
    ],
    when: (group, graph) =>
      graph.created('load balancer').length > 0 ||
      graph.children(group, 'service', 'load-balancers', 'targetGroupArn').length > 0,
  },
  {
    type: 'target group',
    lacks: 'has no targets',
    from: [
      'elbv2 register-targets',
      'ecs create-service',
      'ecs update-service',
      'autoscaling create-auto-scaling-group',
      'autoscaling attach-load-balancer-target-groups',
      'autoscaling attach-traffic-sources',
      'deploy create-deployment-group',
    ],
    // A script or a cluster's controller that is given the group may fill it.
    when: (group, graph) =>
      graph.created('instance', 'scaling group', 'launch template', 'task definition', 'function').length > 0 &&
      graph.all('EKS cluster', 'node group').length === 0 &&
      graph.users(group).every(({ title }) => !/^(codebuild|ssm|ec2 run-instances)/.test(title)),
    suggest: (graph) => TARGET_STEPS.find(([type]) => graph.created(type).length > 0)?.[1],
  },
  {
    type: 'launch template',
    lacks: 'launches nothing',
    from: [
      'autoscaling create-auto-scaling-group',
      'autoscaling update-auto-scaling-group',
      'ec2 run-instances',
      'ec2 create-fleet',
      'eks create-nodegroup',
      'batch create-compute-environment',
    ],
    when: planMakes('target group'),
  },
  {
    type: 'task definition',
    lacks: 'is never run',
    from: [
      'ecs create-service',
      'ecs update-service',
      'ecs run-task',
      'ecs create-task-set',
      'events put-targets',
      'scheduler create-schedule',
      'stepfunctions create-state-machine',
      'pipes create-pipe',
    ],
    when: (_, graph) => graph.created('target group').length > 0 && graph.all('service').length === 0,
  },
  { type: 'instance profile', lacks: 'has no role', from: ['iam add-role-to-instance-profile'] },
  {
    type: 'instance profile',
    lacks: 'is given to no instance',
    from: [
      'ec2 associate-iam-instance-profile',
      'ec2 run-instances',
      'ec2 create-launch-template',
      'autoscaling create-launch-configuration',
      'batch create-compute-environment',
      'imagebuilder create-infrastructure-configuration',
    ],
    when: planMakes(...MACHINES),
  },
  {
    type: 'role',
    lacks: 'has no permissions',
    from: ['iam put-role-policy', 'iam attach-role-policy'],
    when: needsOwnPolicies,
    suggest: () => 'iam attach-role-policy or iam put-role-policy',
  },
  {
    type: 'volume',
    lacks: 'is attached to no instance',
    from: ['ec2 attach-volume', 'ec2 create-snapshot'],
    when: planMakes('instance'),
  },
  {
    type: 'database cluster',
    lacks: 'has no instance',
    from: ['rds create-db-instance'],
    when: ({ params }) =>
      textAt(params, 'engine')?.startsWith('aurora') === true &&
      textAt(params, 'engine-mode') !== 'serverless' &&
      !textAt(params, 'global-cluster-identifier'),
  },
  { type: 'database proxy', lacks: 'has no database behind it', from: ['rds register-db-proxy-targets'] },
  {
    type: 'file system',
    lacks: 'has no mount target',
    from: ['efs create-mount-target'],
    when: planMakes('subnet', 'security group', 'task definition', ...MACHINES),
  },
  {
    type: 'EKS cluster',
    lacks: 'has no nodes',
    from: ['eks create-nodegroup', 'eks create-fargate-profile', 'ec2 create-launch-template'],
    when: (cluster, graph) => lacking('compute-config')?.(cluster, graph) === true && graph.created('role').length > 1,
  },
  { type: 'rule', lacks: 'has no targets', from: ['events put-targets'], when: isNewRule },
  { type: 'HTTP API', lacks: 'has no route', from: ['apigatewayv2 create-route'], when: lacking('target') },
  { type: 'HTTP API', lacks: 'has no stage', from: ['apigatewayv2 create-stage'], when: lacking('target') },
  {
    type: 'integration',
    lacks: 'is the target of no route',
    from: ['apigatewayv2 create-route', 'apigatewayv2 update-route'],
  },
  {
    type: 'REST API',
    lacks: 'has no method',
    from: ['apigateway put-method'],
    when: planMakes('function', 'API resource'),
  },
  {
    type: 'REST API',
    lacks: 'is never deployed',
    from: ['apigateway create-deployment'],
    when: (api, graph) => graph.users(api).some(({ title }) => title === 'apigateway put-method'),
  },
  {
    type: 'API resource',
    lacks: 'has no method',
    from: ['apigateway put-method', 'apigateway create-resource'],
    when: (_, graph) => graph.titled('apigateway create-deployment').length > 0,
  },
  { type: 'trail', lacks: 'is never started', from: ['cloudtrail start-logging'] },
  { type: 'backup plan', lacks: 'covers no resources', from: ['backup create-backup-selection'] },
];

export const missingParts: GraphRule = (graph) =>
  PARTS.flatMap(({ type, lacks, from, when, suggest }) =>
    graph
      .created(type)
      .filter((resource) => !graph.users(resource).some(({ title }) => from.includes(title)))
      .filter((resource) => when?.(resource, graph) ?? true)
      .map((resource) =>
        incomplete(resource.made, `${the(resource)} ${lacks}`, addStep(suggest?.(graph) ?? from[0] ?? '')),
      ),
  );

export const scalingPolicies: GraphRule = (graph) => {
  const scaled = graph
    .titled('application-autoscaling put-scaling-policy', 'application-autoscaling put-scheduled-action')
    .filter(({ params }) => textAt(params, 'resource-id')?.includes('<DEPLOY_ID>'));
  const registered = graph
    .titled('application-autoscaling register-scalable-target')
    .flatMap(({ params }) => textsAt(params, 'resource-id'));
  return scaled
    .filter(({ params }) => !registered.includes(textAt(params, 'resource-id') ?? ''))
    .map((at) =>
      incomplete(
        at,
        `${textAt(at.params, 'resource-id')} is not a scalable target`,
        addStep('application-autoscaling register-scalable-target'),
      ),
    );
};

/** A bucket sends EventBridge nothing until it is told to. */
export const bucketEvents: GraphRule = (graph) =>
  graph.created('rule').flatMap(({ made, params }) => {
    const pattern = textAt(params, 'event-pattern') ?? '';
    const isForBuckets = pattern.includes('aws.s3') && !pattern.includes('CloudTrail');
    return [...made.mentions]
      .filter((bucket) => isForBuckets && bucket.type === 'bucket' && isCreated(bucket))
      .filter((bucket) => graph.about(bucket, 's3api put-bucket-notification-configuration', 'bucket').length === 0)
      .map((bucket) =>
        incomplete(
          made,
          `${the(bucket)} sends no events to EventBridge`,
          addStep(
            `s3api put-bucket-notification-configuration --bucket ${bucket.name}, with an EventBridgeConfiguration`,
          ),
        ),
      );
  });

/** AWS refuses to replicate unless both buckets keep versions. */
export const replicatedBuckets: GraphRule = (graph) =>
  graph.titled('s3api put-bucket-replication').flatMap((at) =>
    [
      ...textsAt(at.params, 'bucket'),
      ...textsAt(at.params, 'replication-configuration', 'Rules', 'Destination', 'Bucket'),
    ]
      .flatMap((text) => graph.peek('bucket', text) ?? [])
      .filter(
        (bucket) =>
          bucket.type === 'bucket' && isCreated(bucket) && !textAt(bucket.params, 'object-lock-enabled-for-bucket'),
      )
      .filter((bucket) => graph.about(bucket, 's3api put-bucket-versioning', 'bucket').length === 0)
      .map((bucket) =>
        incomplete(
          at,
          `replication needs versioning, which is off in ${the(bucket)}`,
          addStep(`s3api put-bucket-versioning --bucket ${bucket.name}`),
        ),
      ),
  );
