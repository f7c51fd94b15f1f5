import { own } from '../../../base/json.ts';
import { type ApiCall, valuesAt } from './api-call.ts';
import { iamService } from './iam-data.ts';

// An action is named as its operation is, under the CLI's name for the service. These are the exceptions.

const PREFIXES: Record<string, string> = {
  accessanalyzer: 'access-analyzer',
  amp: 'aps',
  apigatewaymanagementapi: 'execute-api',
  appconfigdata: 'appconfig',
  'bedrock-agent': 'bedrock',
  'bedrock-agent-runtime': 'bedrock',
  'bedrock-runtime': 'bedrock',
  cloudcontrol: 'cloudformation',
  configservice: 'config',
  deploy: 'codedeploy',
  directconnect: 'directconnect',
  docdb: 'rds',
  dynamodbstreams: 'dynamodb',
  efs: 'elasticfilesystem',
  elb: 'elasticloadbalancing',
  elbv2: 'elasticloadbalancing',
  emr: 'elasticmapreduce',
  'iot-data': 'iot',
  keyspaces: 'cassandra',
  mwaa: 'airflow',
  neptune: 'rds',
  opensearch: 'es',
  opensearchserverless: 'aoss',
  pinpoint: 'mobiletargeting',
  resourcegroupstaggingapi: 'tag',
  'runtime.sagemaker': 'sagemaker',
  s3api: 's3',
  s3control: 's3',
  'sagemaker-runtime': 'sagemaker',
  'sso-admin': 'sso',
  stepfunctions: 'states',
  'timestream-query': 'timestream',
  'timestream-write': 'timestream',
};

export function prefixOf(service: string): string {
  const spellings = [service, service.replaceAll('-', ''), service.replace(/v2$/, '')];
  return own(PREFIXES, service) ?? spellings.find((spelling) => iamService(spelling)) ?? service;
}

const RENAMED: Record<string, string[]> = {
  'bedrock:Converse': ['InvokeModel'],
  'budgets:CreateBudget': ['ModifyBudget'],
  'budgets:UpdateBudget': ['ModifyBudget'],
  'budgets:DeleteBudget': ['ModifyBudget'],
  'budgets:DescribeBudget': ['ViewBudget'],
  'budgets:DescribeBudgets': ['ViewBudget'],
  'cloudfront:CreateDistributionWithTags': ['CreateDistribution'],
  'dynamodb:TransactGetItems': ['GetItem'],
  'kms:ReEncrypt': ['ReEncryptFrom', 'ReEncryptTo'],
  'lambda:Invoke': ['InvokeFunction'],
  'lambda:InvokeWithResponseStream': ['InvokeFunction'],
  'lambda:GetLayerVersionByArn': ['GetLayerVersion'],
  'sns:PublishBatch': ['Publish'],
  'sqs:SendMessageBatch': ['SendMessage'],
  'sqs:DeleteMessageBatch': ['DeleteMessage'],
  'sqs:ChangeMessageVisibilityBatch': ['ChangeMessageVisibility'],
  // Anyone may ask who they are.
  'sts:GetCallerIdentity': [],
};

const TRANSACTED = { Put: 'PutItem', Update: 'UpdateItem', Delete: 'DeleteItem', ConditionCheck: 'ConditionCheckItem' };

/** The actions that a call is authorised as, without their prefix. S3 and API Gateway have files of their own. */
export function actionNamesOf({ prefix, operation, request }: ApiCall): string[] {
  if (operation === 'TransactWriteItems')
    return Object.entries(TRANSACTED).flatMap(([member, name]) =>
      valuesAt(request, 'TransactItems', member).length > 0 ? name : [],
    );
  return own(RENAMED, `${prefix}:${operation}`) ?? [operation];
}
