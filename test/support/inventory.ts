import jmespath from 'jmespath';

const named = (call, pick, ...inner) => ({ call, pick, inner });
const within = (call, key, pick = '@', params = {}) => ({ call, key, pick, params });

// For each service: a list, and what to read of each thing in it. Written apart from the product's own table.
const LISTS = [
  ...Object.entries({
    vpcs: 'Vpcs[].[CidrBlock,DhcpOptionsId,Tags]',
    subnets: 'Subnets[].[CidrBlock,MapPublicIpOnLaunch,Tags]',
    'internet-gateways': 'InternetGateways[].[Attachments,Tags]',
    'egress-only-internet-gateways': 'EgressOnlyInternetGateways[].Attachments',
    'route-tables': 'RouteTables[].[Routes,Associations,Tags]',
    // The emulator keeps the default list of a VPC that is gone.
    'network-acls': 'NetworkAcls[?!IsDefault].Entries',
    'security-groups': 'SecurityGroups[].[GroupName,IpPermissions,IpPermissionsEgress,Tags]',
    addresses: 'Addresses[].[Domain,Tags]',
    'nat-gateways': "NatGateways[?State!='deleted'].Tags",
    instances: "Reservations[].Instances[?State.Name!='terminated'][].[InstanceType,Tags]",
    volumes: 'Volumes[].[Size,Tags]',
    'key-pairs': 'KeyPairs[].KeyName',
    'launch-templates': 'LaunchTemplates[].LaunchTemplateName',
    'vpc-endpoints': "VpcEndpoints[?State!='deleted'].ServiceName",
    'vpc-peering-connections': "VpcPeeringConnections[?Status.Code!='deleted'].Status",
    'transit-gateways': "TransitGateways[?State!='deleted'].State",
    'transit-gateway-vpc-attachments': "TransitGatewayVpcAttachments[?State!='deleted'].State",
    'flow-logs': 'FlowLogs[].TrafficType',
    'customer-gateways': "CustomerGateways[?State!='deleted'].Type",
    'vpn-gateways': "VpnGateways[?State!='deleted'].Type",
    'dhcp-options': 'DhcpOptions[].DhcpConfigurations',
  }).map(([noun, pick]) => named(`ec2 describe-${noun}`, pick)),
  named(
    'iam list-roles',
    'Roles[].RoleName',
    within('iam list-attached-role-policies', 'RoleName'),
    within('iam list-role-policies', 'RoleName'),
    within('iam get-role', 'RoleName', 'Role.[AssumeRolePolicyDocument,Description]'),
  ),
  named('iam list-users', 'Users[].UserName', within('iam list-access-keys', 'UserName', 'AccessKeyMetadata[].Status')),
  named('iam list-groups', 'Groups[].GroupName'),
  { ...named('iam list-policies', 'Policies[].[PolicyName,DefaultVersionId]'), params: { Scope: 'Local' } },
  named('iam list-instance-profiles', 'InstanceProfiles[].[InstanceProfileName,Roles[].RoleName]'),
  named('iam list-open-id-connect-providers', 'OpenIDConnectProviderList'),
  named(
    's3 list-buckets',
    'Buckets[].Name',
    ...['bucket-policy', 'bucket-tagging', 'public-access-block', 'bucket-cors'].map((noun) =>
      within(`s3 get-${noun}`, 'Bucket'),
    ),
    within('s3 get-bucket-versioning', 'Bucket', "Status=='Enabled'"),
    within('s3 list-object-versions', 'Bucket', 'Versions[].Key'),
  ),
  named(
    'sqs list-queues',
    'QueueUrls',
    within('sqs get-queue-attributes', 'QueueUrl', 'Attributes.[VisibilityTimeout,Policy,RedrivePolicy]', {
      AttributeNames: ['All'],
    }),
  ),
  named(
    'sns list-topics',
    'Topics[].TopicArn',
    within('sns get-topic-attributes', 'TopicArn', 'Attributes.DisplayName'),
  ),
  named('sns list-subscriptions', 'Subscriptions[].[Protocol,Endpoint]'),
  named('kms list-keys', 'Keys[].KeyId', within('kms describe-key', 'KeyId', 'KeyMetadata.KeyState')),
  named('kms list-aliases', "Aliases[?!starts_with(AliasName,'alias/aws/')].AliasName"),
  named('secretsmanager list-secrets', 'SecretList[].Name'),
  named(
    'ssm describe-parameters',
    "Parameters[?!starts_with(Name,'/aws/')].Name",
    within('ssm get-parameter', 'Name', 'Parameter.[Value,Type]'),
  ),
  named(
    'dynamodb list-tables',
    'TableNames',
    within('dynamodb describe-time-to-live', 'TableName', 'TimeToLiveDescription.TimeToLiveStatus'),
  ),
  named(
    'lambda list-functions',
    'Functions[].FunctionName',
    within('lambda get-policy', 'FunctionName', 'Policy'),
    within('lambda get-function-configuration', 'FunctionName', 'Timeout'),
  ),
  named('lambda list-event-source-mappings', 'EventSourceMappings[].EventSourceArn'),
  named('logs describe-log-groups', 'logGroups[].[logGroupName,retentionInDays]'),
  named('events list-rules', 'Rules[].Name', within('events list-targets-by-rule', 'Rule')),
  named('events list-event-buses', 'EventBuses[].Name'),
  named('cloudwatch describe-alarms', 'MetricAlarms[].[AlarmName,Threshold]'),
  named(
    'apigatewayv2 get-apis',
    'Items[].ApiId',
    within('apigatewayv2 get-routes', 'ApiId', 'Items[].RouteKey'),
    within('apigatewayv2 get-integrations', 'ApiId', 'Items[].IntegrationType'),
  ),
  named('apigateway get-rest-apis', 'items[].name'),
  named(
    'route53 list-hosted-zones',
    'HostedZones[].Id',
    within('route53 list-resource-record-sets', 'HostedZoneId', 'ResourceRecordSets[].[Name,Type,TTL]'),
  ),
  named('route53 list-health-checks', 'HealthChecks[].CallerReference'),
  named('cloudfront list-distributions', 'DistributionList.Items[].Comment'),
  named('cloudfront list-origin-access-controls', 'OriginAccessControlList.Items[].Name'),
  named('acm list-certificates', 'CertificateSummaryList[].DomainName'),
  named('elbv2 describe-load-balancers', 'LoadBalancers[].LoadBalancerName'),
  named('elbv2 describe-target-groups', 'TargetGroups[].TargetGroupName'),
  named('autoscaling describe-auto-scaling-groups', 'AutoScalingGroups[].AutoScalingGroupName'),
  named(
    'ecs list-task-definitions',
    'taskDefinitionArns',
    within('ecs describe-task-definition', 'taskDefinition', 'taskDefinition.status'),
  ),
  named('ecs describe-clusters', "clusters[?status!='INACTIVE'].clusterName"),
  named('ecr describe-repositories', 'repositories[].repositoryName'),
  named('eks list-clusters', 'clusters'),
  named('rds describe-db-instances', 'DBInstances[].DBInstanceIdentifier'),
  named('rds describe-db-clusters', 'DBClusters[].DBClusterIdentifier'),
  named('rds describe-db-subnet-groups', 'DBSubnetGroups[].DBSubnetGroupName'),
  named(
    'rds describe-db-parameter-groups',
    "DBParameterGroups[?!starts_with(DBParameterGroupName,'default')].DBParameterGroupName",
  ),
  named('elasticache describe-cache-clusters', "CacheClusters[?CacheClusterStatus=='available'].CacheClusterId"),
  named('efs describe-file-systems', 'FileSystems[].NumberOfMountTargets'),
  named(
    'efs describe-file-systems',
    'FileSystems[].FileSystemId',
    within('efs describe-file-system-policy', 'FileSystemId', 'Policy'),
  ),
  named('stepfunctions list-state-machines', 'stateMachines[].name'),
  named('kinesis list-streams', 'StreamNames'),
  named('firehose list-delivery-streams', 'DeliveryStreamNames'),
  { ...named('cognito-idp list-user-pools', 'UserPools[].Name'), params: { MaxResults: 60 } },
  {
    ...named(
      'cognito-idp list-user-pools',
      'UserPools[].Id',
      within('cognito-idp list-resource-servers', 'UserPoolId', 'ResourceServers[].[Identifier,Name,Scopes]', {
        MaxResults: 50,
      }),
    ),
    params: { MaxResults: 60 },
  },
  named('glue get-databases', 'DatabaseList[].Name'),
  named('glue get-jobs', 'Jobs[].Name'),
  named('glue get-crawlers', 'Crawlers[].Name'),
  named('athena list-work-groups', 'WorkGroups[].Name'),
  named('codebuild list-projects', 'projects'),
  { ...named('wafv2 list-web-acls', 'WebACLs[].Name'), params: { Scope: 'REGIONAL' } },
  { ...named('wafv2 list-ip-sets', 'IPSets[].Name'), params: { Scope: 'REGIONAL' } },
  named('cloudformation describe-stacks', 'Stacks[].StackName'),
];

const RANDOM =
  /\b(?:[a-z]+-)+[0-9a-f]{8,17}\b|\b[0-9a-f-]{36}\b|\b[0-9a-f]{8,12}(-\d+)?\b|\/hostedzone\/\w+|(?<=list-user-pools: ..[a-z\d-]+_)\w+|(?<=get-apis: ..|execute-api:[\w-]+:\d+:|distribution\/)\w+/g;
const DEAD = /"(PendingDeletion|INACTIVE)"\]$/;

/** All that is in the account for the services that a plan uses, with random ids masked, a thing a line. */
export async function inventory({ aws }, plan) {
  const services = new Set(plan.commands.map(({ args }) => args[0].replace('s3api', 's3')));
  const lines = [];
  for (const { call, pick, inner, params } of LISTS.filter((list) => services.has(list.call.split(' ')[0]))) {
    for (const thing of jmespath.search(await aws(call, params), pick) ?? []) {
      const details = [];
      for (const look of inner) {
        const reply = await aws(look.call, { [look.key]: thing, ...look.params }).catch(() => ({}));
        details.push(jmespath.search(reply, look.pick));
      }
      lines.push(`${call}: ${JSON.stringify([thing, ...details])}`.replace(RANDOM, '*'));
    }
  }
  return lines.filter((line) => !DEAD.test(line)).sort();
}
