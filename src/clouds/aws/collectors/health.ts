import { words } from '../../../base/text.ts';
import type { Collector } from '../../collector.ts';

const ERROR_WORDS = ['ERROR', 'Error', 'error', 'Exception', 'FATAL', 'Traceback', 'panic', 'timed out'];

/** Is it working, and if not, why? */
export const HEALTH: Collector[] = [
  { gives: 'logGroups', topic: 'logs', read: 'logs describe-log-groups', pick: 'logGroups[].logGroupName' },
  {
    gives: 'logErrors',
    topic: 'logs',
    needs: 'logGroups',
    read: [
      ...words('logs filter-log-events --log-group-name={name} --start-time={fromMs} --max-items=100 --filter-pattern'),
      ERROR_WORDS.map((word) => `?"${word}"`).join(' '),
    ],
    pick: `events[?${ERROR_WORDS.map((word) => `contains(message,'${word}')`).join('||')}] | [-20:].{at:timestamp,message:message}`,
    troubles: [['message', '{of} logged: {message}']],
  },
  {
    gives: 'logStreams',
    topic: 'logs',
    needs: 'logGroups',
    isDetail: true,
    read: 'logs describe-log-streams --log-group-name={name} --order-by=LastEventTime --descending --max-items=2',
    pick: 'logStreams[].{stream:logStreamName}',
  },
  {
    gives: 'lastLines',
    topic: 'logs',
    needs: 'logStreams',
    isDetail: true,
    read: 'logs get-log-events --log-group-name={of} --log-stream-name={stream} --limit=30',
    pick: '[{lines:events[].message}]',
  },
  {
    gives: 'functionState',
    topic: 'availability',
    service: 'lambda',
    needs: 'functions',
    isDetail: true,
    read: 'lambda get-function-configuration --function-name={name}',
    pick: '{state:State,why:StateReason||LastUpdateStatusReason,update:LastUpdateStatus,handler:Handler}',
    troubles: [["state=='Failed'||update=='Failed'", 'the function {of} did not start: {why}']],
  },
  {
    gives: 'queueDepth',
    topic: 'queues',
    service: 'sqs',
    needs: 'queues',
    read: 'sqs get-queue-attributes --queue-url={name} --attribute-names All',
    pick: 'Attributes.{waiting:to_number(ApproximateNumberOfMessages),inFlight:to_number(ApproximateNumberOfMessagesNotVisible),redrive:RedrivePolicy}',
    troubles: [
      ['waiting >= `100`', '{waiting} messages are waiting in {of}'],
      [
        "waiting > `0` && waiting < `100` && (contains(of,'dlq')||contains(of,'dead'))",
        '{waiting} dead letters are in {of}',
      ],
    ],
  },
  {
    gives: 'consumers',
    topic: 'queues',
    read: 'lambda list-event-source-mappings',
    pick: 'EventSourceMappings[].{source:EventSourceArn,function:FunctionArn,state:State,result:LastProcessingResult}',
    troubles: [["state=='Disabled'", 'the trigger from {source} to {function} is disabled']],
  },
  {
    gives: 'targetGroups',
    topic: 'availability',
    service: 'elb',
    read: 'elbv2 describe-target-groups',
    pick: 'TargetGroups[].{name:TargetGroupName,arn:TargetGroupArn,port:Port,path:HealthCheckPath}',
  },
  {
    gives: 'targetHealth',
    topic: 'availability',
    service: 'elb',
    needs: 'targetGroups',
    read: 'elbv2 describe-target-health --target-group-arn={arn}',
    pick: 'TargetHealthDescriptions[].{id:Target.Id,port:Target.Port,state:TargetHealth.State,reason:TargetHealth.Reason,why:TargetHealth.Description}',
    troubles: [
      [
        "!contains(['healthy','draining','initial'],state)",
        'the target {id}:{port} of {of} is {state}: {reason} {why}',
      ],
    ],
  },
  {
    gives: 'instanceChecks',
    topic: 'availability',
    service: 'ec2',
    read: 'ec2 describe-instance-status',
    pick: 'InstanceStatuses[].{id:InstanceId,system:SystemStatus.Status,instance:InstanceStatus.Status,events:Events[].Description}',
    troubles: [["system=='impaired'||instance=='impaired'", 'the instance {id} fails its status checks']],
  },
  {
    gives: 'diagnostics',
    topic: 'availability',
    service: 'ec2',
    needs: 'instances',
    isDetail: true,
    // Only the fixed script of a deploy. What other commands printed is not ours to pass on.
    read: 'ssm list-command-invocations --instance-id={id} --details --max-items=5',
    pick: "CommandInvocations[?Comment=='clanker-diagnostics'].{at:RequestedDateTime,lines:CommandPlugins[].Output}|[:1]",
  },
  {
    gives: 'ecsServiceNames',
    topic: 'deployments',
    service: 'ecs',
    needs: 'ecsClusters',
    read: 'ecs list-services --cluster={name}',
    pick: 'serviceArns',
  },
  {
    gives: 'ecsServices',
    topic: 'deployments',
    service: 'ecs',
    needs: 'ecsServiceNames',
    read: 'ecs describe-services --cluster={of} --services={name}',
    pick: 'services[].{name:serviceName,task:taskDefinition,wanted:desiredCount,running:runningCount,rollout:deployments[0].rolloutState,events:events[:3].message}',
    troubles: [["running < wanted || rollout=='FAILED'", 'the service {name} runs {running} of {wanted} tasks']],
  },
  {
    gives: 'stoppedTaskNames',
    topic: 'availability',
    service: 'ecs',
    needs: 'ecsClusters',
    read: 'ecs list-tasks --cluster={name} --desired-status=STOPPED',
    pick: 'taskArns[:5]',
  },
  {
    gives: 'stoppedTasks',
    topic: 'availability',
    service: 'ecs',
    needs: 'stoppedTaskNames',
    read: 'ecs describe-tasks --cluster={of} --tasks={name}',
    pick: 'tasks[].{group:group,code:stopCode,why:stoppedReason,exit:containers[0].exitCode,detail:containers[0].reason}',
    troubles: [
      [
        "exit!=`0` && code!='UserInitiated' && !starts_with(why,'Scaling activity')",
        'a task of {group||of} stopped: {why} {detail} (exit {exit})',
      ],
    ],
  },
  {
    gives: 'eksHealth',
    topic: 'kubernetes',
    needs: 'eksClusters',
    read: 'eks describe-cluster --name={name}',
    pick: 'cluster.{status:status,version:version,issues:health.issues[].message}',
    troubles: [["issues||status=='FAILED'", 'the cluster {of} is {status}: {issues}']],
  },
  {
    gives: 'nodeGroupNames',
    topic: 'kubernetes',
    needs: 'eksClusters',
    read: 'eks list-nodegroups --cluster-name={name}',
    pick: 'nodegroups',
  },
  {
    gives: 'nodeGroups',
    topic: 'kubernetes',
    needs: 'nodeGroupNames',
    read: 'eks describe-nodegroup --cluster-name={of} --nodegroup-name={name}',
    pick: 'nodegroup.{name:nodegroupName,status:status,size:scalingConfig.desiredSize,issues:health.issues[].message}',
    troubles: [['issues', 'the node group {name} is {status}: {issues}']],
  },
];
