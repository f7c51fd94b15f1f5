import { own } from '../../../../base/json.ts';
import { words } from '../../../../base/text.ts';
import type { Policy } from './evaluate.ts';

const LOGS = 'logs:CreateLogGroup logs:CreateLogStream logs:PutLogEvents';
const PULL = 'ecr:GetAuthorizationToken ecr:BatchGetImage ecr:GetDownloadUrlForLayer';

/**
 * The AWS managed policies that plans attach most, each with its actions. An entry may allow more than the
 * policy does, never less. Any other managed policy is unknown until a diff reads it.
 */
export const MANAGED_ACTIONS: Record<string, string> = {
  AWSLambdaBasicExecutionRole: LOGS,
  AWSLambdaVPCAccessExecutionRole: `${LOGS} ec2:*NetworkInterface* ec2:DescribeSubnets ec2:*PrivateIpAddresses`,
  AWSLambdaSQSQueueExecutionRole: `${LOGS} sqs:ReceiveMessage sqs:DeleteMessage sqs:GetQueueAttributes`,
  AWSLambdaDynamoDBExecutionRole: `${LOGS} dynamodb:DescribeStream dynamodb:GetRecords dynamodb:GetShardIterator dynamodb:ListStreams`,
  AWSLambdaKinesisExecutionRole: `${LOGS} kinesis:Describe* kinesis:Get* kinesis:List* kinesis:SubscribeToShard`,
  AWSLambdaRole: 'lambda:InvokeFunction',
  AmazonECSTaskExecutionRolePolicy: `${PULL} ecr:BatchCheckLayerAvailability logs:CreateLogStream logs:PutLogEvents`,
  AmazonEC2ContainerRegistryReadOnly: 'ecr:Get* ecr:BatchGet* ecr:BatchCheck* ecr:Describe* ecr:List*',
  AmazonEC2ContainerRegistryPullOnly: `${PULL} ecr:BatchImportUpstreamImage`,
  AWSXRayDaemonWriteAccess: 'xray:*',
  AWSXrayWriteOnlyAccess: 'xray:*',
  AmazonSSMManagedInstanceCore: 'ssm:* ssmmessages:* ec2messages:*',
  CloudWatchAgentServerPolicy: 'logs:* xray:* cloudwatch:PutMetricData ec2:Describe* ssm:GetParameter',
  AmazonAPIGatewayPushToCloudWatchLogs: 'logs:*',
  AmazonEKSWorkerNodePolicy: 'ec2:Describe* eks:DescribeCluster eks-auth:*',
  AmazonEKS_CNI_Policy: 'ec2:*NetworkInterface* ec2:*PrivateIpAddresses ec2:Describe* ec2:CreateTags',
  AmazonS3ReadOnlyAccess: 's3:Get* s3:List* s3:Describe* s3-object-lambda:*',
  AmazonS3FullAccess: 's3:* s3-object-lambda:*',
  AmazonSQSFullAccess: 'sqs:*',
  AmazonSNSFullAccess: 'sns:* sms-voice:*',
  AmazonKinesisFullAccess: 'kinesis:*',
  AmazonSSMReadOnlyAccess: 'ssm:Describe* ssm:Get* ssm:List*',
};

export function managedPolicy(arn: string): Policy {
  const actions = arn.includes(':iam::aws:policy/') ? own(MANAGED_ACTIONS, arn.replace(/.*\//, '')) : undefined;
  return actions === undefined ? undefined : [{ Effect: 'Allow', Action: words(actions), Resource: '*' }];
}
