import { own } from '../../../base/json.ts';
import type { Component } from '../../architecture.ts';
import type { Resource } from '../graph/graph.ts';
import type { TypeName } from '../graph/types.ts';
import { textAt } from '../graph/values.ts';

// How each type of resource is drawn.

const BOUNDARIES: TypeName[] = ['VPC', 'subnet'];

const SUPPORTING: TypeName[] = [
  ...(['route table', 'Elastic IP', 'security group', 'volume', 'key pair', 'target group', 'listener'] as const),
  ...(['launch template', 'launch configuration', 'task definition', 'ECS cluster', 'mount target'] as const),
  ...(['DB subnet group', 'DB parameter group', 'cache subnet group', 'integration', 'API resource'] as const),
  ...(['role', 'policy', 'instance profile', 'log group', 'key'] as const),
];

export const roleOf = (type: TypeName): Component['role'] =>
  BOUNDARIES.includes(type) ? 'boundary' : SUPPORTING.includes(type) ? 'supporting' : 'main';

/** These are drawn as a part of the resource that a parameter names. */
export const PART_OF: Partial<Record<TypeName, [whole: TypeName, flag: string]>> = {
  listener: ['load balancer', 'load-balancer-arn'],
  integration: ['HTTP API', 'api-id'],
  'API resource': ['REST API', 'rest-api-id'],
  'mount target': ['file system', 'file-system-id'],
};

/** The names that need their service, once they stand alone on a card. */
const LABELS: Partial<Record<TypeName, string>> = {
  instance: 'EC2 instance',
  'scaling group': 'Auto Scaling group',
  service: 'ECS service',
  task: 'ECS task',
  repository: 'ECR repository',
  function: 'Lambda function',
  bucket: 'S3 bucket',
  queue: 'SQS queue',
  topic: 'SNS topic',
  table: 'DynamoDB table',
  stream: 'Kinesis stream',
  'delivery stream': 'Firehose stream',
  database: 'RDS database',
  key: 'KMS key',
  rule: 'EventBridge rule',
  distribution: 'CloudFront distribution',
  trail: 'CloudTrail trail',
};

export const labelOf = (type: TypeName): string => own(LABELS, type) ?? type;

const LONGEST_LABEL = 26;
const LONGEST_ACRONYM = 3;

export function unknownTypeLabel(service: string, noun: string): string {
  const label = `${service.length <= LONGEST_ACRONYM ? service.toUpperCase() : service} ${noun}`;
  return label.length > LONGEST_LABEL ? noun : label;
}

/** The parameters that say most about a resource. */
const DETAILS: Partial<Record<TypeName, string[]>> = {
  VPC: ['cidr-block'],
  subnet: ['cidr-block', 'availability-zone'],
  'VPC endpoint': ['vpc-endpoint-type'],
  instance: ['count', 'instance-type'],
  database: ['engine', 'db-instance-class'],
  'database cluster': ['engine'],
  cache: ['engine', 'cache-node-type'],
  service: ['launch-type'],
  'node group': ['instance-types'],
  function: ['runtime'],
  rule: ['schedule-expression'],
  schedule: ['schedule-expression'],
  alarm: ['metric-name'],
};

export const detailOf = ({ type, params }: Resource): string =>
  (DETAILS[type] ?? [])
    .flatMap((flag) => {
      const text = textAt(params, flag);
      return text === undefined ? [] : flag !== 'count' ? text : text === '1' ? [] : `${text} of them`;
    })
    .filter((text) => !/[<⟦]/.test(text))
    .join(' · ');
