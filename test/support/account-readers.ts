// Each reader yields a resource's name, its settings, and its id if others may point to it by that.

const only = (object, names: string) => Object.fromEntries(names.split(' ').map((name) => [name, object[name]]));
const except = (object, names: string) =>
  Object.fromEntries(Object.entries(object).filter(([name]) => !names.split(' ').includes(name)));
const nameTagOf = ({ Tags = [] }) => Tags.find(({ Key }) => Key === 'Name')?.Value;

/** For a setting whose read fails when it is not set. */
const orNothing = (read) =>
  read.catch((error) => {
    if (/NoSuch|NotFound/.test(error.message)) return {};
    throw error;
  });

async function* iam(aws) {
  for (const { RoleName } of (await aws('iam list-roles')).Roles) {
    const inline = [];
    for (const PolicyName of (await aws('iam list-role-policies', { RoleName })).PolicyNames)
      inline.push(await aws('iam get-role-policy', { RoleName, PolicyName }));
    const { AttachedPolicies } = await aws('iam list-attached-role-policies', { RoleName });
    yield [`role ${RoleName}`, { ...(await aws('iam get-role', { RoleName })).Role, inline, AttachedPolicies }];
  }
  for (const { Arn: PolicyArn, DefaultVersionId: VersionId } of (await aws('iam list-policies', { Scope: 'Local' }))
    .Policies) {
    const { Policy } = await aws('iam get-policy', { PolicyArn });
    const { Document } = (await aws('iam get-policy-version', { PolicyArn, VersionId })).PolicyVersion;
    yield [`policy ${Policy.PolicyName}`, { ...Policy, Document }];
  }
  for (const user of (await aws('iam list-users')).Users)
    yield [`user ${user.UserName}`, { ...user, ...(await aws('iam list-user-tags', only(user, 'UserName'))) }];
}

async function* messaging(aws) {
  for (const QueueUrl of (await aws('sqs list-queues')).QueueUrls ?? []) {
    const { Attributes } = await aws('sqs get-queue-attributes', { QueueUrl, AttributeNames: ['All'] });
    yield [
      `queue ${QueueUrl.split('/').at(-1)}`,
      { ...Attributes, ...(await aws('sqs list-queue-tags', { QueueUrl })) },
    ];
  }
  for (const { TopicArn } of (await aws('sns list-topics')).Topics) {
    const { Attributes } = await aws('sns get-topic-attributes', { TopicArn });
    yield [
      `topic ${TopicArn.split(':').at(-1)}`,
      { ...Attributes, ...(await aws('sns list-tags-for-resource', { ResourceArn: TopicArn })) },
    ];
  }
  for (const { SubscriptionArn } of (await aws('sns list-subscriptions')).Subscriptions)
    yield ['subscription', (await aws('sns get-subscription-attributes', { SubscriptionArn })).Attributes];
  for (const rule of (await aws('events list-rules')).Rules) {
    const { Targets } = await aws('events list-targets-by-rule', { Rule: rule.Name });
    yield [
      `rule ${rule.Name}`,
      { ...rule, Targets, ...(await aws('events list-tags-for-resource', { ResourceARN: rule.Arn })) },
    ];
  }
  for (const { Name } of (await aws('scheduler list-schedules')).Schedules)
    yield [`schedule ${Name}`, await aws('scheduler get-schedule', { Name })];
  for (const StreamName of (await aws('kinesis list-streams')).StreamNames)
    yield [`stream ${StreamName}`, await aws('kinesis describe-stream-summary', { StreamName })];
}

async function* storage(aws) {
  for (const { Name: Bucket } of (await aws('s3 list-buckets')).Buckets) {
    const settings = {};
    for (const name of ['versioning', 'cors', 'tagging', 'ownership-controls'])
      settings[name] = await orNothing(aws(`s3 get-bucket-${name}`, { Bucket }));
    yield [`bucket ${Bucket}`, { ...settings, ...(await orNothing(aws('s3 get-public-access-block', { Bucket }))) }];
  }
  for (const TableName of (await aws('dynamodb list-tables')).TableNames) {
    const { Table } = await aws('dynamodb describe-table', { TableName });
    // The emulator adds a tag beside an earlier one of its key, where AWS replaces that.
    const { Tags: all } = await aws('dynamodb list-tags-of-resource', { ResourceArn: Table.TableArn });
    const Tags = Object.fromEntries(all.map(({ Key, Value }) => [Key, Value]));
    // The emulator keeps the attributes of a removed index, and throughput that no longer applies.
    const isOnDemand = Table.BillingModeSummary?.BillingMode === 'PAY_PER_REQUEST';
    const current = (one) =>
      except(one, `AttributeDefinitions WarmThroughput ${isOnDemand ? 'ProvisionedThroughput' : ''}`);
    yield [
      `table ${TableName}`,
      { ...current(Table), GlobalSecondaryIndexes: Table.GlobalSecondaryIndexes?.map(current), Tags },
    ];
  }
  for (const one of (await aws('ecr describe-repositories')).repositories)
    yield [
      `repository ${one.repositoryName}`,
      { ...one, ...(await aws('ecr list-tags-for-resource', { resourceArn: one.repositoryArn })) },
    ];
  for (const one of (await aws('rds describe-db-instances')).DBInstances)
    yield [`database ${one.DBInstanceIdentifier}`, one];
  for (const one of (await aws('rds describe-db-clusters')).DBClusters)
    yield [`db-cluster ${one.DBClusterIdentifier}`, except(one, 'Endpoint ReaderEndpoint HostedZoneId')];
  for (const one of (await aws('rds describe-db-subnet-groups')).DBSubnetGroups)
    yield [
      `db-subnets ${one.DBSubnetGroupName}`,
      { ...one, ...(await aws('rds list-tags-for-resource', { ResourceName: one.DBSubnetGroupArn })) },
    ];
}

async function* functions(aws) {
  for (const { FunctionName } of (await aws('lambda list-functions')).Functions) {
    const { Configuration, Tags } = await aws('lambda get-function', { FunctionName });
    const { Aliases } = await aws('lambda list-aliases', { FunctionName });
    const url = await orNothing(aws('lambda get-function-url-config', { FunctionName }));
    yield [`function ${FunctionName}`, { ...Configuration, Tags, Aliases, url }];
  }
  for (const one of (await aws('lambda list-event-source-mappings')).EventSourceMappings) yield ['mapping', one];
  for (const api of (await aws('apigatewayv2 get-apis')).Items) {
    const items = async (name) => (await aws(`apigatewayv2 get-${name}`, only(api, 'ApiId'))).Items;
    yield ['api', { ...api, routes: await items('routes'), stages: await items('stages') }, api.ApiId];
    for (const one of await items('integrations')) yield ['integration', one, one.IntegrationId];
  }
}

async function* secrets(aws) {
  for (const { KeyId } of (await aws('kms list-keys')).Keys) {
    const { Description, KeyState, KeyManager } = (await aws('kms describe-key', { KeyId })).KeyMetadata;
    const { Aliases } = await aws('kms list-aliases', { KeyId });
    // The emulator makes AWS's own keys when they are first listed or used.
    if (KeyManager === 'AWS' || Aliases.some(({ AliasName }) => AliasName.startsWith('alias/aws/'))) continue;
    const { Policy } = await aws('kms get-key-policy', { KeyId, PolicyName: 'default' });
    yield [
      `key ${Description}`,
      { KeyState, Aliases, Policy, ...(await aws('kms list-resource-tags', { KeyId })) },
      KeyId,
    ];
  }
  for (const one of (await aws('secretsmanager list-secrets')).SecretList.filter(
    ({ Name }) => !Name.startsWith('rds!'),
  )) {
    const { SecretString } = await aws('secretsmanager get-secret-value', { SecretId: one.ARN });
    yield [`secret ${one.Name}`, { ...only(one, 'Description Tags'), SecretString }];
  }
  for (const { Name, Value } of (await aws('ssm get-parameters-by-path', { Path: '/app' })).Parameters)
    yield [
      `parameter ${Name}`,
      { Value, ...(await aws('ssm list-tags-for-resource', { ResourceType: 'Parameter', ResourceId: Name })) },
    ];
}

async function* applications(aws) {
  for (const one of (await aws('logs describe-log-groups')).logGroups)
    yield [
      `logs ${one.logGroupName}`,
      { ...one, ...(await aws('logs list-tags-for-resource', { resourceArn: one.arn.replace(/:\*$/, '') })) },
    ];
  for (const one of (await aws('cloudwatch describe-alarms')).MetricAlarms)
    yield [
      `alarm ${one.AlarmName}`,
      { ...one, ...(await aws('cloudwatch list-tags-for-resource', { ResourceARN: one.AlarmArn })) },
    ];
  for (const { name, stateMachineArn } of (await aws('stepfunctions list-state-machines')).stateMachines) {
    const { tags } = await aws('stepfunctions list-tags-for-resource', { resourceArn: stateMachineArn });
    yield [`machine ${name}`, { ...(await aws('stepfunctions describe-state-machine', { stateMachineArn })), tags }];
  }
  for (const { StackName, Tags } of (await aws('cloudformation describe-stacks')).Stacks)
    yield [
      `stack ${StackName}`,
      { Tags, ...only(await aws('cloudformation get-template', { StackName }), 'TemplateBody') },
    ];
  for (const { Id: UserPoolId, Name } of (await aws('cognito-idp list-user-pools', { MaxResults: 60 })).UserPools) {
    yield [`pool ${Name}`, (await aws('cognito-idp describe-user-pool', { UserPoolId })).UserPool, UserPoolId];
    for (const { ClientId } of (await aws('cognito-idp list-user-pool-clients', { UserPoolId })).UserPoolClients)
      yield [
        'client',
        (await aws('cognito-idp describe-user-pool-client', { UserPoolId, ClientId })).UserPoolClient,
        ClientId,
      ];
  }
  for (const { Id: HostedZoneId, Name, Config } of (await aws('route53 list-hosted-zones')).HostedZones)
    yield [`zone ${Name}`, { Config, ...(await aws('route53 list-resource-record-sets', { HostedZoneId })) }];
}

/** The list, the member that holds the id, and the members that the emulator makes up or leaves stale. */
const EC2_LISTS = [
  ['vpcs', 'Vpcs', 'VpcId', 'DhcpOptionsId'],
  ['subnets', 'Subnets', 'SubnetId'],
  ['internet-gateways', 'InternetGateways', 'InternetGatewayId'],
  ['addresses', 'Addresses', 'AllocationId'],
  ['nat-gateways', 'NatGateways', 'NatGatewayId'],
  ['route-tables', 'RouteTables', 'RouteTableId'],
  ['volumes', 'Volumes', 'VolumeId', 'Iops Throughput'],
];

async function* network(aws) {
  for (const [noun, list, id, madeUp = ''] of EC2_LISTS)
    for (const one of (await aws(`ec2 describe-${noun}`))[list].filter(nameTagOf)) {
      const dns =
        noun === 'vpcs' &&
        (await aws('ec2 describe-vpc-attribute', { VpcId: one.VpcId, Attribute: 'enableDnsHostnames' }));
      if (one.State !== 'deleted') yield [`${noun} ${nameTagOf(one)}`, { ...except(one, madeUp), ...dns }, one[id]];
    }
  for (const one of (await aws('ec2 describe-security-groups')).SecurityGroups)
    if (one.GroupName !== 'default') yield [`group ${one.GroupName}`, one, one.GroupId];
  for (const one of (await aws('ec2 describe-instances')).Reservations.flatMap(({ Instances }) => Instances))
    if (one.State.Name !== 'terminated')
      yield [`instance ${nameTagOf(one)}`, only(one, 'InstanceType State SubnetId SecurityGroups Tags')];
  for (const one of (await aws('ec2 describe-launch-templates')).LaunchTemplates) {
    const input = { LaunchTemplateId: one.LaunchTemplateId, Versions: [String(one.DefaultVersionNumber)] };
    const [{ LaunchTemplateData }] = (await aws('ec2 describe-launch-template-versions', input)).LaunchTemplateVersions;
    yield [`template ${one.LaunchTemplateName}`, { ...one, LaunchTemplateData }, one.LaunchTemplateId];
  }
  for (const one of (await aws('autoscaling describe-auto-scaling-groups')).AutoScalingGroups)
    yield [`scaling ${one.AutoScalingGroupName}`, except(one, 'AutoScalingGroupARN')];
}

async function* balancers(aws) {
  const tagged = async (name, one, arn, more = {}) => {
    const [{ Tags }] = (await aws('elbv2 describe-tags', { ResourceArns: [arn] })).TagDescriptions;
    return [name, { ...one, ...more, Tags }, arn];
  };
  for (const one of (await aws('elbv2 describe-target-groups')).TargetGroups)
    yield tagged(
      `targets ${one.TargetGroupName}`,
      except(one, 'LoadBalancerArns'),
      one.TargetGroupArn,
      await aws('elbv2 describe-target-group-attributes', only(one, 'TargetGroupArn')),
    );
  for (const one of (await aws('elbv2 describe-load-balancers')).LoadBalancers) {
    const input = only(one, 'LoadBalancerArn');
    yield tagged(
      `balancer ${one.LoadBalancerName}`,
      one,
      one.LoadBalancerArn,
      await aws('elbv2 describe-load-balancer-attributes', input),
    );
    for (const listener of (await aws('elbv2 describe-listeners', input)).Listeners) {
      yield tagged('listener', listener, listener.ListenerArn);
      for (const rule of (await aws('elbv2 describe-rules', only(listener, 'ListenerArn'))).Rules)
        if (!rule.IsDefault) yield tagged('listener-rule', rule, rule.RuleArn);
    }
  }
}

async function* containers(aws) {
  for (const cluster of (await aws('ecs list-clusters')).clusterArns) {
    const [found] = (await aws('ecs describe-clusters', { clusters: [cluster], include: ['TAGS', 'SETTINGS'] }))
      .clusters;
    yield [`cluster ${found.clusterName}`, only(found, 'status settings tags')];
    for (const arn of (await aws('ecs list-services', { cluster })).serviceArns) {
      const [service] = (await aws('ecs describe-services', { cluster, services: [arn], include: ['TAGS'] })).services;
      // Earlier revisions stay, so only the one in use counts.
      const { taskDefinition } = await aws('ecs describe-task-definition', only(service, 'taskDefinition'));
      yield [
        `service ${service.serviceName}`,
        {
          ...except(service, 'deployments runningCount pendingCount'),
          taskDefinition: except(taskDefinition, 'taskDefinitionArn revision'),
        },
      ];
    }
  }
}

export const READERS = [iam, messaging, storage, functions, secrets, applications, network, balancers, containers];
