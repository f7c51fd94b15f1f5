import { own } from '../../../base/json.ts';
import { ANY, iamArn, isArn, needs, regionalArn, textsOf } from './api-call.ts';
import { arnOf } from './arns.ts';
import {
  alsoAs,
  balancer,
  database,
  describes,
  finalSnapshot,
  functionSources,
  has,
  launchFromTemplate,
  linkedRole,
  logDelivery,
  managedPassword,
  OCCASIONAL,
  type Rule,
  scalableTarget,
  stackResources,
  trackingAlarms,
} from './dependent-rules.ts';

const lacking =
  (what: string): Rule =>
  (_, facts) => {
    facts.undetermined(`the policy lacks ${what}`);
    return [];
  };

const VAULT_KEY_ACTIONS = [
  'kms:CreateGrant',
  'kms:Decrypt',
  'kms:DescribeKey',
  'kms:GenerateDataKey',
  'kms:RetireGrant',
];

/** EC2 reads the parameter in the caller's name. AWS's public ones belong to no account. */
const imageParameter: Rule = (call) =>
  textsOf(call, 'ImageId').flatMap((image) => {
    const [, name] = /^resolve:ssm:\/?([^:]+)/.exec(image) ?? [];
    const place = name?.startsWith('aws/service/') ? { ...call.place, account: '' } : call.place;
    return name ? needs(['ssm:GetParameters'], [regionalArn(place, 'ssm', `parameter/${name}`)]) : [];
  });

const WEB_ACL_ACTIONS: Record<string, string> = {
  elasticloadbalancing: 'elasticloadbalancing:SetWebACL',
  apigateway: 'apigateway:SetWebACL',
  appsync: 'appsync:SetWebACL',
  'cognito-idp': 'cognito-idp:AssociateWebACL',
};

const protectedResource: Rule = (call) =>
  needs(
    textsOf(call, 'ResourceArn').flatMap((arn) =>
      isArn(arn) ? (own(WEB_ACL_ACTIONS, arn.split(':')[2] ?? '') ?? []) : Object.values(WEB_ACL_ACTIONS),
    ),
    [ANY],
  );

/** By command, what a service does with the caller's own rights while it carries it out. */
const RULES: Record<string, Rule[]> = {
  'apigatewayv2 create-domain-name': [linkedRole('ops.apigateway')],
  'apigatewayv2 create-stage': [logDelivery],
  'apigatewayv2 update-stage': [logDelivery],
  'application-autoscaling register-scalable-target': [scalableTarget],
  'application-autoscaling put-scaling-policy': [trackingAlarms],
  'application-autoscaling delete-scaling-policy': [trackingAlarms],
  'apprunner create-service': [linkedRole('apprunner')],
  'athena start-query-execution': [lacking('access to the data that the query reads, and to its output')],
  'autoscaling create-auto-scaling-group': [linkedRole('autoscaling'), launchFromTemplate],
  'autoscaling update-auto-scaling-group': [launchFromTemplate],
  'backup create-backup-vault': [() => needs(['backup-storage:MountCapsule', ...VAULT_KEY_ACTIONS], [ANY])],
  'cloudformation create-stack': [stackResources],
  'cloudformation update-stack': [stackResources],
  'cloudformation delete-stack': [stackResources],
  'cloudformation execute-change-set': [stackResources],
  // A composite alarm cannot be granted by name.
  'cloudwatch put-composite-alarm': [() => needs(['cloudwatch:PutCompositeAlarm', 'cloudwatch:DescribeAlarms'], [ANY])],
  'dynamodb create-table': [(call) => (has(call, 'ResourcePolicy') ? alsoAs(call, 'PutResourcePolicy') : [])],
  'dynamodb update-table': [
    (call, facts) =>
      has(call, 'ReplicaUpdates') ? lacking('what a replica needs in its own region')(call, facts) : [],
  ],
  'ec2 create-flow-logs': [logDelivery],
  'ec2 run-instances': [
    launchFromTemplate,
    imageParameter,
    (call, facts) => (has(call, 'InstanceMarketOptions') ? linkedRole('spot')(call, facts) : []),
  ],
  'ec2 create-transit-gateway-vpc-attachment': [linkedRole('transitgateway')],
  'ec2 create-vpc-endpoint': [
    (call) =>
      textsOf(call, 'VpcEndpointType').includes('Interface') && call.request.PrivateDnsEnabled !== false
        ? needs(
            ['route53:AssociateVPCWithHostedZone'],
            [`arn:${call.place.partition}:route53:::hostedzone/${ANY}`],
            OCCASIONAL,
          )
        : [],
  ],
  'ecs create-cluster': [linkedRole('ecs')],
  'ecs create-service': [linkedRole('ecs')],
  'efs create-file-system': [linkedRole('elasticfilesystem')],
  'efs create-mount-target': [
    () => describes('NetworkInterfaces', 'Subnets'),
    ({ place }) =>
      needs(
        ['ec2:CreateNetworkInterface'],
        ['network-interface', 'security-group', 'subnet'].map((type) => regionalArn(place, 'ec2', `${type}/${ANY}`)),
        OCCASIONAL,
      ),
  ],
  'efs delete-mount-target': [
    ({ place }) =>
      needs(['ec2:DeleteNetworkInterface'], [regionalArn(place, 'ec2', `network-interface/${ANY}`)], OCCASIONAL),
  ],
  'eks create-cluster': [linkedRole('eks')],
  'eks create-fargate-profile': [linkedRole('eks-fargate')],
  'eks create-nodegroup': [
    linkedRole('eks-nodegroup'),
    () => describes('Subnets'),
    (call) => needs(['iam:GetRole', 'iam:ListAttachedRolePolicies'], textsOf(call, 'nodeRole').filter(isArn)),
    ({ place }) => needs(['iam:GetRole'], [iamArn(place, 'role/*AWSServiceRoleForAmazonEKSNodegroup')], OCCASIONAL),
  ],
  'elasticache create-cache-cluster': [linkedRole('elasticache')],
  'elasticache create-cache-subnet-group': [linkedRole('elasticache')],
  'elasticache create-replication-group': [linkedRole('elasticache')],
  'elasticache create-serverless-cache': [linkedRole('elasticache'), lacking('the EC2 actions for its VPC endpoint')],
  'elasticache delete-cache-cluster': [finalSnapshot('CreateSnapshot')],
  'elasticache delete-replication-group': [finalSnapshot('CreateSnapshot')],
  'elb create-load-balancer': balancer,
  'elbv2 create-load-balancer': balancer,
  'elbv2 create-target-group': [() => describes('InternetGateways', 'Vpcs')],
  'elbv2 register-targets': [() => describes('Instances', 'InternetGateways', 'Subnets', 'Vpcs')],
  'guardduty create-detector': [linkedRole('guardduty')],
  // KMS refuses a key policy that would keep its author from changing it.
  'kms create-key': [(call) => needs(['kms:PutKeyPolicy'], has(call, 'Policy') ? [arnOf(call) ?? ANY] : [])],
  'lambda create-function': [functionSources],
  'lambda update-function-code': [functionSources],
  'lambda update-function-configuration': [functionSources],
  'lambda publish-layer-version': [functionSources],
  'opensearch create-domain': [linkedRole('opensearchservice')],
  'rds create-db-cluster': database,
  'rds create-db-instance': database,
  'rds create-db-subnet-group': [linkedRole('rds')],
  'rds modify-db-cluster': [managedPassword],
  'rds modify-db-instance': [managedPassword],
  'rds delete-db-cluster': [finalSnapshot('CreateDBClusterSnapshot')],
  'rds delete-db-instance': [finalSnapshot('CreateDBSnapshot')],
  'resourcegroupstaggingapi tag-resources': [lacking("each tagged service's own action for tags")],
  'route53 associate-vpc-with-hosted-zone': [() => describes('Vpcs')],
  'route53 create-hosted-zone': [(call) => (has(call, 'VPC') ? describes('Vpcs') : [])],
  'secretsmanager create-secret': [
    (call) => (has(call, 'AddReplicaRegions') ? alsoAs(call, 'ReplicateSecretToRegions') : []),
  ],
  'secretsmanager rotate-secret': [(call) => needs(['lambda:InvokeFunction'], textsOf(call, 'RotationLambdaARN'))],
  'stepfunctions create-state-machine': [
    (call) => (has(call, 'publish') ? alsoAs(call, 'PublishStateMachineVersion') : []),
  ],
  'wafv2 associate-web-acl': [protectedResource],
  'wafv2 disassociate-web-acl': [protectedResource],
};

export const dependentNeeds: Rule = (call, facts) =>
  (own(RULES, call.title) ?? []).flatMap((rule) => rule(call, facts));
