import { findTool } from '../../src/base/files.ts';
import { tryJson } from '../../src/base/json.ts';
import { identifyInstall } from '../../src/providers/aws/cli/install.ts';
import { openModels } from '../../src/providers/aws/cli/models.ts';

// What AWS would ask IAM about an HTTP request. It is read from the request alone, and shares no table with the product.
// A request is `{ action, resource, context }`. One with no `resource` is of a service whose ARNs are not known here.

const install = await identifyInstall(findTool('aws'));
const models = openModels(install.models, install.version);

const MODEL_NAMES = { elasticfilesystem: 'efs' };
const PREFIXES = { monitoring: 'cloudwatch', tagging: 'tag' };
const NEW = '0123abcd';

/** The operation of a REST service, and the parameters in its path. */
function routed({ service, method, url }) {
  const model = models.load(MODEL_NAMES[service] ?? service);
  const [path, query = ''] = url.split('?');
  const matches = Object.keys(model.operations).flatMap((name) => {
    const route = model.route(name);
    const [template, marker = ''] = route.requestUri.split('?');
    const pattern = template
      .replace(/\/$/, '')
      .replace(/\{(\w+)(\+?)\}/g, (_, label, more) => `(?<${label}>${more ? '.+' : '[^/]+'})`);
    const found = route.method === method && query.includes(marker) && new RegExp(`^${pattern}/?$`).exec(path);
    return found ? [{ name, labels: { ...found.groups }, weight: marker.length }] : [];
  });
  const [{ name, labels }] = matches.sort((a, b) => b.weight - a.weight);
  return [
    name,
    [...Object.entries(labels).map(([key, value]) => [key, decodeURIComponent(value)]), ...new URLSearchParams(query)],
  ];
}

const flat = (value, path = []) =>
  value !== null && typeof value === 'object'
    ? Object.entries(value).flatMap(([key, item]) => flat(item, [...path, key]))
    : [[path.join('.'), String(value)]];

/** By a path such as `Targets.Arn`, in lower case and with no indexes, the values in the request. */
function parametersOf(call, inPath) {
  const json = tryJson(call.body);
  const inBody = json ? flat(json) : call.body.includes('Action=') ? [...new URLSearchParams(call.body)] : [];
  const pairs = [...inPath, ...inBody].map(([key, value]) => [
    key.replace(/\.(member|\d+)\b/g, '').toLowerCase(),
    value,
  ]);
  const all = (...names) =>
    names.flatMap((name) => pairs.flatMap(([key, value]) => (key === name.toLowerCase() ? value : [])));
  return { pairs, all, one: (...names) => all(...names)[0] };
}

const S3_SETTINGS = {
  ...{ policy: 'BucketPolicy', tagging: 'BucketTagging', versioning: 'BucketVersioning', cors: 'BucketCORS' },
  ...{ lifecycle: 'LifecycleConfiguration', website: 'BucketWebsite', notification: 'BucketNotification' },
  ...{ encryption: 'EncryptionConfiguration', publicAccessBlock: 'BucketPublicAccessBlock', acl: 'BucketAcl' },
  ...{ ownershipControls: 'BucketOwnershipControls', logging: 'BucketLogging', location: 'BucketLocation' },
  ...{ replication: 'ReplicationConfiguration' },
};

function ofS3({ method, url, body, headers }) {
  const { pathname, searchParams: query } = new URL(url, 'http://s3');
  const [bucket, ...key] = decodeURIComponent(pathname.slice(1)).split('/');
  const on = (name, ...path) => ({ action: `s3:${name}`, resource: `arn:aws:s3:::${path.join('/')}` });
  const verb = { GET: 'Get', HEAD: 'Get', PUT: 'Put', POST: 'Put', DELETE: 'Delete' }[method];
  if (!bucket) return [{ action: 's3:ListAllMyBuckets', resource: '*' }];
  if (query.has('delete'))
    return [...body.matchAll(/<Key>(.*?)<\/Key>(<VersionId>)?/g)].map(([, name, version]) =>
      on(`DeleteObject${version ? 'Version' : ''}`, bucket, name),
    );
  if (key.join('')) {
    const name = `${verb}Object${query.has('versionId') ? 'Version' : ''}${query.has('tagging') ? 'Tagging' : ''}`;
    const source = headers['x-amz-copy-source'];
    return [on(name, bucket, ...key), ...(source ? [on('GetObject', decodeURIComponent(source))] : [])];
  }
  const setting = Object.keys(S3_SETTINGS).find((name) => query.has(name));
  const hasOwnDelete = setting === 'policy' || setting === 'website';
  if (setting) return [on((verb === 'Delete' && !hasOwnDelete ? 'Put' : verb) + S3_SETTINGS[setting], bucket)];
  if (query.has('versions')) return [on('ListBucketVersions', bucket)];
  return [on({ Get: 'ListBucket', Put: 'CreateBucket', Delete: 'DeleteBucket' }[verb], bucket)];
}

const EC2_TYPES = {
  ...{ vpc: 'vpc', subnet: 'subnet', sg: 'security-group', igw: 'internet-gateway', rtb: 'route-table', i: 'instance' },
  ...{ eipalloc: 'elastic-ip', nat: 'natgateway', lt: 'launch-template', vol: 'volume', acl: 'network-acl' },
  ...{ eni: 'network-interface', vpce: 'vpc-endpoint' },
};
const EC2_MADE = {
  ...{ CreateVpc: 'vpc', CreateSubnet: 'subnet', CreateSecurityGroup: 'security-group', CreateVolume: 'volume' },
  ...{ CreateInternetGateway: 'internet-gateway', CreateRouteTable: 'route-table', AllocateAddress: 'elastic-ip' },
  ...{ CreateNatGateway: 'natgateway', CreateLaunchTemplate: 'launch-template', CreateNetworkAcl: 'network-acl' },
  ...{ RunInstances: 'instance volume network-interface', DisassociateRouteTable: 'route-table subnet' },
};

function ofEc2(name, { pairs }, arn) {
  if (name.startsWith('Describe') && !name.endsWith('Attribute')) return ['*'];
  // A route's target is not authorised, and neither are the ids inside a rule or a template.
  const ids = pairs.filter(([key]) => !key.includes('.') && (!/Route$/.test(name) || key === 'routetableid'));
  const named = ids.flatMap(([, id]) => {
    const type = EC2_TYPES[/^([a-z]+)-[0-9a-f]{8,}$/.exec(id)?.[1]];
    return type ? arn(`${type}/${id}`) : [];
  });
  const all = [...named, ...(EC2_MADE[name]?.split(' ') ?? []).map((type) => arn(`${type}/${NEW}`))];
  return all.length > 0 ? all : undefined;
}

/** These take no resource. */
const ACCOUNT_WIDE = `cloudfront:ListDistributions cloudfront:CreateDistribution cloudfront:CreateOriginAccessControl
  cloudfront:ListOriginAccessControls ecs:DescribeTaskDefinition ecs:DeregisterTaskDefinition ecs:ListServices
  ecs:ListTaskDefinitions kms:CreateKey kms:ListKeys kms:ListAliases lambda:ListEventSourceMappings
  lambda:CreateEventSourceMapping logs:DescribeLogGroups route53:CreateHostedZone route53:ListHostedZonesByName
  route53:ListHostedZones secretsmanager:GetRandomPassword ssm:DescribeParameters ssm:ListCommands iam:ListRoles
  ssm:GetCommandInvocation ssm:DescribeInstanceInformation events:ListRules ecr:GetAuthorizationToken`.split(/\s+/);

// The emulator writes `app` in the ARN of every balancer, where AWS writes `net` for these.
const networkBalancers = new Set();

const last = (text) => text.split(/[:/]/).at(-1);

/** By service, the resources of a request. `arn` leaves an ARN as it is. */
const RESOURCES = {
  ec2: ofEc2,
  autoscaling: (name, p, arn) =>
    name.startsWith('Describe')
      ? '*'
      : arn(`autoScalingGroup:${NEW}:autoScalingGroupName/${p.one('AutoScalingGroupName', 'Tags.ResourceId')}`),
  cloudfront: (name, p, arn) =>
    arn(
      `${name.includes('OriginAccess') ? 'origin-access-control' : 'distribution'}/${p.one('Id', 'DistributionId')}`,
      '',
    ),
  cloudwatch: (_, p, arn) =>
    p.all('AlarmName', 'AlarmNames', 'ResourceARN').map((alarm) => arn(alarm, undefined, 'alarm:')),
  codebuild: (_, p, arn) =>
    p.all('name', 'names', 'projectName', 'ids').map((name) => arn(`project/${name.split(':')[0]}`)),
  dynamodb: (_, p, arn) => arn(p.one('TableName', 'ResourceArn', 'BackupArn'), undefined, 'table/'),
  ecr: (_, p, arn) => arn(p.one('repositoryName', 'repositoryNames', 'resourceArn'), undefined, 'repository/'),
  ecs(name, p, arn) {
    const cluster = last(p.one('cluster', 'clusters', 'clusterName') ?? 'default');
    const service = p.one('service', 'services', 'serviceName');
    if (name === 'RegisterTaskDefinition') return arn(`task-definition/${p.one('family')}:1`);
    if (name.includes('Task')) return undefined;
    return p.one('resourceArn') ?? arn(service ? `service/${cluster}/${last(service)}` : `cluster/${cluster}`);
  },
  elasticloadbalancing(name, p, arn) {
    if (name.startsWith('Describe')) return '*';
    if (name === 'CreateTargetGroup') return arn(`targetgroup/${p.one('Name')}/${NEW}`);
    if (p.one('Type') === 'network') networkBalancers.add(p.one('Name'));
    if (name === 'CreateLoadBalancer' && p.one('Name'))
      return arn(`loadbalancer/${p.one('Type') === 'network' ? 'net' : 'app'}/${p.one('Name')}/${NEW}`);
    const given = p.one('RuleArn', 'ListenerArn', 'LoadBalancerArn', 'TargetGroupArn', 'ResourceArns');
    return networkBalancers.has(given?.split('/')[2]) ? given.replace('/app/', '/net/') : given;
  },
  events(name, p, arn) {
    const bus = p.one('EventBusName');
    if (name.endsWith('EventBus')) return arn(`event-bus/${p.one('Name')}`);
    return (
      p.one('ResourceARN') ?? arn(`rule/${bus && bus !== 'default' ? `${last(bus)}/` : ''}${p.one('Name', 'Rule')}`)
    );
  },
  iam(name, p, arn) {
    const kinds = { InstanceProfileName: 'instance-profile', RoleName: 'role', GroupName: 'group', UserName: 'user' };
    const [key, type] = Object.entries(kinds).find(([one]) => p.one(one)) ?? [];
    if (key) return arn(`${type}${p.one('Path') ?? '/'}${p.one(key)}`, '');
    if (name === 'CreatePolicy') return arn(`policy${p.one('Path') ?? '/'}${p.one('PolicyName')}`, '');
    return (
      p.one('PolicyArn', 'OpenIDConnectProviderArn') ??
      arn(`oidc-provider/${p.one('Url')?.slice('https://'.length)}`, '')
    );
  },
  kinesis: (_, p, arn) => arn(p.one('StreamName', 'StreamARN'), undefined, 'stream/'),
  kms: (_, p, arn) => [
    ...p.all('AliasName').map((alias) => arn(alias)),
    ...p.all('KeyId', 'TargetKeyId').map((key) => arn(key.startsWith('alias/') ? NEW : key, undefined, 'key/')),
  ],
  lambda(_, p, arn) {
    if (p.one('UUID')) return arn(`event-source-mapping:${p.one('UUID')}`);
    if (p.one('LayerName')) return arn(['layer', ...p.all('LayerName', 'VersionNumber')].join(':'));
    return [arn(p.one('FunctionName', 'Resource', 'ARN'), undefined, 'function:'), ...p.all('Qualifier')].join(':');
  },
  logs: (_, p, arn) => p.one('resourceArn') ?? arn(`log-group:${p.one('logGroupName')}:log-stream:`),
  rds: (_, p, arn) =>
    Object.entries({
      DBInstanceIdentifier: 'db',
      DBClusterIdentifier: 'cluster',
      DBSubnetGroupName: 'subgrp',
      DBParameterGroupName: 'pg',
      ResourceName: '',
    }).flatMap(([key, type]) => p.all(key).map((name) => arn(name, undefined, `${type}:`))),
  route53: (name, p) =>
    `arn:aws:route53:::${name === 'GetChange' ? 'change' : 'hostedzone'}/${p.one('Id', 'ResourceId')}`,
  secretsmanager(_, p, arn) {
    const secret = p.one('SecretId', 'Name');
    return secret.startsWith('arn:') ? secret : arn(`secret:${secret}-Ab12Cd`);
  },
  sns: (_, p, arn) =>
    arn(p.one('TopicArn', 'ResourceArn', 'Name', 'SubscriptionArn'))
      .split(':', 6)
      .join(':'),
  sqs: (_, p, arn) => arn(last(p.one('QueueName', 'QueueUrl'))),
  ssm: (_, p, arn) =>
    p.all('Name', 'Names').map((name) => {
      const own = arn(`parameter/${name.replace(/^\//, '')}`);
      return name.startsWith('/aws/service/') ? own.replace(/:\d{12}:/, '::') : own;
    }),
  states: (_, p, arn) => arn(p.one('stateMachineArn', 'resourceArn', 'name'), undefined, 'stateMachine:'),
};

const TAG_ACTIONS = {
  sqs: 'TagQueue',
  rds: 'AddTagsToResource',
  elasticloadbalancing: 'AddTags',
  autoscaling: 'CreateOrUpdateTags',
};
const TAGGED_AS_RESOURCE = 'cloudwatch dynamodb ecr ecs events lambda logs secretsmanager sns states'.split(' ');

function tagsOf(prefix, name, p, resources, arn) {
  if (prefix === 'ec2')
    return p.all('TagSpecification.ResourceType').map((type) => ({
      ...{ action: 'ec2:CreateTags', resource: arn(`${type}/${NEW}`) },
      context: { 'ec2:CreateAction': name },
    }));
  if (name.includes('Tag') || !p.pairs.some(([key]) => key.startsWith('tags.'))) return [];
  if (prefix === 'kms') return [{ action: 'kms:TagResource', resource: arn(`key/${NEW}`) }];
  const action =
    prefix === 'iam'
      ? name.replace('Create', 'Tag')
      : TAGGED_AS_RESOURCE.includes(prefix)
        ? 'TagResource'
        : TAG_ACTIONS[prefix];
  const isOwn = resources[0] !== '*' && !/Listener|Rule/.test(prefix === 'events' ? '' : name);
  return action ? [{ action: `${prefix}:${action}`, resource: isOwn ? resources[0] : undefined }] : [];
}

function rolesOf(prefix, name, p, arn) {
  const passed = (resource, service) => ({
    action: 'iam:PassRole',
    resource,
    context: { 'iam:PassedToService': `${service}.amazonaws.com` },
  });
  if (name === 'AddRoleToInstanceProfile') return [passed(arn(`role/${p.one('RoleName')}`, ''), 'ec2')];
  const roles = p.pairs.filter(
    ([key, value]) =>
      prefix !== 'iam' && !/environment|principal/.test(key) && /^arn:aws:iam::\d+:role\/\S+$/.test(value),
  );
  return roles.map(([, role]) => passed(role, { ecs: 'ecs-tasks', ec2: 'vpc-flow-logs' }[prefix] ?? prefix));
}

export function requestsOn(call, account) {
  const { service, region, method, url } = call;
  const prefix = PREFIXES[service] ?? service;
  if (call.action === 'GetCallerIdentity') return [];
  if (service === 's3') return ofS3(call);
  if (service === 'apigateway')
    return [
      { action: `apigateway:${method}`, resource: `arn:aws:apigateway:${region}::${url.replace(/^\/v2|\?.*/g, '')}` },
    ];
  const [operation, inPath] = call.action.includes(' ') ? routed(call) : [call.action, []];
  const name = { Invoke: 'InvokeFunction', CreateDistributionWithTags: 'CreateDistribution' }[operation] ?? operation;
  const action = `${prefix}:${name}`;
  const p = parametersOf(call, inPath);
  const arn = (text, where = region, type = '') =>
    text?.startsWith('arn:') ? text : `arn:aws:${prefix}:${where}:${account}:${type}${text}`;
  const found = [ACCOUNT_WIDE.includes(action) ? '*' : RESOURCES[prefix]?.(name, p, arn)].flat();
  const context = /^iam:(At|De)tach/.test(action) ? { 'iam:PolicyARN': p.one('PolicyArn') } : {};
  const resources = found.length > 0 ? found : [undefined];
  return [
    ...resources.map((resource) => ({ action, resource, context })),
    ...tagsOf(prefix, name, p, resources, arn),
    ...rolesOf(prefix, name, p, arn),
  ];
}
