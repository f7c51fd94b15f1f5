import { own } from '../../../base/json.ts';
import { marksOf } from '../command/marks.ts';
import { type BilledStep, setting } from './billed-step.ts';
import { byUse, type Charge, type Charges, unpriced } from './charge.ts';
import { CONTAINERS } from './containers.ts';
import { DATABASES } from './databases.ts';
import { INSTANCES } from './instances.ts';
import { NETWORK } from './network.ts';
import { SERVICES } from './services.ts';
import { VOLUMES } from './volumes.ts';

const CHARGES: Charges = { ...INSTANCES, ...VOLUMES, ...NETWORK, ...CONTAINERS, ...DATABASES, ...SERVICES };

const NO_PRICE = 'clanker has no price for this type';

const BY_USE: Record<string, string> = {
  's3api create-bucket': 'S3 storage and requests',
  's3 mb': 'S3 storage and requests',
  'lambda create-function': 'Lambda invocations',
  'sqs create-queue': 'SQS requests',
  'sns create-topic': 'SNS messages',
  'logs create-log-group': 'logs',
  'ec2 create-flow-logs': 'logs',
  'ec2 create-snapshot': 'snapshots',
  'ec2 create-image': 'snapshots',
  'rds create-db-snapshot': 'snapshots',
  'backup create-backup-plan': 'backups',
  'ecr create-repository': 'ECR storage',
  'efs create-file-system': 'EFS storage',
  'apigateway create-rest-api': 'API Gateway requests',
  'apigatewayv2 create-api': 'API Gateway requests',
  'appsync create-graphql-api': 'AppSync requests',
  'cloudfront create-distribution': 'CloudFront traffic',
  'cloudfront create-distribution-with-tags': 'CloudFront traffic',
  'cloudtrail create-trail': 'CloudTrail events',
  'codebuild create-project': 'build minutes',
  'cognito-idp create-user-pool': 'Cognito users',
  'eks create-fargate-profile': 'Fargate pods',
  'events create-event-bus': 'EventBridge events',
  'firehose create-delivery-stream': 'Firehose data',
  'glue create-job': 'Glue jobs',
  'guardduty create-detector': 'GuardDuty events',
  'scheduler create-schedule': 'scheduled invocations',
  'stepfunctions create-state-machine': 'Step Functions executions',
};

/** What may bill by time, though the review does not mark it. */
const NOT_PRICED: Record<string, string> = {
  'cloudformation create-stack': "a stack's resources",
  'cloudformation update-stack': "a stack's resources",
  'cloudformation deploy': "a stack's resources",
  'cloudformation execute-change-set': "a stack's resources",
  'cloudcontrol create-resource': 'a Cloud Control resource',
  'application-autoscaling register-scalable-target': 'the capacity that scaling keeps',
  'cloudwatch put-dashboard': 'a dashboard',
  'kms replicate-key': 'a replica key',
  'route53 create-health-check': 'a health check',
  'wafv2 create-rule-group': 'a rule group',
};

/** The flags with which a command changes what a resource costs. */
const RESIZES: Record<string, string[]> = {
  'autoscaling set-desired-capacity': ['desired-capacity'],
  'autoscaling update-auto-scaling-group': ['desired-capacity', 'min-size', 'max-size', 'launch-template'],
  'dynamodb update-table': ['provisioned-throughput', 'billing-mode', 'global-secondary-index-updates'],
  'ec2 modify-instance-attribute': ['instance-type'],
  'ec2 modify-volume': ['size', 'volume-type', 'iops', 'throughput'],
  'ec2 modify-vpc-endpoint': ['add-subnet-ids', 'remove-subnet-ids'],
  'ecs update-service': ['desired-count', 'task-definition'],
  'eks update-nodegroup-config': ['scaling-config'],
  'elasticache increase-replica-count': ['replication-group-id'],
  'elasticache modify-cache-cluster': ['cache-node-type', 'num-cache-nodes'],
  'elasticache modify-replication-group': ['cache-node-type'],
  'kinesis increase-stream-retention-period': ['retention-period-hours'],
  'kinesis update-shard-count': ['target-shard-count'],
  'rds modify-db-cluster': ['serverless-v2-scaling-configuration', 'storage-type'],
  'rds modify-db-instance': ['db-instance-class', 'allocated-storage', 'multi-az', 'storage-type', 'iops'],
  'wafv2 update-web-acl': ['rules'],
};

/** What a step is billed for. One that the review marks as billed by the hour is always priced, or listed as not. */
export function chargesOf(step: BilledStep): Charge[] {
  const charges = own(CHARGES, step.title)?.(step) ?? otherCharges(step);
  if (step.step.forEach === undefined && charges.length > 0) return charges;
  if (charges.length > 0)
    return charges.map((charge) =>
      charge.kind === 'time'
        ? unpriced(charge.resource, 'it repeats for a list that is long or not known yet')
        : charge,
    );
  const what = marksOf(step.line.parsed).find(({ kind }) => kind === 'bills')?.text ?? own(NOT_PRICED, step.title);
  return what === undefined ? [] : [unpriced(what, NO_PRICE)];
}

/** The flags with which a resource that bills by use also bills by time. */
const PROVISIONED: Record<string, [flag: string, what: string]> = {
  'apigateway create-deployment': ['cache-cluster-size', 'an API cache'],
  'apigateway create-stage': ['cache-cluster-size', 'an API cache'],
  'efs create-file-system': ['provisioned-throughput-in-mibps', 'provisioned EFS throughput'],
  'efs update-file-system': ['provisioned-throughput-in-mibps', 'provisioned EFS throughput'],
  'lambda create-event-source-mapping': ['provisioned-poller-config', 'provisioned pollers'],
  'lambda put-provisioned-concurrency-config': ['provisioned-concurrent-executions', 'provisioned concurrency'],
};

function otherCharges(step: BilledStep): Charge[] {
  const [flag = '', what = ''] = own(PROVISIONED, step.title) ?? [];
  const provisioned = flag && setting(step, flag) !== undefined ? [unpriced(what, NO_PRICE)] : [];
  const use = own(BY_USE, step.title);
  if (use !== undefined) return [byUse(use), ...provisioned];
  const resizes = !step.isDone && own(RESIZES, step.title)?.some((flag) => setting(step, flag) !== undefined);
  return resizes ? [unpriced(step.title, 'it may change what an existing resource costs')] : provisioned;
}
