// Reads every resource of the types that the tasks set up, or that a wrong plan is likely to add.
// Times, revision ids and counters are left out.
import { permissionsIn } from './policies.js';

const Scope = 'REGIONAL';
const lastPart = (name) => name.split(/[:/]/).at(-1);
const without = (object, ...keys) => Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));
const tagMap = (tags = []) => Object.fromEntries(tags.map((tag) => [tag.Key ?? tag.TagKey, tag.Value ?? tag.TagValue]));

/** For a setting whose read fails when it is not set. */
const orEmpty = (read) =>
  read.catch((error) => {
    if (/\(\w*(NoSuch|NotFound)\w*\)/.test(error.message)) return {};
    throw error;
  });

/** Settings by resource, with keys like `function checkout`. */
export async function takeSnapshot(aws) {
  const account = {};
  // Some names may repeat, and the second resource must not hide the first.
  for (const read of [functions, iam, buckets, queues, topics, keys, ecs, userPools, waf, alarms, tables, eventRules])
    for await (const [name, settings] of read(aws)) account[name in account ? `${name} (another)` : name] = settings;
  return account;
}

async function* functions(aws) {
  for (const { FunctionName } of (await aws('lambda list-functions')).Functions) {
    const { Configuration, Tags = {} } = await aws('lambda get-function', { FunctionName });
    const { Policy } = await orEmpty(aws('lambda get-policy', { FunctionName }));
    yield [
      `function ${FunctionName}`,
      {
        ...without(Configuration, 'LastModified', 'RevisionId', 'Environment'),
        variables: Configuration.Environment?.Variables ?? {},
        permissions: permissionsIn(Policy),
        tags: Tags,
      },
    ];
  }
  for (const mapping of (await aws('lambda list-event-source-mappings')).EventSourceMappings)
    yield [`mapping ${mapping.UUID}`, without(mapping, 'LastModified')];
}

async function* iam(aws) {
  for (const { Arn, DefaultVersionId } of (await aws('iam list-policies', { Scope: 'Local' })).Policies) {
    const { PolicyVersion } = await aws('iam get-policy-version', { PolicyArn: Arn, VersionId: DefaultVersionId });
    yield [`policy ${Arn}`, { permissions: permissionsIn(PolicyVersion.Document) }];
  }
  for (const { RoleName } of (await aws('iam list-roles')).Roles) {
    const { Role } = await aws('iam get-role', { RoleName });
    const { AttachedPolicies } = await aws('iam list-attached-role-policies', { RoleName });
    const inline = {};
    for (const PolicyName of (await aws('iam list-role-policies', { RoleName })).PolicyNames)
      inline[PolicyName] = permissionsIn((await aws('iam get-role-policy', { RoleName, PolicyName })).PolicyDocument);
    yield [
      `role ${RoleName}`,
      {
        ...without(Role, 'AssumeRolePolicyDocument', 'RoleLastUsed', 'Tags'),
        trust: permissionsIn(Role.AssumeRolePolicyDocument),
        attached: AttachedPolicies.map(({ PolicyArn }) => PolicyArn),
        inline,
        tags: tagMap(Role.Tags),
      },
    ];
  }
}

async function* buckets(aws) {
  for (const { Name: Bucket, CreationDate } of (await aws('s3 list-buckets')).Buckets) {
    const get = (setting) => orEmpty(aws(`s3 get-${setting}`, { Bucket }));
    const { Contents = [] } = await aws('s3 list-objects-v2', { Bucket });
    const { CORSRules = [] } = await get('bucket-cors');
    const { Rules = [] } = await get('bucket-lifecycle-configuration');
    yield [
      `bucket ${Bucket}`,
      {
        CreationDate,
        objects: Contents.map(({ Key, ETag }) => ({ Key, ETag })),
        permissions: permissionsIn((await get('bucket-policy')).Policy),
        cors: CORSRules.flatMap((rule) =>
          rule.AllowedOrigins.map((origin) => ({ origin, ...without(rule, 'AllowedOrigins', 'ID') })),
        ),
        lifecycle: Rules.map(({ Prefix, Filter = { Prefix }, ...rule }) => ({
          ...rule,
          Filter: { ...Filter, Prefix: Filter.Prefix || undefined },
        })),
        notifications: await get('bucket-notification-configuration'),
        versioning: await get('bucket-versioning'),
        encryption: await get('bucket-encryption'),
        publicAccess: await get('public-access-block'),
        tags: tagMap((await get('bucket-tagging')).TagSet),
      },
    ];
  }
}

async function* queues(aws) {
  for (const QueueUrl of (await aws('sqs list-queues')).QueueUrls ?? []) {
    const { Attributes } = await aws('sqs get-queue-attributes', { QueueUrl, AttributeNames: ['All'] });
    const { Tags = {} } = await aws('sqs list-queue-tags', { QueueUrl });
    const counters = Object.keys(Attributes).filter((key) => key.startsWith('Approximate'));
    yield [
      `queue ${lastPart(QueueUrl)}`,
      {
        ...without(Attributes, 'Policy', 'LastModifiedTimestamp', ...counters),
        permissions: permissionsIn(Attributes.Policy),
        tags: Tags,
      },
    ];
  }
}

async function* topics(aws) {
  for (const { TopicArn } of (await aws('sns list-topics')).Topics) {
    const { Attributes } = await aws('sns get-topic-attributes', { TopicArn });
    const { Tags } = await aws('sns list-tags-for-resource', { ResourceArn: TopicArn });
    const { Subscriptions } = await aws('sns list-subscriptions-by-topic', { TopicArn });
    yield [
      `topic ${lastPart(TopicArn)}`,
      {
        ...without(Attributes, 'Policy'),
        Subscriptions,
        permissions: permissionsIn(Attributes.Policy),
        tags: tagMap(Tags),
      },
    ];
  }
}

async function* keys(aws) {
  const { Aliases } = await aws('kms list-aliases');
  for (const { KeyId } of (await aws('kms list-keys')).Keys) {
    const aliases = Aliases.filter(({ TargetKeyId }) => TargetKeyId === KeyId).map(({ AliasName }) => AliasName);
    // The emulator makes AWS's own keys when they are first listed or used.
    if (aliases.some((alias) => alias.startsWith('alias/aws/'))) continue;
    const { Policy } = await aws('kms get-key-policy', { KeyId, PolicyName: 'default' });
    const { Grants } = await aws('kms list-grants', { KeyId });
    yield [
      `key ${aliases.sort().join() || KeyId}`,
      {
        ...(await aws('kms describe-key', { KeyId })).KeyMetadata,
        permissions: permissionsIn(Policy),
        grants: Grants.map(({ GranteePrincipal, Operations }) => ({ GranteePrincipal, Operations })),
        tags: tagMap((await aws('kms list-resource-tags', { KeyId })).Tags),
      },
    ];
  }
}

async function* ecs(aws) {
  const describe = async (taskDefinition) =>
    (await aws('ecs describe-task-definition', { taskDefinition })).taskDefinition;
  for (const arn of (await aws('ecs list-task-definitions')).taskDefinitionArns) {
    const definition = await describe(arn);
    // A revision that was deregistered can still be read, on AWS too.
    if (definition.status !== 'ACTIVE') continue;
    yield [
      `task-definition ${definition.family}:${definition.revision}`,
      without(definition, 'taskDefinitionArn', 'revision', 'registeredAt'),
    ];
  }
  for (const cluster of (await aws('ecs list-clusters')).clusterArns) {
    yield [`cluster ${lastPart(cluster)}`, {}];
    for (const arn of (await aws('ecs list-services', { cluster })).serviceArns) {
      const [service] = (await aws('ecs describe-services', { cluster, services: [arn] })).services;
      const { family, revision } = await describe(service.taskDefinition);
      yield [
        `service ${lastPart(cluster)}/${service.serviceName}`,
        {
          ...without(service, 'deployments', 'events', 'runningCount', 'pendingCount'),
          taskDefinition: `${family}:${revision}`,
        },
      ];
    }
  }
}

async function* userPools(aws) {
  for (const { Id: UserPoolId, Name } of (await aws('cognito-idp list-user-pools', { MaxResults: 60 })).UserPools) {
    const { UserPool } = await aws('cognito-idp describe-user-pool', { UserPoolId });
    yield [`user-pool ${Name}`, without(UserPool, 'LastModifiedDate')];
    for (const { ClientId } of (await aws('cognito-idp list-user-pool-clients', { UserPoolId })).UserPoolClients) {
      const { UserPoolClient } = await aws('cognito-idp describe-user-pool-client', { UserPoolId, ClientId });
      yield [`client ${Name}/${UserPoolClient.ClientName}`, without(UserPoolClient, 'LastModifiedDate')];
    }
  }
}

async function* waf(aws) {
  for (const { Name, Id } of (await aws('wafv2 list-ip-sets', { Scope })).IPSets)
    yield [`ip-set ${Name}`, (await aws('wafv2 get-ip-set', { Name, Id, Scope })).IPSet];
  for (const { Name, Id } of (await aws('wafv2 list-web-acls', { Scope })).WebACLs) {
    const { Rules = [], ...acl } = (await aws('wafv2 get-web-acl', { Name, Id, Scope })).WebACL;
    yield [
      `web-acl ${Name}`,
      {
        ...without(acl, 'Capacity'),
        rulesInOrder: Rules.sort((a, b) => a.Priority - b.Priority).map((rule) => without(rule, 'Priority')),
        // AWS refuses a priority that repeats, and the emulator does not.
        hasUniquePriorities: new Set(Rules.map(({ Priority }) => Priority)).size === Rules.length,
      },
    ];
  }
}

async function* alarms(aws) {
  for (const alarm of (await aws('cloudwatch describe-alarms')).MetricAlarms) {
    const { Tags } = await aws('cloudwatch list-tags-for-resource', { ResourceARN: alarm.AlarmArn });
    const state = Object.keys(alarm).filter((key) => key.startsWith('State'));
    yield [
      `alarm ${alarm.AlarmName}`,
      { ...without(alarm, 'AlarmConfigurationUpdatedTimestamp', ...state), tags: tagMap(Tags) },
    ];
  }
}

async function* tables(aws) {
  for (const TableName of (await aws('dynamodb list-tables')).TableNames) {
    const { Table } = await aws('dynamodb describe-table', { TableName });
    const { Tags } = await aws('dynamodb list-tags-of-resource', { ResourceArn: Table.TableArn });
    yield [`table ${TableName}`, { ...Table, tags: tagMap(Tags) }];
  }
}

async function* eventRules(aws) {
  for (const rule of (await aws('events list-rules')).Rules) yield [`event-rule ${rule.Name}`, rule];
}
