// Only the SDK's types are used, so that the compiler checks each operation, parameter and reply member in a
// definition. Every call goes through the user's CLI, whose replies have the same members. Dates arrive as text.

/** By the name that the CLI gives each service. */
interface Services {
  acm: import('@aws-sdk/client-acm').ACM;
  apigateway: import('@aws-sdk/client-api-gateway').APIGateway;
  apigatewayv2: import('@aws-sdk/client-apigatewayv2').ApiGatewayV2;
  'application-autoscaling': import('@aws-sdk/client-application-auto-scaling').ApplicationAutoScaling;
  athena: import('@aws-sdk/client-athena').Athena;
  autoscaling: import('@aws-sdk/client-auto-scaling').AutoScaling;
  backup: import('@aws-sdk/client-backup').Backup;
  cloudformation: import('@aws-sdk/client-cloudformation').CloudFormation;
  cloudfront: import('@aws-sdk/client-cloudfront').CloudFront;
  cloudtrail: import('@aws-sdk/client-cloudtrail').CloudTrail;
  cloudwatch: import('@aws-sdk/client-cloudwatch').CloudWatch;
  codebuild: import('@aws-sdk/client-codebuild').CodeBuild;
  'cognito-identity': import('@aws-sdk/client-cognito-identity').CognitoIdentity;
  'cognito-idp': import('@aws-sdk/client-cognito-identity-provider').CognitoIdentityProvider;
  dynamodb: import('@aws-sdk/client-dynamodb').DynamoDB;
  ec2: import('@aws-sdk/client-ec2').EC2;
  ecr: import('@aws-sdk/client-ecr').ECR;
  ecs: import('@aws-sdk/client-ecs').ECS;
  efs: import('@aws-sdk/client-efs').EFS;
  eks: import('@aws-sdk/client-eks').EKS;
  elasticache: import('@aws-sdk/client-elasticache').ElastiCache;
  elb: import('@aws-sdk/client-elastic-load-balancing').ElasticLoadBalancing;
  elbv2: import('@aws-sdk/client-elastic-load-balancing-v2').ElasticLoadBalancingV2;
  events: import('@aws-sdk/client-eventbridge').EventBridge;
  firehose: import('@aws-sdk/client-firehose').Firehose;
  glue: import('@aws-sdk/client-glue').Glue;
  iam: import('@aws-sdk/client-iam').IAM;
  iot: import('@aws-sdk/client-iot').IoT;
  kinesis: import('@aws-sdk/client-kinesis').Kinesis;
  kms: import('@aws-sdk/client-kms').KMS;
  lambda: import('@aws-sdk/client-lambda').Lambda;
  logs: import('@aws-sdk/client-cloudwatch-logs').CloudWatchLogs;
  rds: import('@aws-sdk/client-rds').RDS;
  resourcegroupstaggingapi: import('@aws-sdk/client-resource-groups-tagging-api').ResourceGroupsTaggingAPI;
  route53: import('@aws-sdk/client-route-53').Route53;
  s3api: import('@aws-sdk/client-s3').S3;
  scheduler: import('@aws-sdk/client-scheduler').Scheduler;
  secretsmanager: import('@aws-sdk/client-secrets-manager').SecretsManager;
  sns: import('@aws-sdk/client-sns').SNS;
  sqs: import('@aws-sdk/client-sqs').SQS;
  ssm: import('@aws-sdk/client-ssm').SSM;
  stepfunctions: import('@aws-sdk/client-sfn').SFN;
  wafv2: import('@aws-sdk/client-wafv2').WAFV2;
}

export type Service = keyof Services;

export type Operation<S extends Service> = Exclude<keyof Services[S] & string, 'send' | 'config' | 'destroy'>;

// Each method's last overload takes the input, the options and a callback.
export type Input<S extends Service, O extends Operation<S>> = Services[S][O] extends (
  input: infer I,
  options: never,
  callback: never,
) => void
  ? I
  : never;

export type Output<S extends Service, O extends Operation<S>> = Services[S][O] extends (
  input: never,
  options: never,
  callback: (error: never, reply?: infer R) => void,
) => void
  ? Partial<Omit<R, '$metadata'>>
  : never;

/** The item of a list, or a value that is no list. */
export type Item<T> = NonNullable<T> extends readonly (infer E)[] ? E : NonNullable<T>;
